/* A result in full, in the same words on the console and in junit.xml. */
#ifndef REPORTS_FINDING_H
#define REPORTS_FINDING_H

#include "harness/base/text.h"
#include "harness/device/dictionary.h"
#include "harness/engine/result.h"

/* Whether the result is one that a reader has to look into. */
bool cv_is_finding(const cv_result *result);

/*
 * Appends indented, printable lines: the message, expected, observed, tolerance, the rule, the last
 * frames, and the command that reruns the check. `dictionary` may be NULL.
 */
void cv_describe_finding(cv_text *text, const cv_run *run, const cv_result *result,
                         const cv_dictionary *dictionary);

#endif
