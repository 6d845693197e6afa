#include "reports/reports.h"

#include <stdlib.h>

#include "harness/base/text.h"
#include "reports/formats.h"
#include "reports/plots.h"

#define JUNIT_NAME "junit.xml"

/* The smallest and most needed first, in case the disk fills up. */
static const struct {
    const char *name;
    void (*write)(const cv_report *report, cv_output *output);
} files[] = {
    {JUNIT_NAME, cv_write_junit},
    {"report.json", cv_write_json},
    {"trace.log", cv_write_candump},
};

bool cv_reports_prepare(const char *directory, cv_error *error)
{
    if (!cv_make_directory(directory, error)) {
        return false;
    }
    cv_remove_if_marked(directory, JUNIT_NAME, CV_JUNIT_MARK);
    cv_output trial = cv_output_open(directory, JUNIT_NAME);
    cv_output_write(&trial, "\n", 1);
    return cv_output_discard(&trial, error);
}

bool cv_reports_write(cv_run *run, const char *directory, const cv_report_options *options,
                      cv_error *error)
{
    if (!cv_make_directory(directory, error)) {
        return false;
    }
    cv_load load;
    cv_load_of_trace(&load, &run->trace, run->bitrate, run->bus_time_ns);

    /* The plots come first, so that a note about them reaches the other reports. */
    char *plots = cv_format("%s/plots", directory);
    cv_remove_plots(plots);
    bool written = options->no_plots || cv_write_plots(run, &load, plots, error);
    free(plots);

    const cv_report report = {run, &load, options->dictionary};
    for (size_t i = 0; i < CV_COUNT(files); i++) {
        cv_error later;
        cv_output output = cv_output_open(directory, files[i].name);
        files[i].write(&report, &output);
        written = cv_output_commit(&output, written ? error : &later) && written;
    }
    cv_load_free(&load);
    return written;
}
