/* Runs checks on a target. */
#ifndef HARNESS_ENGINE_RUNNER_H
#define HARNESS_ENGINE_RUNNER_H

#include "harness/engine/settings.h"
#include "harness/engine/target.h"
#include "harness/result/result.h"

/* Each callback may be NULL. */
typedef struct cv_progress {
    void *context;
    void (*contact)(void *context); /* the run's identity is known */
    void (*starting)(void *context, const cv_check *check);
    void (*finished)(void *context, const cv_result *result);
} cv_progress;

/*
 * Fills `run` with one result for each check, in their order, and with a problem if it had to stop
 * early. After them come the results of other checks that report a fault which the run has met.
 */
void cv_run_checks(const cv_target *target, const cv_selection *selection,
                   const cv_settings *settings, const cv_progress *progress, cv_run *run);

#endif
