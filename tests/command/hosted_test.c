#include "tests/support/expect.h"

#define HOST "covet run --no-plots --node 1 --eds node.eds "
#define TWO_CHECKS "--only sdo.abort-absent-sub-index,sdo.upload-device-type "

static void describe_node(void)
{
    cr_assert_eq(shell(SOCKET_NODE " eds > node.eds").status, 0);
}

TestSuite(hosted, .init = describe_node);

Test(hosted, a_sound_program_passes)
{
    expect_outcome(shell(HOST "--only nmt,sdo,guarding,sync -- " SOCKET_NODE), 0, "pass");
    expect_outcome(shell("ls covet-report"), 0, "node.log");
}

Test(hosted, a_program_without_can_passes_nothing)
{
    expect_outcome(shell(HOST "-- sleep 100"), 2, "never opened a CAN socket");
    expect_outcome(shell("tr -d ' \\n' < covet-report/report.json"), 0, "\"pass\":0");
}

Test(hosted, a_program_that_ends_at_once_gives_its_cause_as_the_only_finding)
{
    const shell_result result = shell(HOST "-- true");
    expect_outcome(result, 2, "virtual clock\n\nerror covet.run");
    expect_outcome(result, 2, "No check was run.\n");
    expect_outcome(result, 2, "The reports are in covet-report\ncovet: true exited with status 0");
    expect_outcome(shell("grep -c 'href=\"#nmt' covet-report/index.html"), 1, "0");
}

Test(hosted, the_wrong_node_id_is_pointed_out)
{
    expect_outcome(shell("covet run --node 9 --eds node.eds -- " SOCKET_NODE), 2, "Try --node 1");
    const shell_result result = shell("covet measure --node 9 --budget sdo.p99=1s -- " SOCKET_NODE);
    expect_outcome(result, 2, "Try --node 1");
    cr_expect_null(strstr(result.output, "Traffic"));
}

Test(hosted, a_program_that_cannot_start_still_leaves_reports)
{
    const shell_result result = shell(HOST "-- ./absent");
    expect_outcome(result, 2, "./absent");
    cr_expect_null(strstr(result.output, "The reports"));
    expect_outcome(shell("cat covet-report/junit.xml"), 0, "<error");
}

static void expect_one_error(const char *how)
{
    const shell_result result = shell(HOST TWO_CHECKS "-- " SOCKET_NODE " %s", how);
    expect_outcome(result, 1, "1 pass, 1 error");
    expect_outcome(result, 1, "about to");
}

Test(hosted, a_crash_is_an_error_of_one_check)
{
    expect_one_error("crash");
}

Test(hosted, so_is_an_exit)
{
    expect_one_error("exit");
}

Test(hosted, so_is_a_hang)
{
    expect_one_error("hang");
}

Test(hosted, an_interrupt_leaves_reports_and_no_process)
{
    expect_outcome(shell(HOST TWO_CHECKS
                         "-- sh -c 'echo $$ > pid; exec " SOCKET_NODE " hang' &"
                         "until grep -qs about covet-report/node.log; do sleep 0.05; done;"
                         "kill -TERM $!; wait $!"),
                   2, "interrupted");
    expect_outcome(shell("cat covet-report/junit.xml"), 0, "interrupted");
    cr_assert_neq(shell("test -s pid && kill -0 $(cat pid)").status, 0);
}

Test(hosted, the_only_node_and_its_objects_are_found_by_asking)
{
    const shell_result result = shell("covet run --no-plots --only guarding -- " SOCKET_NODE);
    expect_outcome(result, 0, "node 1 at");
    expect_outcome(result, 0, "no description");
    expect_outcome(result, 0, "guarding       19 pass");
    expect_outcome(shell("covet run -- sleep 100"), 2, "never opened a CAN socket");
}

Test(hosted, an_interrupt_on_a_real_clock_puts_back_what_the_check_changed)
{
    expect_outcome(
        shell(HOST
              "--clock real --only guarding.long-life-time -- " SOCKET_NODE " tell &"
              "until grep -qs 'factor 11' covet-report/node.log || [ -e covet-report/junit.xml ]; "
              "do sleep 0.02; done;"
              "kill -TERM $!; wait $!"),
        2, "interrupted");
    expect_outcome(shell("tail -n 1 covet-report/node.log"), 0, "factor 0");
}
