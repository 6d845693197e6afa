/* Plays random episodes against the model, and makes a run of what they find: docs/exploring.md. */
#ifndef HARNESS_ENGINE_EXPLORE_EXPLORE_H
#define HARNESS_ENGINE_EXPLORE_EXPLORE_H

#include "harness/engine/explore/workers.h"
#include "harness/engine/settings.h"

/* What the ids of its cases begin with. */
#define CV_EXPLORE_SUITE "explore"

typedef struct cv_explored {
    uint64_t episodes;
    uint64_t actions;
    size_t situations;
    size_t findings;
} cv_explored;

/* Fill the members up to `checks`. The run's results point into it, so free it after the run. */
typedef struct cv_exploration {
    uint64_t seed;
    uint64_t episodes;    /* it ends after so many, */
    uint64_t duration_ns; /* or, unless this is 0, with the round in which that wall time is up */
    size_t jobs;
    const cv_copies *copies; /* may be NULL */

    /* Called after the first contact, and after each round. May be NULL. */
    void (*progress)(void *context, const cv_explored *so_far);
    void *context;

    cv_check *checks;
    size_t check_count;
} cv_exploration;

/*
 * Gives the run a failure with a scenario for each finding, and a pass or a skip for each of the
 * model's other demands; or a problem.
 */
void cv_explore(const cv_target *target, const cv_settings *settings, cv_exploration *exploration,
                cv_run *run);
void cv_exploration_free(cv_exploration *exploration);

#endif
