#include <math.h>

#include "harness/base/memory.h"
#include "suites/measurements/presentation.h"

/* Adds the cells that follow the name and the load. */
typedef void row_writer(cv_table *table, const cv_subject *subject, const cv_series *series);

static double us_of(uint64_t time_ns)
{
    return (double)time_ns / CV_US;
}

static size_t taken(const cv_series *series)
{
    return series->count - series->lost;
}

static void write_times(cv_table *table, const cv_subject *subject, const cv_series *series)
{
    (void)subject;
    const cv_statistics of = cv_series_statistics(series);
    const double times[] = {of.min, of.p50, of.p99, of.max};
    cv_table_add_cell(table, "%.1f", cv_series_load_percent(series));
    cv_table_add_cell(table, "%zu", taken(series));
    cv_table_add_cell(table, "%zu", series->lost);
    for (size_t i = 0; i < CV_COUNT(times); i++) {
        cv_table_add_cell(table, taken(series) > 0 ? "%.1f" : "", times[i]);
    }
}

static void write_shares(cv_table *table, const cv_subject *subject, const cv_series *series)
{
    (void)subject;
    cv_sample sum = {0};
    for (size_t i = 0; i < series->count; i++) {
        sum.node_ns += series->samples[i].node_ns;
        sum.waiting_ns += series->samples[i].waiting_ns;
        sum.wire_ns += series->samples[i].wire_ns;
    }
    cv_table_add_cell(table, "%.1f", cv_series_bus_percent(series));
    cv_table_add_cell(table, "%.1f", us_of(sum.node_ns) / (double)taken(series));
    cv_table_add_cell(table, "%.1f", us_of(sum.waiting_ns) / (double)taken(series));
    cv_table_add_cell(table, "%.1f", us_of(sum.wire_ns) / (double)taken(series));
}

static void write_periods(cv_table *table, const cv_subject *subject, const cv_series *series)
{
    const cv_statistics of = cv_series_statistics(series);
    const double period_us = cv_series_period_us(series);
    cv_table_add_cell(table, "%.0f", us_of(subject->nominal_ns));
    cv_table_add_cell(table, "%.1f", period_us);
    cv_table_add_cell(table, "%.1f", of.max - of.min);
    cv_table_add_cell(table, "%.1f", of.deviation);
    cv_table_add_cell(table, "%ld", lround((period_us / us_of(subject->nominal_ns) - 1) * 1e6));
}

static void write_throughput(cv_table *table, const cv_subject *subject, const cv_series *series)
{
    const cv_statistics of = cv_series_statistics(series);
    cv_table_add_cell(table, "%zu", subject->bytes);
    cv_table_add_cell(table, "%.0f", (double)subject->bytes * 1e6 / fmax(of.p50, 1));
    cv_table_add_cell(table, "%.0f", (double)subject->bytes * 1e6 / fmax(of.max, 1));
}

#define NAME_AND_LOAD                    \
    {"Measurement", "name", false},      \
    {                                    \
        "Load (%)", "load_percent", true \
    }
#define KIND(kind) (1U << (kind))

static const struct {
    cv_table layout;
    row_writer *write;
    unsigned kinds;
} tables[] = {
    {{.title = "Times (us)",
      .key = "times",
      .columns = {NAME_AND_LOAD,
                  {"Reached (%)", "load_reached_percent", true},
                  {"Samples", "samples", true},
                  {"Lost", "lost", true},
                  {"Min", "min_us", true},
                  {"Median", "p50_us", true},
                  {"p99", "p99_us", true},
                  {"Max", "max_us", true}}},
     write_times,
     KIND(CV_LATENCY) | KIND(CV_PERIOD) | KIND(CV_THROUGHPUT)},
    {{.title = "Where the time goes (mean, us)",
      .key = "time_shares",
      .columns = {NAME_AND_LOAD,
                  {"Whole bus (%)", "bus_load_percent", true},
                  {"Node", "node_us", true},
                  {"Waiting for the bus", "waiting_us", true},
                  {"On the wire", "wire_us", true}}},
     write_shares,
     KIND(CV_LATENCY) | KIND(CV_THROUGHPUT)},
    {{.title = "Periods (us)",
      .key = "periods",
      .columns = {NAME_AND_LOAD,
                  {"Nominal", "nominal_us", true},
                  {"Period", "period_us", true},
                  {"Jitter", "jitter_us", true},
                  {"Deviation", "deviation_us", true},
                  {"Drift (ppm)", "drift_ppm", true}}},
     write_periods,
     KIND(CV_PERIOD)},
    {{.title = "SDO throughput (bytes/s)",
      .key = "throughput",
      .columns = {NAME_AND_LOAD,
                  {"Bytes", "bytes", true},
                  {"Median", "p50_bytes_per_s", true},
                  {"Slowest", "min_bytes_per_s", true}}},
     write_throughput,
     KIND(CV_THROUGHPUT)},
};

static void attach_table(const cv_study *study, size_t which, cv_attachments *attachments)
{
    cv_table table = tables[which].layout;
    for (size_t i = 0; i < CV_SUBJECT_COUNT; i++) {
        const cv_subject *subject = &study->subjects[i];
        for (size_t level = 0; level < study->method.loads.count; level++) {
            const cv_series *series = &subject->series[level];
            const size_t count = tables[which].write == write_times ? series->count : taken(series);
            if (count > 0 && (tables[which].kinds & KIND(subject->kind)) != 0) {
                cv_table_add_cell(&table, "%s", subject->name);
                cv_table_add_cell(&table, "%u", study->method.loads.percent[level]);
                tables[which].write(&table, subject, series);
            }
        }
    }
    if (table.cells.count > 0) {
        cv_attach_table(attachments, &table);
    }
}

static void attach_subject(const cv_subject *subject, cv_run *run)
{
    const cv_loads *loads = &subject->study->method.loads;
    size_t overlaps = 0;
    for (size_t level = 0; level < loads->count; level++) {
        const cv_series *series = &subject->series[level];
        const cv_statistics of = cv_series_statistics(series);
        overlaps += series->overlaps;
        if (series->count > 0) {
            cv_attach_measurement(&run->attachments,
                                  &(cv_measurement){.name = cv_copy_string(subject->name),
                                                    .load_percent = loads->percent[level],
                                                    .samples = taken(series),
                                                    .lost = series->lost,
                                                    .min_us = of.min,
                                                    .p50_us = of.p50,
                                                    .p99_us = of.p99,
                                                    .max_us = of.max});
        }
    }
    if (overlaps > 0) {
        cv_run_add_note(run, cv_format("%s: %zu answers are stamped sooner than they can cross the "
                                       "wire, as on vcan, and count as immediate.",
                                       subject->name, overlaps));
    }
}

static void attach_worst_case(const cv_table *worst_case, cv_attachments *attachments)
{
    cv_table table = *worst_case;
    table.cells = (cv_words){0};
    for (size_t i = 0; i < worst_case->cells.count; i++) {
        cv_words_add(&table.cells, worst_case->cells.items[i]);
    }
    if (table.cells.count > 0) {
        cv_attach_table(attachments, &table);
    }
}

static char *clock_note(const cv_run *run)
{
    if (!run->real_clock) {
        return cv_copy_string("The clock is virtual and exact. Computing takes no time on it, so "
                              "these times show the node's protocol and timers, not its CPU.");
    }
    return cv_format("The clock is real: a timestamp may be off by %.0f us, a time by twice that.",
                     us_of(run->uncertainty_ns));
}

void cv_attach_figures(const cv_study *study, cv_run *run)
{
    for (size_t i = 0; i < CV_SUBJECT_COUNT; i++) {
        attach_subject(&study->subjects[i], run);
    }
    for (size_t i = 0; i < CV_COUNT(tables); i++) {
        attach_table(study, i, &run->attachments);
    }
    attach_worst_case(&study->worst_case, &run->attachments);
    if (run->attachments.measurement_count > 0) {
        cv_run_add_note(run, clock_note(run));
    }
}
