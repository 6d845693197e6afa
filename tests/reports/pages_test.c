#include <stdlib.h>

#include "harness/base/memory.h"
#include "tests/reports/written.h"
#include "tests/support/files.h"

TestSuite(pages, .init = make_run, .fini = free_run);

static const char *written(const char *name, bool plots)
{
    cr_assert(write_reports("out", plots), "%s", error.text);
    return read_file(scratch_path(name).text);
}

Test(pages, the_page_goes_from_the_verdict_to_the_details)
{
    static const char *const parts[] = {"<h1>Failed</h1>",
                                        "<dd>BK5120</dd>",
                                        "not CPU speed",
                                        "<a href=\"#table-1\">Aside</a>",
                                        "id=\"inhibit.gap\"",
                                        "<dd>at least 10 ms</dd>",
                                        "<dd>9.5 ms</dd>",
                                        "<dd>CiA 301, 7.2.2</dd>",
                                        "covet run --only inhibit.gap -- ./node",
                                        "guard request to 1",
                                        "alt=\"Gaps between TPDOs",
                                        "id=\"sdo-block.e\"",
                                        "id=\"nmt.stops\"",
                                        "<td class=\"number\">1200</td>",
                                        "<h2 id=\"table-1\">Aside</h2>",
                                        "alt=\"Bus load",
                                        "<form id=\"filter\" hidden>",
                                        "<code>nmt.starts</code>"};
    need_program("gnuplot");
    add_tables(&run, "a");
    const char *rest = written("out/index.html", true);
    for (size_t i = 0; i < CV_COUNT(parts); i++) {
        rest = strstr(rest, parts[i]);
        cr_assert_not_null(rest, "%s is not in its place", parts[i]);
    }
    cr_expect_eq(shell("grep 'alt=.Gaps' out/index.html | sed 's/.*base64,//; s/\">//' | "
                       "base64 -d | cmp - out/plots/inhibit.gap.svg")
                     .status,
                 0);
}

Test(pages, a_consequence_stands_under_its_cause)
{
    run.results[2].caused_by = run.results[SAMPLE_FAILURE].check;
    const char *page = written("out/index.html", false);
    expect_within(page, "<h4>What follows from it (1)</h4>\n<article class=\"warn\"");
    const char *summary = read_file(scratch_path("out/summary.md").text);
    expect_within(summary, "9.5 ms |\n| warn | \u21B3 nmt.stops |");
    expect_xml("out/junit.xml", "//*[@name='nmt.stops'][contains(., 'caused by  inhibit.gap')]");
}

Test(pages, a_real_clock_comes_with_its_uncertainty)
{
    run.real_clock = true;
    run.uncertainty_ns = 250 * CV_US;
    const char *page = written("out/index.html", false);
    expect_within(page, "uncertain by 0.250 ms");
    cr_expect_null(strstr(page, "CPU speed"));
}

Test(pages, only_a_clean_run_is_called_passed)
{
    static const char *const headlines[CV_VERDICT_COUNT] = {
        [CV_PASS] = "covet: Passed",           [CV_FAIL] = "covet: Failed",
        [CV_ERROR] = "covet: Failed",          [CV_SKIP] = "covet: No verdict",
        [CV_WARN] = "covet: No failure, but",  [CV_INCONCLUSIVE] = "covet: No failure, but",
        [CV_WAIVED] = "covet: No failure, but"};
    for (cv_verdict verdict = CV_PASS; verdict < CV_VERDICT_COUNT; verdict++) {
        for (size_t i = 0; i < run.result_count; i++) {
            run.results[i].verdict = i == 0 ? verdict : CV_SKIP;
        }
        const char *summary = written("out/summary.md", false);
        expect_within(summary, headlines[verdict]);
    }
    run.results[0].verdict = CV_PASS;
    run.problem = cv_copy_string("interrupted");
    const char *summary = written("out/summary.md", false);
    expect_within(summary, "covet: Not finished");
}

Test(pages, odd_text_stays_text)
{
    need_program("gnuplot");
    make_odd(&run);
    free(run.identity.name);
    run.identity.name = cv_copy_string("\"><script>");
    add_tables(&run, "a|" ODD_TEXT);
    const char *page = written("out/index.html", true);
    expect_within(page, "<title>Not finished: &quot;&gt;&lt;script&gt;</title>");
    expect_within(page, "alt=\"&quot;&gt;&lt;b&gt;&amp;#x0;");
    cr_expect_null(strstr(page, "<b>"));
    cr_expect_null(strpbrk(page, "\033\x9B\xFF"));
    cr_expect_str_eq(shell("grep -c '<script' out/index.html").output, "1\n");

    const char *summary = read_file(scratch_path("out/summary.md").text);
    expect_within(summary, "**Name:** \"\\>\\<script\\>\n");
    expect_within(summary,
                  "| a\\|\"\\>\\<b\\>\\&\\#x0;\\]\\]\\>'\\`touch ran\\`\\@m\\\\ print 1\\_a");
    cr_expect_null(strpbrk(summary, "\033\x9B\xFF"));
}

Test(pages, the_summary_stays_short)
{
    char *name = cv_format("%9999s", "x");
    for (unsigned i = 0; i < 500; i++) {
        add_tables(&run, name);
    }
    for (unsigned i = 0; i < 200; i++) {
        cv_words_add(&run.attachments.tables[0].cells, name);
    }
    free(name);
    const char *summary = written("out/summary.md", false);
    expect_within(summary, "| name | frames |\n|---|---:|\n");
    expect_within(summary, "\n73 more are in index.html.\n");
    cr_expect_lt(strlen(summary), 50000);
}

Test(pages, the_capture_has_the_format_of_socketcan)
{
    cr_assert(write_reports("out", false));
    const char *bytes = shell("od -An -v -tx1 out/trace.pcap | tr -d ' \\n'").output;
    expect_within(bytes, "4d3cb2a1020004000000000000000000ffff0000e3000000"
                         "00ca9a3b80f0fa021000000010000000"
                         "00000701010000000000000000000000");
    expect_within(bytes, "80000123000000000000000000000000");
    expect_within(bytes, "40000701010000000000000000000000");
    expect_within(bytes, "00000581080000004b171000e8030000");
}
