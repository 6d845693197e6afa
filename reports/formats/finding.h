/* A result in full, in the same words on the console, in junit.xml and in index.html. */
#ifndef REPORTS_FORMATS_FINDING_H
#define REPORTS_FORMATS_FINDING_H

#include "harness/base/text.h"
#include "harness/device/dictionary.h"
#include "harness/result/result.h"

/* Whether the result is one that a reader has to look into. */
bool cv_is_finding(const cv_result *result);

/* False for a check that the run ended before. The run's problem speaks for all of those. */
bool cv_was_run(const cv_result *result);

/*
 * Appends indented, printable lines: the message, expected, observed, tolerance, the rule, the last
 * frames, and the command that reruns the check. `dictionary` may be NULL.
 */
void cv_describe_finding(cv_text *text, const cv_run *run, const cv_result *result,
                         const cv_dictionary *dictionary);

/* The last frames alone, under a heading; nothing if the result has none. */
void cv_describe_frames(cv_text *text, const cv_run *run, const cv_result *result,
                        const cv_dictionary *dictionary);

/* Appends "gap 9.5 ms, spread 0.1", as the check gave the names. */
void cv_describe_figures(cv_text *text, const cv_result *result);

/* NULL if the run has none. The caller frees it. */
char *cv_rerun_command(const cv_run *run, const cv_check *check);

#endif
