/* The files that a run leaves in its output directory. docs/reports.md gives their formats. */
#ifndef REPORTS_REPORTS_H
#define REPORTS_REPORTS_H

#include "harness/base/error.h"
#include "harness/device/dictionary.h"
#include "harness/engine/result.h"

typedef struct cv_report_options {
    const cv_dictionary *dictionary; /* names the entries in decoded frames; may be NULL */
    bool no_plots;
} cv_report_options;

/*
 * Before the run: creates the directory with its parents and proves that it takes a file. It
 * removes covet's earlier junit.xml, so that a run that dies cannot leave an old verdict behind.
 */
bool cv_reports_prepare(const char *directory, cv_error *error);

/*
 * Writes every report that can be written, each whole or not at all; `error` names the first that
 * could not. Trouble with gnuplot is no error: it adds a note to the run, so call this before
 * cv_console_summary().
 */
bool cv_reports_write(cv_run *run, const char *directory, const cv_report_options *options,
                      cv_error *error);

#endif
