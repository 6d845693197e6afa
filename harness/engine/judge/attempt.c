#include "harness/engine/judge/attempt.h"

#include <stdlib.h>

bool cv_is_adverse(cv_verdict verdict)
{
    return verdict == CV_FAIL || verdict == CV_WARN || verdict == CV_ERROR;
}

const cv_result *cv_attempt_finding(const cv_attempt *attempt)
{
    if (cv_is_adverse(attempt->result.verdict)) {
        return &attempt->result;
    }
    return attempt->side_fault_count > 0 ? &attempt->side_faults[0].finding : NULL;
}

void cv_attempt_free(cv_attempt *attempt)
{
    for (size_t i = 0; i < attempt->side_fault_count; i++) {
        cv_result_free(&attempt->side_faults[i].finding);
    }
    free(attempt->side_faults);
    cv_result_free(&attempt->result);
    *attempt = (cv_attempt){0};
}
