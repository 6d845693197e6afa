/*
 * --baseline and --require. A check's verdict stays its own: what they object to becomes one more
 * result, "baseline.ID" or "require.ID", whose `subject` is that check.
 */
#ifndef TOOLS_COMMON_GATES_H
#define TOOLS_COMMON_GATES_H

#include "reports/earlier.h"
#include "tools/common/check_options.h"

/* Start from {0}. It must outlive the run that it judges. */
typedef struct cv_gates {
    const cv_check_plan *plan;
    cv_baseline baseline; /* without checks if there is none */
    cv_selection all;
    struct cv_gate_case *cases;
    size_t case_count;
} cv_gates;

/* Reads the baseline. Free the gates afterwards, also if this fails. */
bool cv_gates_prepare(cv_gates *gates, const cv_call *call, const cv_check_plan *plan,
                      cv_error *error);

/* Once, after the last check: adds the results, and the table of what got better and worse. */
void cv_gates_judge(cv_gates *gates, cv_run *run);
void cv_gates_free(cv_gates *gates);

#endif
