/* Runs a user's program in the foreground against a built-in node: the work of covet exec. */
#ifndef HARNESS_TARGET_EXECUTION_H
#define HARNESS_TARGET_EXECUTION_H

#include "harness/target/faults.h"

typedef struct cv_execution {
    const cv_open_target *opened; /* a built-in node */
    char *const *program;
    bool real_clock;
    bool shows_leds;
    const cv_fault *faults; /* by time */
    size_t fault_count;

    /* Gets all frames in batches, at the latest when the bus falls idle. May be NULL. */
    void (*write_frames)(void *context, const cv_trace *frames);
    void *context;
} cv_execution;

/* The program's exit status as a shell gives it; or -1, with `error` set. */
int cv_execution_run(const cv_execution *execution, cv_error *error);

#endif
