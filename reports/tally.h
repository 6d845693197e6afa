/* The results of a run, counted by suite. */
#ifndef REPORTS_TALLY_H
#define REPORTS_TALLY_H

#include "harness/engine/result.h"

typedef struct cv_tally {
    char suite[64]; /* what stands before the first dot of a check's id */
    size_t verdicts[CV_VERDICT_COUNT];
    size_t checks;
    uint64_t bus_time_ns;
} cv_tally;

/* One for each suite, in the order in which they first ran. The caller frees the array. */
cv_tally *cv_tally_suites(const cv_run *run, size_t *count);

/* All suites together, without a name. */
cv_tally cv_tally_run(const cv_run *run);

bool cv_tally_covers(const cv_tally *tally, const cv_result *result);

#endif
