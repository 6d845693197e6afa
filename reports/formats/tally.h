/* The results of a run, counted by suite, and its frames. */
#ifndef REPORTS_FORMATS_TALLY_H
#define REPORTS_FORMATS_TALLY_H

#include "harness/measure/load.h"
#include "harness/result/result.h"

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

/* The totals of the run's frames, to be freed with cv_load_free(). */
void cv_tally_bus(cv_load *load, const cv_run *run);

/* Whether those totals give a load, for which a recording needs timestamps and a bit rate. */
bool cv_has_load(const cv_run *run);

/* "18 frames in 2.0 s of bus time; load ...". The caller frees it. */
char *cv_bus_in_words(const cv_run *run, const cv_load *load);

#endif
