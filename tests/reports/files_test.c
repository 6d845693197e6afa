#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "harness/base/memory.h"
#include "tests/reports/written.h"
#include "tests/support/files.h"

TestSuite(files, .init = make_run, .fini = free_run);

Test(files, junit_maps_each_verdict)
{
    static const char *const conditions[] = {
        "/testsuites[@tests=8 and @failures=1 and @errors=1 and @skipped=4]",
        "count(//testsuite) = 4 and //testsuite[@name='nmt' and @tests=2 and count(testcase)=2]",
        "//testcase[@name='nmt.starts' and @classname='nmt' and not(*)]",
        "//testcase[@name='inhibit.gap']/failure[@message='too early' and contains(., 'TPDO1')]",
        "//testcase[@name='nmt.stops' and count(*)=1]/system-out[contains(., 'disputed')]",
        "//testcase[@name='sdo.a']/skipped[@message='no block transfer']",
        "//testcase[@name='sdo.c']/skipped[@message='inconclusive: noisy']",
        "//testcase[@name='sdo.d']/skipped[@message='waived: known']",
        "//testcase[@name='sdo-block.e']/error[@message='lost']",
        "//testsuite[@name='sdo']//property[@name='inconclusive' and @value=1]",
        "//testsuite[@name='inhibit']//property[@name='inhibit.gap.gap' and @value='9.5 ms']",
    };
    cr_assert(write_reports("out", false));
    for (size_t i = 0; i < CV_COUNT(conditions); i++) {
        expect_xml("out/junit.xml", conditions[i]);
    }
}

Test(files, a_run_that_never_began_is_red)
{
    cv_run_free(&run);
    run.problem = cv_copy_string("no answer");
    cr_assert(write_reports("out", true));
    expect_xml("out/junit.xml", "/testsuites[@errors=1]//testcase/error[@message='no answer']");
    expect_json("/problem", "\"no answer\"");
    expect_json("/identity", "null");
    expect_listing("out", "index.html junit.xml report.json summary.md trace.log trace.pcap ");
}

Test(files, junitparser_agrees_with_the_counts)
{
    if (shell("/usr/bin/python3 -c 'import junitparser'").status != 0) {
        cr_skip_test("skipped: python3-junitparser is absent");
    }
    make_odd(&run);
    cr_assert(write_reports("out", false));
    const shell_result counts = shell(
        "/usr/bin/python3 -c 'import junitparser as j; x = j.JUnitXml.fromfile(\"out/junit.xml\");"
        "x.update_statistics(); print(x.tests, x.failures, x.errors, x.skipped)'");
    cr_expect_str_eq(counts.output, "9 1 2 4\n");
}

Test(files, json_has_the_promised_fields)
{
    cr_assert(write_reports("out", false));
    expect_json("/format", "1");
    expect_json("/bus_time_s", "2");
    expect_json("/clock", "\"virtual\"");
    expect_json("/identity/vendor_id", "2147483650");
    expect_json("/summary", "{\"pass\":1,\"fail\":1,\"warn\":1,\"skip\":2,\"inconclusive\":1,"
                            "\"waived\":1,\"error\":1}");
    expect_json("/bus",
                "{\"frames\":18,\"bits\":1800,\"load_mean_percent\":9,\"load_peak_percent\":20}");
    expect_json("/checks/1",
                "{\"id\":\"inhibit.gap\",\"verdict\":\"fail\",\"message\":\"too early\","
                "\"title\":\"It waits\",\"source\":\"CiA 301, 7.2.2\","
                "\"expected\":\"at least 10 ms\",\"observed\":\"9.5 ms\",\"tolerance\":\"0.1 ms\","
                "\"blocked_by\":null,\"caused_by\":null,\"scenario\":null,"
                "\"subject\":null,\"selected\":true,"
                "\"obstacle\":null,\"parts_left_out\":0,"
                "\"figures\":[{\"name\":\"gap\",\"value\":9.5,\"unit\":\"ms\"},"
                "{\"name\":\"spread\",\"value\":null,\"unit\":\"\"}]}");
}

Test(files, the_trace_is_a_candump_log)
{
    cr_assert(write_reports("out", false));
    const char *log = read_file(scratch_path("out/trace.log").text);
    expect_within(log, "(1000000000.750000) can0 00000123#\n"
                       "(1000000000.800000) can0 701#R1\n"
                       "(1000000000.850000) can0 581#4B171000E8030000\n"
                       "(1000000000.900000) can0 181#R\n");
    need_program("log2asc");
    cr_assert_eq(shell("log2asc -I out/trace.log -O asc can0").status, 0);
    cr_expect_str_eq(shell("grep -c ^date asc; grep -c ' Rx ' asc").output, "1\n18\n");
}

Test(files, a_long_trace_loses_no_line)
{
    const cv_record longest = {.frame = {0x1FFFFFFF, CV_FRAME_EXTENDED, 8, {0}}, .bits = 150};
    for (unsigned i = 0; i < 5000; i++) {
        cv_trace_append(&run.trace, &longest);
    }
    cr_assert(write_reports("out", false));
    cr_expect_str_eq(shell("grep -cE '^.{19} can0 1FFFFFFF#0{16}$' out/trace.log").output,
                     "5000\n");
}

Test(files, plots_show_groups_and_limits_and_are_the_same_each_time)
{
    need_program("gnuplot");
    cr_assert(write_reports("out", true) && write_reports("deep/down/again/", true));
    expect_listing("out/plots", "bus-load.svg inhibit.gap.svg ");
    expect_xml("out/plots/inhibit.gap.svg", "//*[.='TPDO2'] and //*[.='inhibit time']");
    expect_xml("out/plots/bus-load.svg", "not(//*[.='guide value, 70 %'])");
    cr_expect_eq(shell("diff -r out deep/down/again").status, 0);
    run.kind = CV_RUN_NETWORK;
    cr_assert(write_reports("network", true));
    expect_xml("network/plots/bus-load.svg", "//*[.='guide value, 70 %']");
}

Test(files, odd_text_stays_text)
{
    need_program("gnuplot");
    make_odd(&run);
    cr_assert(write_reports("out", true));
    cr_assert_eq(run.note_count, 1, "%s", run.notes[run.note_count - 1]);
    expect_xml("out/plots/inhibit.gap.svg",
               "//*[contains(., '`touch ran`@m\\ print 1_a^{b} \\x1B')]");
    expect_xml("out/junit.xml", "//failure[contains(@message, '\"><b>&#x0;]]>')]");
    expect_json("/identity/name",
                "\"\\\"><b>&#x0;]]>'`touch ran`@m\\\\\\nprint 1_a^{b} "
                "\\\\x1B[2J\\\\xC2\\\\x9B\\\\xFF\\\\xEF\\\\xBF\\\\xBF \xC2\xB5s\"");
}

Test(files, one_point_on_its_limit_makes_a_plot)
{
    need_program("gnuplot");
    cv_plot *plot = &run.results[SAMPLE_FAILURE].plot;
    plot->point_count = 1;
    plot->points[0] = (cv_plot_point){0, 10, ""};
    plot->limits[1].label = NULL;
    cr_assert(write_reports("out", true));
    expect_listing("out/plots", "bus-load.svg inhibit.gap.svg ");
}

Test(files, a_rerun_removes_only_its_own_plots)
{
    need_program("gnuplot");
    cr_assert(write_reports("out", true));
    shell("cd out/plots && cp inhibit.gap.svg kept.svg && echo mine > mine.svg && mkfifo pipe");
    run.results[SAMPLE_FAILURE].plot.title = NULL;
    cr_assert(write_reports("out", true));
    expect_listing("out/plots", "bus-load.svg kept.svg mine.svg pipe ");
}

Test(files, without_gnuplot_a_note_says_how_to_get_it)
{
    setenv("PATH", scratch_path("nowhere").text, 1);
    cr_assert(write_reports("out", true));
    expect_within(read_file(scratch_path("out/report.json").text), "install gnuplot-nox");
}

Test(files, a_failing_gnuplot_is_quoted)
{
    write_file(scratch_path("gnuplot").text, "#!/bin/sh\necho no fonts >&2\nexit 3\n");
    shell("chmod +x gnuplot");
    setenv("PATH", scratch_path("").text, 1);
    cr_assert(write_reports("out", true));
    cr_assert_eq(run.note_count, 1);
    expect_within(run.notes[0], "status 3");
    expect_within(run.notes[0], "no fonts");
}

Test(files, a_full_disk_leaves_no_half_and_no_old_verdict)
{
    cr_assert(write_reports("out", false));
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, before.rlim_max});
    const bool written = write_reports("out", false);
    setrlimit(RLIMIT_FSIZE, &before);
    cr_expect_not(written);
    expect_within(error.text, "out/junit.xml: File too large");
    expect_listing("out", "trace.log trace.pcap ");
    expect_within(run.problem, "out/junit.xml: File too large");
}
