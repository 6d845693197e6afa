/* The passive rules on a recording of one bus, with the frames around each rule's first breach. */
#ifndef HARNESS_TRACE_ANALYSIS_REFEREE_H
#define HARNESS_TRACE_ANALYSIS_REFEREE_H

#include "harness/engine/result.h"
#include "harness/engine/settings.h"

typedef struct cv_referee cv_referee;

/* The dictionary gives the COB-IDs of its node, and may be NULL. */
cv_referee *cv_referee_create(const cv_dictionary *dictionary);
void cv_referee_destroy(cv_referee *referee);
void cv_referee_take(cv_referee *referee, const cv_record *record);

/* Frames may be missing here. A later breach that rests on earlier frames is inconclusive. */
void cv_referee_gap(cv_referee *referee);

/* One bus of a recording. */
typedef struct cv_judged_bus {
    cv_referee *referee;
    const char *name; /* may be NULL */
} cv_judged_bus;

/* Adds a result for each passive check of the plan, over all the buses, and its evidence. */
void cv_referees_conclude(const cv_judged_bus *buses, size_t count, const cv_plan *plan,
                          cv_run *run);

#endif
