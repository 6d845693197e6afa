#include "tests/support/expect.h"

#define ANALYZE "covet analyze --no-plots "

Test(analyze, says_what_is_missing)
{
    write_file(scratch_path("bus.log").text, "(1.0) can0 080#\nnoise\n(1.1) can0 080#\n");
    const shell_result result = shell(ANALYZE "bus.log");
    expect_outcome(result, 0, "does not state its bit rate");
    expect_outcome(result, 0, "Unreadable lines: 1. The first is line 2: noise");
    expect_outcome(shell("tr -d ' \\n' < covet-report/report.json"), 0,
                   "\"frames\":2,\"bits\":102");
    expect_outcome(shell("echo '  can0  080   [0]' | " ANALYZE "- --bitrate 1M"), 0,
                   "no timestamps");
    expect_outcome(shell(ANALYZE), 2, "name a recording");
}

Test(analyze, keeps_interfaces_apart)
{
    write_file(scratch_path("bus.log").text, "(1.0) can0 605#4000100000000000\n"
                                             "(1.1) can0 585#4300100091010000\n"
                                             "(1.2) can1 585#4300100091010000\n");
    expect_outcome(shell(ANALYZE "bus.log --bitrate 500k"), 0, "3 frames");
    expect_outcome(shell(ANALYZE "bus.log --interface can1"), 0, "1 frame");
    expect_outcome(shell(ANALYZE "bus.log --interface can2"), 2, "Its interfaces are can0, can1.");
    expect_outcome(shell("sed s/can1/can0/ bus.log | " ANALYZE "-"), 1,
                   "frames.sdo-answer-requested");
    expect_outcome(shell("grep -e '<- offending' -e '&lt;- offending' covet-report/junit.xml"), 0,
                   "!  0.200000 585");
}

Test(analyze, notices_a_bit_rate_that_is_too_low)
{
    expect_outcome(shell("seq -f '(1.%%03g) can0 181#00' 999 | " ANALYZE "- --bitrate 10k"), 0,
                   "Check the bit rate");
}

Test(analyze, finds_nothing_in_the_run_of_a_good_node_wherever_it_starts)
{
    cr_assert_eq(shell("covet run --no-plots --sim cia401 --only sdo,frames,heartbeat").status, 0);
    expect_outcome(
        shell(
            "for first in 1 2 1000 1001 2500; do tail -n +$first covet-report/trace.log | " ANALYZE
            "- || exit; done"),
        0, "sdo.node-1");
}

Test(monitor, decodes_and_sends_nothing)
{
    const shell_result result = shell("covet monitor --node 9 --duration 10s --no-plots");
    expect_outcome(result, 0, "boot-up of 9");
    expect_outcome(result, 0, "1 frame in 10.0 s");
}

Test(monitor, sums_up_at_an_interrupt)
{
    expect_outcome(shell("mkfifo pipe; covet monitor --no-plots > pipe & "
                         "{ read -r _; kill -TERM $!; cat; } < pipe; wait $!"),
                   0, "1 frame in");
}
