#include "tests/reports/sample.h"

#include <math.h>
#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/base/units.h"
#include "tests/support/frames.h"

static const struct {
    cv_check check;
    cv_verdict verdict;
    const char *message;
} outcomes[] = {
    {{"nmt.starts", NULL, "It starts", "CiA 301", NULL}, CV_PASS, ""},
    {{"inhibit.gap", NULL, "It waits", "CiA 301, 7.2.2", NULL}, CV_FAIL, "too early"},
    {{"nmt.stops", NULL, "It stops", "CiA 301", NULL}, CV_WARN, "disputed"},
    {{"sdo.a", NULL, "A", "CiA 301", NULL}, CV_SKIP, "no block transfer"},
    {{"sdo.b", NULL, "B", "CiA 301", NULL}, CV_SKIP, "no block transfer"},
    {{"sdo.c", NULL, "C", "CiA 301", NULL}, CV_INCONCLUSIVE, "noisy"},
    {{"sdo.d", NULL, "D", "CiA 301", NULL}, CV_WAIVED, "known"},
    {{"sdo-block.e", NULL, "E", "CiA 301", NULL}, CV_ERROR, "lost"},
};

static void add_frame(cv_run *run, const char *text, cv_origin origin)
{
    const cv_record record = {(run->trace.count + 1) * 50 * CV_MS, frame_from(text), 100, origin};
    cv_trace_append(&run->trace, &record);
}

static void add_evidence(cv_run *run, cv_result *result)
{
    add_frame(run, "701#00", CV_FROM_NODE);
    result->first_record = run->trace.count;
    for (unsigned i = 0; i < 13; i++) {
        add_frame(run, "181#01", CV_FROM_NODE);
    }
    add_frame(run, "00000123#", CV_FROM_LOAD);
    add_frame(run, "701#R1", CV_FROM_MASTER);
    add_frame(run, "581#4B171000E8030000", CV_FROM_NODE);
    result->end_record = run->trace.count;
    add_frame(run, "181#R", CV_FROM_MASTER);
}

static void add_samples(cv_result *result)
{
    static const cv_figure figures[] = {{"gap", 9.5, "ms"}, {"spread", NAN, ""}};
    static const cv_plot_point points[] = {
        {1, 10.2, "TPDO1"}, {2, 9.5, "TPDO2"}, {3, 10.1, "TPDO1"}, {4, NAN, "TPDO3"}};
    result->figure_count = CV_COUNT(figures);
    result->figures = memcpy(cv_alloc(1, sizeof figures), figures, sizeof figures);
    result->plot = (cv_plot){
        .title = "Gaps between TPDOs",
        .x_label = "sample",
        .y_label = "gap (ms)",
        .limits = {{"inhibit time", 10}, {"event timer", 11}},
        .points = memcpy(cv_alloc(1, sizeof points), points, sizeof points),
        .point_count = CV_COUNT(points),
    };
}

cv_run sample_run(void)
{
    cv_run run = {
        .target = cv_copy_string("built-in bk5120"),
        .node_id = 1,
        .bitrate = 10000,
        .identity = {.name = cv_copy_string("BK5120"), .vendor_id = 0x80000002, .known = true},
        .rerun_before = cv_copy_string("covet run"),
        .rerun_after = cv_copy_string(" -- ./node"),
        .results = cv_alloc(CV_COUNT(outcomes), sizeof(cv_result)),
        .result_count = CV_COUNT(outcomes),
        .bus_time_ns = 2 * CV_SECOND,
    };
    for (size_t i = 0; i < run.result_count; i++) {
        run.results[i] = (cv_result){.check = &outcomes[i].check,
                                     .verdict = outcomes[i].verdict,
                                     .message = cv_copy_string(outcomes[i].message)};
    }
    cv_result *failure = &run.results[SAMPLE_FAILURE];
    failure->expected = cv_copy_string("at least 10 ms");
    failure->observed = cv_copy_string("9.5 ms");
    failure->tolerance = cv_copy_string("0.1 ms");
    add_evidence(&run, failure);
    add_samples(failure);
    return run;
}

static void replace(char **text)
{
    free(*text);
    *text = cv_copy_string(ODD_TEXT);
}

void make_odd(cv_run *run)
{
    cv_result *failure = &run->results[SAMPLE_FAILURE];
    char **texts[] = {&run->target,       &run->description,  &run->identity.name,
                      &run->problem,      &run->rerun_after,  &failure->expected,
                      &failure->observed, &failure->tolerance};
    for (size_t i = 0; i < CV_COUNT(texts); i++) {
        replace(texts[i]);
    }
    for (size_t i = 0; i < run->result_count; i++) {
        replace(&run->results[i].message);
    }
    cv_run_add_note(run, cv_copy_string(ODD_TEXT));
    failure->figures[0].name = failure->figures[0].unit = ODD_TEXT;
    failure->plot.title = failure->plot.x_label = failure->plot.limits[0].label = ODD_TEXT;
    memcpy(failure->plot.points[0].group, ODD_TEXT, CV_PLOT_GROUP_NAME);
}

void add_tables(cv_run *run, const char *name)
{
    cv_table *nodes = cv_attach_table(
        &run->attachments,
        &(cv_table){"Nodes", "nodes", {{"name", "name", false}, {"frames", "frames", true}}, {0}});
    const char *cells[] = {name, "1200", "b", "", "c", "1,2"};
    for (size_t i = 0; i < CV_COUNT(cells); i++) {
        cv_words_add(&nodes->cells, cells[i]);
    }
    cv_table *aside =
        cv_attach_table(&run->attachments, &(cv_table){"Aside", NULL, {{"x", NULL, true}}, {0}});
    cv_words_add(&aside->cells, "7");
    cv_attach_measurement(&run->attachments,
                          &(cv_measurement){cv_copy_string(name), 30, 9, 1, 1.5, 2, 3, 4});
}
