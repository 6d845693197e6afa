/* How much of a run was judged, and why the rest was not. */
#ifndef HARNESS_RESULT_COVERAGE_H
#define HARNESS_RESULT_COVERAGE_H

#include "harness/result/result.h"

/* `judged`, `inconclusive` and `skipped` add up to `checks`. */
typedef struct cv_coverage {
    size_t checks; /* without covet.run, and the cases of --baseline and --require */
    size_t judged;
    size_t inconclusive;
    size_t skipped[CV_OBSTACLE_COUNT];

    size_t partial_passes;    /* of the judged */
    size_t waived;            /* of the judged */
    size_t blocked_by_waived; /* of the blocked: their fault does not fail the run */
} cv_coverage;

cv_coverage cv_coverage_of(const cv_run *run);
bool cv_verdict_is_judged(cv_verdict verdict);

/* "9 of 12 checks judged (1 waived); not judged: 3 not applicable". The caller frees it. */
char *cv_coverage_in_words(const cv_run *run);

#endif
