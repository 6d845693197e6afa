/* Verbs that take samples under each load, for the measurement that is running. */
#ifndef SUITES_MEASUREMENTS_SAMPLING_H
#define SUITES_MEASUREMENTS_SAMPLING_H

#include "harness/engine/test.h"
#include "suites/measurements/study.h"

typedef struct cv_sampler cv_sampler;

/* Takes one sample, with one of the cv_sample_ verbs. */
typedef void cv_round(cv_test *t, cv_sampler *sampler, void *context);

cv_subject *cv_subject_of(const cv_test *t);

/* What it means if a measurement gives no sample at all. */
typedef struct cv_silence {
    const char *reason;
    const char *owners; /* of that fault, as for cv_blocked(); NULL if a sound node may be silent */
} cv_silence;

/*
 * Plays the round under each load, at most `most` times unless that is 0. A few rounds come first
 * that do not count; if they give no sample, the check ends as `silence` says.
 */
void cv_take_samples(cv_test *t, cv_round *round, void *context, uint64_t most, cv_silence silence);

/* Whether the round is the first under its load. */
bool cv_is_first_round(const cv_sampler *sampler);

/* An answer that is not `found` makes a lost sample. */
void cv_sample_answer(cv_test *t, cv_sampler *sampler, cv_seen request, cv_seen answer);

/* Two frames of the node, one after the other. */
void cv_sample_gap(cv_test *t, cv_sampler *sampler, cv_seen last, cv_seen next);

/* The SDO frames from `start` until now. */
void cv_sample_transfer(cv_test *t, cv_sampler *sampler, cv_seen start);
void cv_sample_lost(cv_sampler *sampler, uint64_t at_ns);

#endif
