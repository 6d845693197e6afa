/* How a run ends: its reports, its summary on the console, and its exit status. */
#ifndef TOOLS_COVET_CONCLUSION_H
#define TOOLS_COVET_CONCLUSION_H

#include "reports/formats/console.h"
#include "tools/common/output_options.h"

/* Writes the reports, with the console's dictionary, prints the summary, and returns the exit
 * status. */
int cv_conclude(cv_console *console, cv_run *run, const cv_output_choice *output);

/* The same for a run whose results all come at its end, and are yet to be printed. */
int cv_print_and_conclude(cv_console *console, cv_run *run, const cv_output_choice *output);

#endif
