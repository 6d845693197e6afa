#include "reports/reports.h"

#include "reports/formats/formats.h"
#include "reports/formats/tally.h"
#include "reports/marks.h"
#include "reports/plots/plots.h"
#include "reports/scenarios.h"

/* The smallest and most needed first, in case the disk fills up. */
static const struct {
    const char *name;
    void (*write)(const cv_report *report, cv_output *output);
    bool is_trace; /* only a run on one node keeps its frames */
} files[] = {
    {CV_JUNIT_NAME, cv_write_junit, false},       {CV_JSON_NAME, cv_write_json, false},
    {CV_MARKDOWN_NAME, cv_write_markdown, false}, {CV_HTML_NAME, cv_write_html, false},
    {CV_CANDUMP_NAME, cv_write_candump, true},    {CV_PCAP_NAME, cv_write_pcap, true},
};

static bool write_file(const cv_report *report, const char *directory, size_t file, cv_error *error)
{
    cv_output output = cv_output_open(directory, files[file].name, CV_OTHER_OUT);
    output.replaces = cv_is_report(directory, files[file].name);
    files[file].write(report, &output);
    return cv_output_commit(&output, error);
}

/* Those that were written give a verdict that no longer holds. Removing them first makes room. */
static void correct_verdicts(const cv_report *report, const char *directory, const bool *exists)
{
    for (size_t i = 0; i < CV_COUNT(files); i++) {
        if (exists[i] && !files[i].is_trace) {
            cv_remove_report(directory, files[i].name);
        }
    }
    for (size_t i = 0; i < CV_COUNT(files); i++) {
        cv_error ignored;
        if (exists[i] && !files[i].is_trace) {
            write_file(report, directory, i, &ignored);
        }
    }
}

bool cv_reports_write(cv_run *run, const char *directory, const cv_report_options *options,
                      cv_error *error)
{
    if (!cv_make_directory(directory, CV_OTHER_OUT, error)) {
        cv_run_add_problem(run, error->text);
        return false;
    }
    cv_load load;
    cv_tally_bus(&load, run);

    /* The plots come first, so that a note about them reaches the other reports. */
    cv_gallery gallery =
        options->no_plots ? (cv_gallery){0} : cv_gallery_of(run, cv_has_load(run) ? &load : NULL);
    bool written = cv_write_plots(&gallery, run, directory, options->png, error);
    written = written && cv_write_scenarios(run, directory, error);

    const cv_report report = {run, &load, options->dictionary, &gallery};
    bool exists[CV_COUNT(files)] = {0};
    for (size_t i = 0; i < CV_COUNT(files); i++) {
        if (files[i].is_trace && run->kind != CV_RUN_NODE) {
            continue;
        }
        cv_error later;
        exists[i] = write_file(&report, directory, i, written ? error : &later);
        written = written && exists[i];
    }
    if (!written) {
        cv_run_add_problem(run, error->text);
        correct_verdicts(&report, directory, exists);
    }
    cv_gallery_free(&gallery);
    cv_load_free(&load);
    return written;
}
