/* No command may read "Passed" for what it has not tested. */
#include "tests/support/expect.h"

#define RUN "covet run --no-plots "

static void expect_headline(shell_result result, int status, const char *outcome, const char *rest)
{
    static const char *const files[] = {"summary.md", "index.html", "report.json"};
    expect_outcome(result, status, outcome);
    expect_outcome(result, status, rest);
    for (size_t i = 0; i < CV_COUNT(files); i++) {
        const shell_result report = shell("cat covet-report/%s", files[i]);
        expect_outcome(report, 0, outcome);
        expect_outcome(report, 0, rest);
        cr_expect_null(strstr(report.output, "Passed"), "%s", files[i]);
    }
}

Test(headline, nothing_applies)
{
    expect_headline(shell(RUN "--only sdo.block-download"), 0, "No verdict",
                    "0 of 1 check judged; not judged: 1 not applicable");
}

Test(headline, a_waived_fault_blocks_checks)
{
    write_file(scratch_path("covet.ini").text, "[waivers]\nnmt.* = Known\n");
    expect_headline(shell(RUN "--config covet.ini --defect nmt-start-ignored"), 0,
                    "No failure, but not all was tested", "blocked by a waived fault");
}

Test(headline, a_cause_that_was_not_selected_says_so)
{
    const shell_result result = shell(RUN "--defect nmt-start-ignored --only sync.every-cycle");
    expect_headline(result, 1, "Failed", "1 blocked by a fault");
    expect_outcome(result, 1, "not selected, but run because");
    expect_outcome(result, 1, "blocks     1 check: sync.every-cycle");
    expect_outcome(shell("cat covet-report/junit.xml"), 0, "blocked by nmt.start-from-pre");
}

Test(headline, a_dead_node_is_one_finding)
{
    const shell_result result = shell(RUN "--node 9 --boot-timeout 1s -- " ABORTING_NODE);
    expect_headline(result, 2, "Not finished", "not run");
    expect_outcome(result, 2, "error covet.run");
    expect_outcome(
        shell("cd covet-report; echo $(grep -c '<article' index.html) "
              "$(grep -c '<error\\|<failure' junit.xml) $(grep -c '^| error |' summary.md)"),
        0, "1 1 1\n");
}

Test(headline, measuring_a_node_that_aborts_everything)
{
    expect_headline(shell("covet measure --no-plots --node 1 --samples 3 -- " ABORTING_NODE), 1,
                    "Failed", "not judged");
}

Test(headline, listening_to_nothing)
{
    expect_headline(shell("covet monitor --no-plots --duration 1s -- " SDO_WITNESS " got"), 0,
                    "No verdict", "no frame came");
}

Test(headline, a_recording_that_is_mostly_unreadable)
{
    write_file(scratch_path("bus.log").text,
               "(1.0) can0 605#4000100000000000\n(1.1) can0 585#4300100091010000\n");
    expect_headline(shell("seq -f 'noise %%g' 198 >> bus.log; covet analyze --no-plots bus.log"), 0,
                    "not all was tested", "198 unreadable lines beside 2 frames");
}

Test(headline, a_full_disk_shows_in_every_report_that_is_left)
{
    const shell_result result = shell("prlimit --fsize=30000 " RUN "--only sdo.abort-absent-*,od");
    expect_outcome(result, 2, "Not finished");
    expect_outcome(shell("cat covet-report/summary.md"), 0, "covet: Not finished");
    expect_outcome(shell("cat covet-report/junit.xml"), 0, "<error message=\"cannot write");
    expect_outcome(shell("grep -rl Passed covet-report | wc -l"), 0, "0\n");
}

Test(headline, a_file_without_a_target_does_not_pass_for_the_users_node)
{
    write_file(scratch_path("covet.ini").text, "[run]\nprogram = " ABORTING_NODE "\n");
    expect_outcome(shell("covet measure --config covet.ini"), 2, "names a target only under [run]");
    write_file(scratch_path("covet.ini").text, "");
    expect_outcome(shell("covet measure --no-plots --only sdo --config covet.ini"), 0, "WARNING");
    expect_outcome(shell("cat covet-report/summary.md"), 0, "BUILT-IN node");
}

Test(traffic, a_run_lists_only_its_node_and_no_guide_value)
{
    cr_assert_eq(shell(RUN "--sim cia401 --only pdo,heartbeat,lss").status, 0);
    expect_outcome(shell("echo $(grep -c '\"node\":' covet-report/report.json) "
                         "$(grep -c 'Guide value' covet-report/index.html)"),
                   0, "1 0\n");
}
