/* Failures that the user has given a reason for. */
#ifndef HARNESS_RESULT_WAIVERS_H
#define HARNESS_RESULT_WAIVERS_H

#include "harness/result/result.h"

/* A failure that the user accepts for now. */
typedef struct cv_waiver {
    const char *pattern; /* a glob over check ids */
    const char *reason;
} cv_waiver;

typedef struct cv_waivers {
    const cv_waiver *items;
    size_t count;
} cv_waivers;

/* Makes a failure or warning `waived` if a waiver names its check. An error is never waived. */
void cv_apply_waivers(cv_waivers waivers, cv_result *result);

/* Adds a note for each waiver whose checks have all run and passed. It replaces earlier ones. */
void cv_note_stale_waivers(cv_waivers waivers, cv_run *run);

#endif
