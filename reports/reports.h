/*
 * The files that a run leaves in its output directory. docs/reports.md gives their formats.
 * Take the directory (directory.h) before the run, and call cv_reports_write() once after it. Every
 * format (formats/, plots/) reads only the cv_run, which stays the caller's. What a command wants
 * to show beyond verdicts, it attaches to the run as tables and charts
 * (harness/result/attachments.h).
 */
#ifndef REPORTS_REPORTS_H
#define REPORTS_REPORTS_H

#include "harness/base/error.h"
#include "harness/device/dictionary.h"
#include "harness/result/result.h"

typedef struct cv_report_options {
    const cv_dictionary *dictionary; /* names the entries in decoded frames; may be NULL */
    bool no_plots;
    bool png; /* each plot as PNG too */
} cv_report_options;

/*
 * Writes every report that can be written into a held directory (directory.h), each whole or not at
 * all; `error` names the first that could not. That becomes the run's problem, in the reports that
 * are left too. Trouble with gnuplot is no error: it adds a note to
 * the run, so call this before cv_console_summary().
 */
bool cv_reports_write(cv_run *run, const char *directory, const cv_report_options *options,
                      cv_error *error);

#endif
