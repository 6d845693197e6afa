/*
 * When a check is repeated, and what its attempts amount to. Two things outside the check can
 * feign a finding: an error of the node's own, and on a real clock a busy host.
 */
#ifndef HARNESS_ENGINE_JUDGE_REPETITION_H
#define HARNESS_ENGINE_JUDGE_REPETITION_H

#include "harness/base/units.h"
#include "harness/engine/judge/attempt.h"

#define CV_QUIET_LATENESS_NS (3 * CV_MS) /* a host that makes covet later than this is busy */

enum {
    CV_MOST_ATTEMPTS = 7 /* three that are set aside for the node's own errors, and four more */
};

/* All attempts at one check. Start from {0}, with `real_clock`. */
typedef struct cv_attempts {
    cv_attempt items[CV_MOST_ATTEMPTS];
    size_t count;
    bool real_clock;
    bool errs_unprovoked; /* left alone afterwards, the node reported an error by itself */
} cv_attempts;

typedef enum cv_standing {
    CV_STANDS,        /* the last attempt counts as it is */
    CV_IN_DOUBT,      /* it has a finding, but the host was never quiet enough to believe that */
    CV_WAS_OWN_ERROR, /* it has none; an earlier one had, beside an error of the node's own, */
    CV_WAS_HOST,      /* or while the host was busy, */
    CV_MAY_BE_HOST,   /* or of a kind that a delay unseen by covet would explain, */
    CV_UNEXPLAINED    /* or for no known reason */
} cv_standing;

typedef struct cv_weight {
    cv_standing standing;
    const cv_attempt *deciding; /* the last, or the earlier one whose finding has gone */
    cv_verdict verdict;         /* before side faults, --strict and waivers */
} cv_weight;

bool cv_wants_repetition(const cv_attempts *attempts);

/* How long to wait before the next attempt, so that a cyclic error falls elsewhere. */
uint64_t cv_pause_ns(const cv_attempts *attempts);

/* Once no repetition is wanted. */
cv_weight cv_weigh(const cv_attempts *attempts);

void cv_attempts_free(cv_attempts *attempts);

#endif
