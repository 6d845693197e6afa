/* A result in full, in the same words on the console, in junit.xml and in index.html. */
#ifndef REPORTS_FORMATS_FINDING_H
#define REPORTS_FORMATS_FINDING_H

#include "harness/base/text.h"
#include "harness/device/dictionary.h"
#include "harness/result/result.h"

#define CV_UNSELECTED "not selected, but run because other checks met the fault that it reports"

/* Whether the result is one that a reader has to look into. */
bool cv_is_finding(const cv_result *result);

/*
 * Appends indented, printable lines: the message, expected, observed, tolerance, the rule, the
 * cause, the evidence, and the command that reruns the check. `dictionary` may be NULL.
 */
void cv_describe_finding(cv_text *text, const cv_run *run, const cv_result *result,
                         const cv_dictionary *dictionary);

/* Appends "gap 9.5 ms, spread 0.1", as the check gave the names. */
void cv_describe_figures(cv_text *text, const cv_result *result);

/* NULL if the run has none. The caller frees it. */
char *cv_rerun_command(const cv_run *run, const cv_result *result);

#endif
