/* The scenarios that repeat a run's findings, in scenarios/ of the output directory. */
#ifndef REPORTS_SCENARIOS_H
#define REPORTS_SCENARIOS_H

#include "harness/result/result.h"

#define CV_SCENARIO_ENDING ".scenario"

/* With the file's name, its first comment. A copy under another name is not covet's. */
#define CV_SCENARIO_MARK "covet wrote this as "

/* Writes each result's `scenario`, and sets its `scenario_file`. */
bool cv_write_scenarios(cv_run *run, const char *directory, cv_error *error);

/* Removes those of earlier runs. */
void cv_remove_scenarios(const char *directory);

#endif
