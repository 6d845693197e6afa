/* The passive rules on a recording of one bus, with the frames around each rule's first breach. */
#ifndef HARNESS_TRACE_ANALYSIS_BREACHES_H
#define HARNESS_TRACE_ANALYSIS_BREACHES_H

#include "harness/result/result.h"

typedef struct cv_breaches cv_breaches;

/* The dictionary gives the COB-IDs of its node, and may be NULL. */
cv_breaches *cv_breaches_create(const cv_dictionary *dictionary);
void cv_breaches_destroy(cv_breaches *breaches);
void cv_breaches_take(cv_breaches *breaches, const cv_record *record);

/* Frames may be missing here. A later breach that rests on earlier frames is inconclusive. */
void cv_breaches_gap(cv_breaches *breaches);

/* One bus of a recording. */
typedef struct cv_judged_bus {
    cv_breaches *breaches;
    const char *name; /* may be NULL */
} cv_judged_bus;

/* Adds a result for each passive check of the plan, over all the buses, and its evidence. */
void cv_breaches_conclude(const cv_judged_bus *buses, size_t count, const cv_selection *plan,
                          cv_run *run);

#endif
