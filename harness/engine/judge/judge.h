/*
 * The one place where a check gets its verdict. It weighs the attempts, finds for each side fault
 * the check that reports it or else lets this one take the finding, and applies --strict and the
 * waivers. docs/checks/verdicts.md states the rules.
 */
#ifndef HARNESS_ENGINE_JUDGE_JUDGE_H
#define HARNESS_ENGINE_JUDGE_JUDGE_H

#include "harness/engine/judge/repetition.h"
#include "harness/engine/settings.h"

/* How the judge hears the owners of a side fault. Without `attempts_at`, there are none. */
typedef struct cv_witnesses {
    void *context;

    /* Runs the check if that has not been done yet. NULL if it is unknown or cannot be run. */
    const cv_attempts *(*attempts_at)(void *context, const char *id);

    /* That check reports the fault, so its result must be among the run's. */
    void (*call_for)(void *context, const cv_check *check);
} cv_witnesses;

/* The attempts stay as they are, except that the result takes over the last one's plots and
 * figures. */
cv_result cv_judge(cv_attempts *attempts, const cv_settings *settings,
                   const cv_witnesses *witnesses);

#endif
