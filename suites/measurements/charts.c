#include <stdio.h>

#include "harness/base/memory.h"
#include "suites/measurements/presentation.h"

static void attach(cv_attachments *attachments, const cv_subject *subject, const char *ending,
                   const cv_plot *plot)
{
    if (plot->point_count > 0) {
        cv_attach_chart(attachments, &(cv_chart){cv_format("%s.%s", subject->check.id, ending),
                                                 cv_copy_string(subject->name), *plot});
    }
}

/* Every sample, in a group for its load: over time in a plot of points, else by its value. */
static void plot_samples(cv_attachments *attachments, const cv_subject *subject, const char *ending,
                         cv_plot plot)
{
    const cv_loads *loads = &subject->study->method.loads;
    for (size_t level = 0; level < loads->count; level++) {
        const cv_series *series = &subject->series[level];
        char group[CV_PLOT_GROUP_NAME];
        snprintf(group, sizeof group, "%u %% load", loads->percent[level]);
        for (size_t i = 0; i < series->count; i++) {
            const cv_sample *sample = &series->samples[i];
            const double us = ((double)sample->time_ns - (double)subject->nominal_ns) / CV_US;
            if (!sample->lost) {
                cv_plot_append(&plot, group,
                               plot.style == CV_PLOT_POINTS ? cv_to_seconds(sample->to_ns) : us,
                               us);
            }
        }
    }
    attach(attachments, subject, ending, &plot);
}

static void plot_against_load(cv_attachments *attachments, const cv_subject *subject)
{
    const cv_loads *loads = &subject->study->method.loads;
    const bool is_transfer = subject->kind == CV_THROUGHPUT;
    cv_plot plot = {.title = is_transfer ? "Duration against load" : "Latency against load",
                    .x_label = "Foreign load reached (%)",
                    .y_label = is_transfer ? "Duration (us)" : "Latency (us)",
                    .style = CV_PLOT_LINES};
    for (size_t level = 0; level < loads->count && loads->count > 1; level++) {
        const cv_series *series = &subject->series[level];
        if (series->count > series->lost) {
            const cv_statistics of = cv_series_statistics(series);
            const double percent = cv_series_load_percent(series);
            cv_plot_append(&plot, "maximum", percent, of.max);
            cv_plot_append(&plot, "p99", percent, of.p99);
            cv_plot_append(&plot, "median", percent, of.p50);
            cv_plot_append(&plot, "minimum", percent, of.min);
        }
    }
    attach(attachments, subject, "load", &plot);
}

void cv_attach_charts(const cv_study *study, cv_attachments *attachments)
{
    static const cv_plot distribution = {.title = "Distribution of the latency",
                                         .x_label = "Latency (us)",
                                         .y_label = "Samples",
                                         .style = CV_PLOT_HISTOGRAM};
    static const cv_plot cdf = {.title = "Cumulative distribution of the latency",
                                .x_label = "Latency (us)",
                                .y_label = "Samples at or below (%)",
                                .style = CV_PLOT_CDF};
    static const cv_plot jitter = {.title = "Jitter over time",
                                   .x_label = "Bus time (s)",
                                   .y_label = "Period less the nominal one (us)",
                                   .style = CV_PLOT_POINTS,
                                   .limits = {{"nominal", 0}}};
    for (size_t i = 0; i < CV_SUBJECT_COUNT; i++) {
        const cv_subject *subject = &study->subjects[i];
        if (subject->kind == CV_LATENCY) {
            plot_samples(attachments, subject, "distribution", distribution);
            plot_samples(attachments, subject, "cdf", cdf);
        }
        if (subject->kind == CV_PERIOD) {
            plot_samples(attachments, subject, "jitter", jitter);
        } else {
            plot_against_load(attachments, subject);
        }
    }
}
