#include <string.h>

#include "tests/support/expect.h"

static shell_result play(const char *text, const char *options)
{
    write_file(scratch_path("a.scenario").text, text);
    return shell("covet play a.scenario --no-plots --verbose %s", options);
}

static void expect_pass(const char *text)
{
    expect_outcome(play(text, "--sim cia401"), 0, "Passed: 1 of 1");
}

static void expect_failure(const char *text, const char *words)
{
    expect_outcome(play(text, "--sim cia401"), 1, words);
}

Test(play, transfers_of_every_kind_judge_values_and_aborts)
{
    expect_pass("write Label \"two \"\"words\"\" #\"\nread Label = \"two \"\"words\"\" #\" block\n"
                "write 2002:00 0102030405060708090A block\nread 2002:00 = 0102030405060708090A\n"
                "write 2010:02 -5 segmented\nread 2010:02 = -5\nread 2010:02 = 0x0B mask 0x0F\n"
                "write 1000:00 1 aborts 06010002\nwrite 1017 as u32 1 aborts\n"
                "write 1000 1 or aborts\nread 5555:00 aborts 06090011 or 06020000\n");
    expect_failure("read 2010:02 = 4", "expected   4\n    observed   -100");
    expect_failure("read 1017 as u8 = 0", "in 2 bytes instead of 1");
    expect_failure("write 1017 1 aborts", "a.scenario:1: writing 1017h:00 is not refused");
    expect_failure("write 1000 1 aborts 06020000", "refused with the wrong code");
    expect_failure("write 1000 1", "writing 1000h:00 fails");
}

Test(play, a_frame_is_taken_once_and_none_is_missed)
{
    /* The frames come in the other order, and during the time that the NMT step waits. */
    expect_pass(
        "write 1017 10\nnmt start\nread 1000\nexpect 701#05 within 15ms\nexpect 181 within 5ms\n"
        "silence 181 for 1s");
    expect_failure("nmt start\nexpect 181\nexpect 181", "a.scenario:3: no frame on 181h");
    expect_failure("nmt start\nwait 1ms\nexpect 181", "a.scenario:3: no frame on 181h");
    expect_failure("nmt start\nsilence tpdo 1 for 5ms", "unexpected TPDO 1");
    expect_pass("write 1017 0\nsilence 581 for 10ms\nnmt reset-node\nexpect 701#00");
}

Test(play, a_window_has_two_ends_and_a_silence_moves_it)
{
#define BEATING "write 1017 100\nexpect 701\n"
    expect_pass(BEATING "silence 701 for 90ms\nexpect 701#7? after 9ms within 11ms");
    expect_failure(BEATING "expect 701 within 98ms", "no frame on 701h");
    expect_failure(BEATING "repeat 2\nexpect 701 after 102ms\nend", ":4: in pass 1: early frame");
    expect_failure(BEATING "expect 701#05", "wrong frame on 701h");
    expect_failure(BEATING "expect 701#7F00", "wrong frame on 701h");
    expect_pass("send 701#R1\nexpect next 701#7F\nsend 701#R1\nexpect next 701#FF");
    expect_failure("write 1017 0\nsend 701#R1 every 10ms\nexpect next 701#FF", "wrong frame");
    expect_pass("write 1017 0\nsend 701#R1 every 10ms\nexpect 701#FF");
}

Test(play, pdos_go_by_the_mapping_that_the_node_has_at_the_time)
{
    expect_pass("map tpdo 1 6000:02 6401:01\nwrite 1800:01 0x80000181\nwrite 1800:01 0x1A1\n"
                "input 6401:01 -7\nnmt start\ninput 6000:02 3\n"
                "expect tpdo 1 6000:02 = 3 6401:01 = -7\nsilence 181 for 20ms");
    expect_pass("nmt start\nsend rpdo 1 6200:01 = 1\nsend rpdo 1 6200:02 = 2\noutput 6200:02 = 2\n"
                "output 6200:01 = 1");
    expect_failure("nmt start\ninput 6000:01 1\nexpect tpdo 1 6000:01 = 2", "6000:01 = 1");
    expect_failure("expect tpdo 1 2023:00 = 1", "TPDO 1 does not carry 2023h:00");
    expect_failure("map tpdo 1 6200:01", "a.scenario:1: ");
    expect_failure("output 6200:01 = 1 within 3ms", "wrong output 6200h:01 after 3 ms");
}

Test(play, the_state_is_seen_with_and_without_a_heartbeat)
{
#define TOUR "state pre-operational\nnmt start\nstate operational\nnmt stop\nstate stopped\n"
    expect_pass(TOUR "power-cycle\nalive\nread 1017 = 0");
    expect_pass("write 1017 50\n" TOUR);
    expect_failure("state stopped", "observed   Pre-operational");
    expect_failure("nmt stop\nalive", "does not answer");
}

Test(play, what_a_scenario_has_stored_does_not_reach_the_next)
{
    write_file(scratch_path("b.scenario").text, "nmt reset-node\nread 1017 = 0\n");
    expect_outcome(
        play("write 1017 70\nwrite 1010:01 save\npower-cycle\nread 1017 = 70", "b.scenario"), 0,
        "Passed: 2 of 2");
}

Test(play, raw_frames_are_undone_without_a_power_cycle)
{
    write_file(scratch_path("b.scenario").text, "read 2040:01 = 0\nread 6200:01 = 0\n");
    expect_outcome(play("send 601#2B40200107000000\nexpect 581\nnmt start\nsend 201#0100\n"
                        "output 6200:01 = 1",
                        "b.scenario --sim cia401 --between-checks reset"),
                   0, "Passed: 2 of 2");
}

Test(play, the_safety_rules_hold_for_raw_frames_too)
{
    expect_outcome(play("write 1017 5", "--do-not-write 1017"), 0,
                   "a.scenario:1: covet does not write");
    expect_outcome(play("send 601#2B17100005000000", "--do-not-write 1017"), 0, "1 not allowed");
}

Test(play, the_rerun_repeats_a_failure_and_a_broken_passive_rule)
{
    write_file(scratch_path("it's b").text, "write 1000 1");
    expect_outcome(play("alive", "\"it's b\" | sed -n 's/^ *rerun *//p' | sh"), 1, "1 check on");
    expect_outcome(play("alive", "--defect boot-up-padded | sed -n 's/^ *rerun *//p' | sh"), 1,
                   "frames.error-control-form");
}

Test(play, a_case_can_be_waived)
{
    write_file(scratch_path("c.ini").text, "[waivers]\nscenario.a = known\n");
    expect_outcome(play("write 1000 1", "--config c.ini"), 0, "waived because: known");
}

Test(play, a_hosted_program_needs_no_description)
{
    expect_outcome(play("write 1017:00 100\nread \"Producer heartbeat time\" = 100\nnmt start\n"
                        "expect tpdo 1",
                        "-- " SOCKET_NODE),
                   0, "Passed: 1 of 1");
    expect_outcome(play("read Label", "-- " SOCKET_NODE), 2, "description with --eds");
    expect_outcome(play("input 6000:01 as u8 1", "-- " SOCKET_NODE), 0, "1 not applicable");
}

Test(play, a_files_name_and_text_stay_text_in_every_report)
{
    write_file(scratch_path("<b>\"\033[1m|\xFF.scenario").text, "# <i>\033[1m\nread 1008 = <u>");
    const shell_result result = shell("covet play *.scenario --no-plots");
    expect_outcome(result, 1, "scenario.<b>");
    cr_assert_null(strchr(result.output, '\033'));
    cr_assert_str_empty(shell("cd covet-report; grep -aE '(^|[^\\])<[biu]>|\033|\xFF' index.html "
                              "junit.xml summary.md")
                            .output);
    cr_assert_eq(shell("iconv -f UTF-8 -t UTF-8 covet-report/report.json").status, 0);
}

Test(play, a_scenario_reads_like_its_trace)
{
    expect_outcome(play("map rpdo 1 Command\nmap tpdo 1 \"Last command\"\n"
                        "write 1017:00 100\n"
                        "read \"Producer heartbeat time\" = 100\n"
                        "write 1000:00 1 aborts 06010002\n"
                        "nmt start\n"
                        "send 205#0102\n"
                        "expect 185#01?? within 10ms\n"
                        "silence 285 for 50ms\n"
                        "wait 1s\n",
                        "--sim cia401 --node 5"),
                   0, "Passed: 1 of 1");
}
