/* The files that a run leaves in its output directory. docs/reports.md gives their formats. */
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
 * all; `error` names the first that could not. Trouble with gnuplot is no error: it adds a note to
 * the run, so call this before cv_console_summary().
 */
bool cv_reports_write(cv_run *run, const char *directory, const cv_report_options *options,
                      cv_error *error);

#endif
