/*
 * All that a target needs from outside the harness. The program hands it in, and it must outlive
 * every target that was opened with it.
 */
#ifndef HARNESS_TARGET_ENVIRONMENT_H
#define HARNESS_TARGET_ENVIRONMENT_H

#include "harness/master/network/plan.h"
#include "harness/target/built_in.h"

typedef struct cv_environment {
    const cv_built_in_table *built_ins;
    const cv_pdo_activation *activations; /* at most one for each vendor */
    size_t activation_count;

    /* Tells the user something while the job goes on. Errors are returned, and never come here. */
    void (*notice)(const char *format, ...) CV_PRINTF(1);

    /* The path for a log in the output directory, which the caller frees; or NULL. */
    char *(*reserve_log)(const char *directory, const char *name, cv_error *error);
} cv_environment;

#endif
