#include "tests/support/expect.h"

Test(run, other_tools_read_the_reports)
{
    need_program("log2asc");
    need_program("gnuplot");
    expect_outcome(shell("covet run"), 0, "The reports are in covet-report");
    expect_outcome(shell("log2asc -I covet-report/trace.log can0"), 0, "701");
    expect_outcome(shell("cd covet-report/plots && ls bus-load.svg guarding.life-time.svg "
                         "inhibit.spaces-events.svg sync.watchdog-trips.svg"),
                   0, "");
    if (shell("/usr/bin/python3 -c 'import junitparser'").status != 0) {
        cr_skip_test("python3-junitparser is not installed");
    }
    expect_outcome(shell("/usr/bin/python3 -c 'import junitparser\n"
                         "for suite in junitparser.JUnitXml.fromfile(\"covet-report/junit.xml\"):\n"
                         "    print(suite.name, suite.failures)'"),
                   0, "guarding 0");
}

Test(run, two_runs_give_the_same_bytes)
{
    expect_outcome(shell("covet run --no-plots --out a && covet run --no-plots --out b && "
                         "test -s a/trace.log && diff -r a b"),
                   0, "");
}

Test(run, a_failure_gives_status_1_and_a_command_that_repeats_it)
{
    expect_outcome(shell("covet run --no-plots --out 'a b' --only guarding --defect toggle-stuck "
                         "> log; status=$?; cat log; exit $status"),
                   1, "fail  guarding.toggle-alternates");
    expect_outcome(shell("sed -n 's/^ *rerun *//p' log > again; sh again"), 1, "1 check on");
}

Test(run, its_own_traffic_is_shown_only_on_request)
{
    static const char *const run = "covet run --no-plots --only nmt.boot-up-form,frames.sdo-length";
    expect_outcome(shell("%s | grep -c 'Traffic\\|: judged\\|no description'", run), 1, "0");
    expect_outcome(shell("cat covet-report/report.json"), 0, "load_by_service");
    expect_outcome(shell("%s --verbose | grep -c 'Traffic\\|: judged'", run), 0, "3");
}

Test(run, bad_usage_names_the_cause)
{
    static const char *const cases[][2] = {
        {"rum", "Did you mean \"run\"?"},
        {"run --onyl nmt", "Did you mean --only?"},
        {"run --only", "--only needs a value"},
        {"run --only guarding.toggle-alternate", "Did you mean \"guarding.toggle-alternates\"?"},
        {"run --only nmt --skip nmt", "no check is selected"},
        {"run --node 128", "--node"},
        {"run --bitrate fast", "--bitrate"},
        {"run --sim bk9999", "The models are bk5120"},
        {"run --defect toggle-stuk", "Did you mean \"toggle-stuck\"?"},
        {"run --defect none", "\"covet selftest\" lists them"},
        {"run ./node", "A program goes after --"},
        {"run --shard 5/4", "--shard"},
        {"run --do-not-write 21000", "--do-not-write"},
        {"run --node 4 --eds absent.eds -- true", "absent.eds"},
        {"run --out /dev/null/reports", "/dev/null/reports"},
        {"run --sim \"$(printf '\\033[2J')\"", "\\x1B[2J"},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        expect_outcome(shell("covet %s", cases[i][0]), 2, cases[i][1]);
    }
}

Test(run, the_overview_leads_to_the_models)
{
    expect_outcome(shell("covet --help"), 0, "its --help lists all models");
    expect_outcome(shell("covet run --help"), 0, "Models: bk5120 ");
}

Test(checks, lists_and_explains)
{
    expect_outcome(shell("covet checks nmt"), 0, "nmt.boot-up-form");
    expect_outcome(shell("covet checks sdo.abort-read-only"), 0, "Rule: CiA 301");
    expect_outcome(shell("covet checks sdo.abort-read-only --json | tr -d ' \\n'"), 0,
                   "\"ctt\":[\"SDO03\"]");
}

Test(selftest, every_check_catches_a_defect)
{
#ifdef __SANITIZE_ADDRESS__
    /* Each defect costs a whole run, and all of them several minutes under the sanitizers. */
    const char *const selection = "--only 'guarding.toggle-*,*.default-*,*-refused'";
#else
    const char *const selection = "";
#endif
    expect_outcome(shell("covet selftest %s", selection), 0,
                   "caught by guarding.toggle-alternates");
    expect_outcome(shell("tr -d ' \\n' < covet-report/report.json"), 0,
                   "\"caught_by\":[\"guarding.toggle-alternates\"]");
}

Test(run, a_mistyped_suite_suggests_the_right_one)
{
    expect_outcome(shell("covet run --only sdoo"), 2, "Did you mean \"sdo\"?");
    expect_outcome(shell("covet run --skip gaurding"), 2, "Did you mean \"guarding\"?");
}
