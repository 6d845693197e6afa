/* For checks whose clean-up is more than the engine's. */
#ifndef SUITES_SHARED_AFTERMATH_H
#define SUITES_SHARED_AFTERMATH_H

#include "harness/engine/test.h"

/*
 * Runs a check and then what it has deferred, before the engine asks whether the node is alive:
 * for a check that leaves the node out of the engine's reach until then.
 */
void cv_run_and_tidy(cv_test *t, void (*check)(cv_test *t));

/* Defines `check`_tidily(), which does that, for the table of checks. */
#define CV_TIDILY(check)                   \
    static void check##_tidily(cv_test *t) \
    {                                      \
        cv_run_and_tidy(t, check);         \
    }

/* A note on the whole run, for a deferred piece: the verdict has been given when that runs. */
void cv_report_leftover(cv_test *t, const char *what);

/* cv_cycle_power(), but false where that would skip. */
bool cv_try_to_cycle_power(cv_test *t);

#endif
