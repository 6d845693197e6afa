/* Chooses the series that mean something, and shows them. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "harness/trace/analysis/timing.h"

enum {
    LEAST_CYCLES = 8,
    SERIES_IN_A_CHART = 8
};

typedef struct {
    const char *name;
    const char *title;
    uint32_t first_id;
    uint32_t last_id;
    bool is_period;
} kind_info;

static const kind_info kinds[CV_SPAN_KINDS] = {
    [CV_SPAN_HEARTBEAT] = {"heartbeat", "Heartbeat jitter", CV_ID_ERROR_CONTROL + 1,
                           CV_ID_ERROR_CONTROL + CV_HIGHEST_NODE_ID, true},
    [CV_SPAN_SYNC_PERIOD] = {"sync-period", "SYNC jitter", CV_ID_SYNC, CV_ID_SYNC, true},
    [CV_SPAN_PDO_PERIOD] = {"pdo-period", "Jitter of cyclic PDOs", CV_ID_TPDO1,
                            CV_ID_SDO_ANSWER - 1, true},
    [CV_SPAN_SDO] = {"sdo", "SDO response time", CV_ID_SDO_ANSWER + 1, CV_ID_SDO_REQUEST - 1,
                     false},
    [CV_SPAN_GUARD] = {"guard", "Guarding response time", CV_ID_ERROR_CONTROL + 1,
                       CV_ID_ERROR_CONTROL + CV_HIGHEST_NODE_ID, false},
    [CV_SPAN_SYNC_TO_TPDO] = {"sync", "SYNC to TPDO", CV_ID_TPDO1, CV_ID_SDO_ANSWER - 1, false},
};

typedef struct {
    const cv_span_history *series;
    char label[CV_PLOT_GROUP_NAME];
} shown;

static double percentile_us(const cv_span_history *series, unsigned percent)
{
    return cv_histogram_percentile_us(&series->histogram, percent);
}

static double spread_us(const cv_span_history *series)
{
    return percentile_us(series, 90) - percentile_us(series, 10);
}

static bool is_cyclic(const cv_span_history *period)
{
    return period->histogram.count >= LEAST_CYCLES &&
           spread_us(period) < percentile_us(period, 50) / 2;
}

/* It comes after every n-th SYNC, and does not wander through the cycle as a timer would. */
static bool is_synchronous(const cv_timing *timing, const cv_track *track)
{
    const cv_span_history *sync = timing->tracks[CV_ID_SYNC].period;
    const uint64_t count = track->response->histogram.count;
    return sync != NULL && count >= LEAST_CYCLES && 4 * track->steady >= 3 * count &&
           spread_us(track->response) < percentile_us(sync, 50) / 2;
}

static const cv_span_history *series_of(const cv_timing *timing, const cv_nodes *nodes,
                                        cv_span_kind kind, uint32_t id)
{
    const cv_track *track = &timing->tracks[id];
    const cv_span_history *series = kinds[kind].is_period ? track->period : track->response;
    if (series == NULL) {
        return NULL;
    }
    switch (kind) {
    case CV_SPAN_SYNC_PERIOD:
        return is_cyclic(series) || cv_nodes_know_any(nodes) ? series : NULL;
    case CV_SPAN_PDO_PERIOD:
        return is_cyclic(series) ? series : NULL;
    case CV_SPAN_SYNC_TO_TPDO:
        return is_synchronous(timing, track) ? series : NULL;
    default:
        return cv_nodes_know(nodes, id & CV_HIGHEST_NODE_ID) ? series : NULL;
    }
}

static shown labelled(const cv_span_history *series, uint32_t id)
{
    shown span = {.series = series};
    const bool of_node = id > CV_ID_SDO_ANSWER;
    snprintf(span.label, sizeof span.label, of_node ? "node-%" PRIu32 : "%03" PRIX32 "h",
             of_node ? id & CV_HIGHEST_NODE_ID : id);
    return span;
}

static cv_measurement measurement_of(const kind_info *kind, const shown *span)
{
    const cv_histogram *histogram = &span->series->histogram;
    return (cv_measurement){
        .name = cv_format("%s.%s", kind->name, span->label),
        .samples = histogram->count,
        .lost = span->series->lost,
        .min_us = (double)histogram->min_ns / CV_US,
        .p50_us = percentile_us(span->series, 50),
        .p99_us = percentile_us(span->series, 99),
        .max_us = (double)histogram->max_ns / CV_US,
    };
}

static void add_row(cv_table *table, const cv_measurement *figures, bool is_period)
{
    cv_table_add_cell(table, "%s", figures->name);
    cv_table_add_cell(table, "%zu", figures->samples);
    const double times_us[] = {figures->min_us, figures->p50_us, figures->p99_us, figures->max_us};
    for (size_t i = 0; i < CV_COUNT(times_us); i++) {
        cv_table_add_cell(table, "%.3f", times_us[i] / 1000);
    }
    if (is_period) {
        cv_table_add_cell(
            table, "%.3f",
            fmax(figures->max_us - figures->p50_us, figures->p50_us - figures->min_us) / 1000);
    } else {
        cv_table_add_cell(table, "%zu", figures->lost);
    }
}

static void plot_jitter(cv_plot *plot, const shown *span)
{
    const cv_span_history *series = span->series;
    const double median_ms = percentile_us(series, 50) / 1000;
    for (uint64_t i = 0; i < CV_HISTORY_STEPS; i++) {
        const double at_s = ldexp((double)i + 0.5, (int)series->step_shift) / CV_SECOND;
        if (series->steps[i].max_ns != 0) {
            cv_plot_append(plot, span->label, at_s, cv_to_ms(series->steps[i].min_ns) - median_ms);
            cv_plot_append(plot, span->label, at_s, cv_to_ms(series->steps[i].max_ns) - median_ms);
        }
    }
}

static void plot_distribution(cv_plot *plot, const shown *span)
{
    const cv_histogram *histogram = &span->series->histogram;
    double percent = 0;
    for (size_t i = 0; i < histogram->bin_count; i++) {
        const double time_ms = cv_histogram_value_us(histogram, i) / 1000;
        cv_plot_append(plot, span->label, time_ms, percent);
        percent += 100.0 * histogram->bins[i].count / (double)histogram->count;
        cv_plot_append(plot, span->label, time_ms, percent);
    }
}

static uint64_t range_ns(const shown *span)
{
    return span->series == NULL
               ? 0
               : 1 + span->series->histogram.max_ns - span->series->histogram.min_ns;
}

/* A chart has room for few series, so it gets those that vary most. */
static void offer(shown widest[SERIES_IN_A_CHART], const shown *span)
{
    shown *narrowest = &widest[0];
    for (size_t i = 1; i < SERIES_IN_A_CHART; i++) {
        narrowest = range_ns(&widest[i]) < range_ns(narrowest) ? &widest[i] : narrowest;
    }
    if (range_ns(span) > range_ns(narrowest)) {
        *narrowest = *span;
    }
}

static void attach_chart(cv_attachments *attachments, const kind_info *kind,
                         const shown widest[SERIES_IN_A_CHART], size_t count)
{
    cv_chart chart = {
        .name = cv_format("%s-%s", kind->name, kind->is_period ? "jitter" : "cdf"),
        .subject = count > SERIES_IN_A_CHART
                       ? cv_format("The %d of %zu that vary most", SERIES_IN_A_CHART, count)
                       : NULL,
        .plot = {.title = kind->title,
                 .x_label = kind->is_period ? "Time (s)" : "Response time (ms)",
                 .y_label = kind->is_period ? "Extremes of the gaps, less the median (ms)"
                                            : "Samples up to it (%)",
                 .style = kind->is_period ? CV_PLOT_POINTS : CV_PLOT_LINES},
    };
    for (size_t i = 0; i < cv_min(count, SERIES_IN_A_CHART); i++) {
        (kind->is_period ? plot_jitter : plot_distribution)(&chart.plot, &widest[i]);
    }
    cv_attach_chart(attachments, &chart);
}

static void attach_kind(const cv_timing *timing, const cv_nodes *nodes, cv_span_kind kind,
                        cv_table *table, cv_attachments *attachments)
{
    const kind_info *info = &kinds[kind];
    shown widest[SERIES_IN_A_CHART] = {0};
    size_t count = 0;
    for (uint32_t id = info->first_id; id <= info->last_id; id++) {
        const cv_span_history *series = series_of(timing, nodes, kind, id);
        if (series != NULL) {
            const shown span = labelled(series, id);
            const cv_measurement figures = measurement_of(info, &span);
            add_row(table, &figures, info->is_period);
            cv_attach_measurement(attachments, &figures);
            offer(widest, &span);
            count++;
        }
    }
    if (count > 0) {
        attach_chart(attachments, info, widest, count);
    }
}

static cv_table table_of(const char *title, const char *last_heading)
{
    return (cv_table){
        .title = title,
        .columns = {{"Figure", "name", false},
                    {"Samples", "samples", true},
                    {"Min ms", "min_ms", true},
                    {"Median ms", "p50_ms", true},
                    {"p99 ms", "p99_ms", true},
                    {"Max ms", "max_ms", true},
                    {last_heading, "last", true}},
    };
}

static void close_series(cv_span_history *series)
{
    if (series != NULL) {
        cv_histogram_close(&series->histogram);
    }
}

void cv_attach_timing(cv_timing *timing, const cv_nodes *nodes, cv_attachments *attachments)
{
    for (size_t id = 0; id < CV_COUNT(timing->tracks); id++) {
        close_series(timing->tracks[id].period);
        close_series(timing->tracks[id].response);
    }
    cv_table tables[] = {table_of("Periods", "Jitter ms"), table_of("Response times", "Lost")};
    for (cv_span_kind kind = 0; kind < CV_SPAN_KINDS; kind++) {
        attach_kind(timing, nodes, kind, &tables[kinds[kind].is_period ? 0 : 1], attachments);
    }
    for (size_t i = 0; i < CV_COUNT(tables); i++) {
        if (tables[i].cells.count > 0) {
            cv_attach_table(attachments, &tables[i]);
        }
    }
}
