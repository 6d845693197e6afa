/*
 * What happened when a check was run once, as plain data. The stages fill an attempt, and nothing
 * changes it afterwards: judge.h alone turns the attempts at a check into its result.
 */
#ifndef HARNESS_ENGINE_JUDGE_ATTEMPT_H
#define HARNESS_ENGINE_JUDGE_ATTEMPT_H

#include "harness/result/result.h"

/* A fault that is not the check's subject, but that it met while it prepared or cleaned up. */
typedef struct cv_side_fault {
    const char *owners; /* the checks whose subject it is, with commas; "" for none */
    cv_result finding;  /* what the check reports itself if none of them does */
    bool in_clean_up;
} cv_side_fault;

/* What the host did to an attempt on a real clock. */
typedef struct cv_noise {
    uint64_t lateness_ns; /* the most by which covet woke up or took a frame late */
    uint64_t dropped_frames;
} cv_noise;

/* The EMCYs during an attempt that need not be covet's doing. */
typedef struct cv_strays {
    size_t count;
    uint16_t code;   /* of the first error */
    uint64_t places; /* a digest of which of covet's frames each follows, and how late */
} cv_strays;

typedef struct cv_attempt {
    cv_result result; /* as the check itself sees it */
    bool timed;       /* it found a wrong time or missed a frame, as a late host would have it */
    bool took_stray;  /* it took an EMCY for its answer that may be the node's own */
    bool restored;    /* the node could be brought back afterwards */
    cv_side_fault *side_faults;
    size_t side_fault_count;
    cv_noise noise;
    cv_strays strays;
} cv_attempt;

/* A failure, a warning or an error. */
bool cv_is_adverse(cv_verdict verdict);

/* The attempt's own finding, or else the first fault that it met; NULL if it saw nothing wrong. */
const cv_result *cv_attempt_finding(const cv_attempt *attempt);

void cv_attempt_free(cv_attempt *attempt);

#endif
