/* How a run ends: its reports, its summary on the console, and its exit status. */
#ifndef TOOLS_COVET_CONCLUSION_H
#define TOOLS_COVET_CONCLUSION_H

#include "reports/formats/console.h"
#include "reports/reports.h"

/* For a run whose results all come at its end. */
void cv_print_results(cv_console *console, const cv_run *run);

/* Writes the reports, prints the summary and returns the exit status. */
int cv_conclude(cv_console *console, cv_run *run, const char *directory,
                const cv_report_options *how);

#endif
