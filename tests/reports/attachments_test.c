#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/measure/load.h"
#include "harness/measure/shares.h"
#include "reports/directory.h"
#include "reports/plots/curves.h"
#include "reports/reports.h"
#include "tests/reports/written.h"
#include "tests/support/files.h"

TestSuite(attachments, .init = make_run, .fini = free_run);

static cv_plot *add_chart(const char *name, cv_plot_style style)
{
    const cv_chart chart = {
        cv_copy_string(name),
        cv_copy_string(ODD_TEXT),
        {.title = "Latency", .x_label = "x", .style = style, .limits = {{"budget", 150}}}};
    return &cv_attach_chart(&run.attachments, &chart)->plot;
}

Test(attachments, tables_and_measurements_reach_the_json)
{
    add_tables(&run, "a");
    cr_assert(write_reports("out", false));
    expect_json("/nodes", "[{\"name\":\"a\",\"frames\":1200},{\"name\":\"b\",\"frames\":null},"
                          "{\"name\":\"c\",\"frames\":null}]");
    expect_json("/measurements", "[{\"name\":\"a\",\"load_percent\":30,\"samples\":9,\"lost\":1,"
                                 "\"min_us\":1.5,\"p50_us\":2,\"p99_us\":3,\"max_us\":4}]");
}

Test(attachments, every_style_draws_one_sample_or_very_many_into_a_small_file)
{
    need_program("gnuplot");
    static const char *const names[][2] = {
        {"p", "p1"}, {"l", "l1"}, {"s", "s1"}, {"h", "h1"}, {"c", "c1"}};
    for (cv_plot_style style = CV_PLOT_POINTS; style <= CV_PLOT_CDF; style++) {
        cv_plot_append(add_chart(names[style][1], style), "", 0, 0);
        cv_plot *plot = add_chart(names[style][0], style);
        for (unsigned i = 0; i < 100000; i++) {
            cv_plot_append(plot, "own", i, i * 7919U % 1009);
            cv_plot_append(plot, ODD_TEXT, i, i % 7);
        }
    }
    cr_assert(write_reports("out", true));
    cr_assert_eq(run.note_count, 0, "%s", run.notes[0]);
    cr_expect_str_eq(shell("find out/plots -size -300k -name '*.svg' | wc -l").output, "12\n");
    for (size_t i = 0; i < CV_COUNT(names); i++) {
        char *name = cv_format("out/plots/%s.svg", names[i][0]);
        expect_xml(name, "//*[.='own'] and //*[.='budget'] and //*[contains(., '`touch ran`')]");
        free(name);
    }
}

Test(attachments, an_axis_of_few_whole_numbers_has_no_other_ticks)
{
    need_program("gnuplot");
    cv_plot_append(add_chart("one", CV_PLOT_POINTS), "", 1, 100);
    cv_plot *plot = add_chart("times", CV_PLOT_POINTS);
    cv_plot_append(plot, "", 1, 100);
    cv_plot_append(plot, "", 1.9, 100);
    cr_assert(write_reports("out", true));
    expect_xml("out/plots/one.svg", "//*[.='1'] and not(//*[.='1.5' or .='0' or .='2'])");
    expect_xml("out/plots/times.svg", "//*[.='1.4']");
}

static bool holds(const cv_curve *series, double x)
{
    for (size_t i = 0; i < series->count; i++) {
        if (series->points[i].x == x) {
            return true;
        }
    }
    return false;
}

Test(attachments, outliers_survive_the_thinning_of_a_million_samples)
{
    cv_plot *plot = add_chart("a", CV_PLOT_POINTS);
    for (unsigned i = 0; i < 1000000; i++) {
        cv_plot_append(plot, "", i, 100 + i % 13);
    }
    plot->points[500001].y = 900;
    plot->points[500002].y = 500;
    plot->points[700003].y = 99;
    cv_groups groups = cv_groups_of(plot);
    cv_curve_thin(groups.series, groups.x, groups.y, true);
    cr_expect_lt(groups.series->count, 600);
    cr_expect(holds(groups.series, 500001) && holds(groups.series, 500002) &&
              holds(groups.series, 700003));
    cv_groups_free(&groups);
}

Test(attachments, a_distribution_ends_with_its_largest_sample)
{
    cv_plot *plot = add_chart("a", CV_PLOT_CDF);
    cv_plot_append(plot, "", 1e6, 0);
    for (unsigned i = 1; i < 10000; i++) {
        cv_plot_append(plot, "", 10000 - i, 0);
    }
    cv_groups groups = cv_groups_of(plot);
    cv_curve_accumulate(groups.series, groups.x);
    const cv_xy *last = &groups.series->points[groups.series->count - 1];
    cr_expect(last->x == 1e6 && last->y == 100 && last[-1].x == 9999);
    cr_expect_float_eq(last[-1].y, 99.99, 1e-9);
    cv_groups_free(&groups);
}

Test(attachments, a_timeline_shows_the_frames_and_the_window)
{
    need_program("gnuplot");
    run.results[0].timeline =
        (cv_timeline){cv_copy_string(ODD_TEXT), 700 * CV_MS, 800 * CV_MS, 780 * CV_MS, 790 * CV_MS};
    run.results[2].timeline =
        (cv_timeline){cv_copy_string("idle"), 9 * CV_SECOND, 9 * CV_SECOND, 0, UINT64_MAX};
    cr_assert(write_reports("out", true));
    expect_xml("out/plots/nmt.starts.timeline.svg",
               "//*[.='allowed: 80.000 to 90.000 ms'] and //*[.='observed: 100.000 ms'] and "
               "//*[.='701h guard request to 1'] and not(//*[contains(., 'SDO')])");
    expect_xml("out/plots/nmt.stops.timeline.svg", "//*[.='allowed: from 0.000 ms']");
}

Test(attachments, png_comes_on_request_and_goes_when_it_is_stale)
{
    need_program("gnuplot");
    cr_assert(cv_reports_write(&run, scratch_path("out").text, &(cv_report_options){.png = true},
                               &error));
    expect_listing("out/plots", "bus-load.png bus-load.svg inhibit.gap.png inhibit.gap.svg ");
    cr_expect_str_eq(shell("head -c 4 out/plots/inhibit.gap.png").output, "\x89PNG");
    cr_assert(write_reports("out", false));
    cr_expect_neq(shell("test -e out/plots").status, 0);
}

Test(attachments, a_recording_claims_only_what_it_knows_and_spares_its_input)
{
    static const cv_load totals = {.frames = 5000, .bits = 600000};
    cv_run_free(&run);
    run = (cv_run){.kind = CV_RUN_RECORDING, .untimed = true, .bitrate = 500000};
    cv_attach_totals(&run, &totals);
    shell("mkdir out && echo mine > out/trace.log");
    cr_assert(write_reports("out", true));
    expect_listing("out", "index.html junit.xml report.json summary.md trace.log ");
    expect_json("/bus", "{\"frames\":5000,\"bits\":600000,\"load_mean_percent\":null,"
                        "\"load_peak_percent\":null}");
    expect_json("/clock", "null");
    expect_json("/target/node_id", "null");
    expect_json("/bus_time_s", "null");

    shell("echo mine too > out/report.json");
    char *input = cv_copy_string(scratch_path("out/../out/report.json").text);
    const test_path directory = scratch_path("out");
    cv_directory hold = {.directory = directory.text, .input = input, .listens = true};
    cr_expect_not(cv_directory_take(&hold, &error));
    cv_directory_release(&hold);
    free(input);
    expect_within(error.text, "could replace the input");
    cr_expect_str_eq(shell("cat out/trace.log out/report.json").output, "mine\nmine too\n");
}
