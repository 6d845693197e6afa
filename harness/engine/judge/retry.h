/* On a real clock the host may be to blame. This decides what repeated attempts amount to. */
#ifndef HARNESS_ENGINE_JUDGE_RETRY_H
#define HARNESS_ENGINE_JUDGE_RETRY_H

#include "harness/result/result.h"

#define CV_QUIET_LATENESS_NS (3 * CV_MS) /* a host that makes covet later than this is busy */

/* What the host did to one attempt. */
typedef struct cv_noise {
    uint64_t lateness_ns; /* the most by which covet woke up or took a frame late */
    uint64_t dropped_frames;
} cv_noise;

/* The attempts at one check so far. Start from {0}. */
typedef struct cv_attempts {
    unsigned count;
    unsigned quiet_findings;
    bool all_alike;
    cv_noise worst;
    char *first_finding;
} cv_attempts;

/* Takes an attempt's result. True if another is due; otherwise the result is made the final one. */
bool cv_wants_retry(cv_attempts *attempts, cv_result *result, cv_noise noise);

#endif
