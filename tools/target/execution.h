/* Runs a user's program in the foreground against a built-in node: the work of covet exec. */
#ifndef TOOLS_TARGET_EXECUTION_H
#define TOOLS_TARGET_EXECUTION_H

#include "tools/target/faults.h"

typedef struct cv_execution {
    const cv_open_target *opened; /* a built-in node */
    char *const *program;
    bool real_clock;
    bool shows_leds;
    const char *trace_path; /* may be NULL */
    const cv_fault *faults; /* by time */
    size_t fault_count;
} cv_execution;

/* The program's exit status as a shell gives it; or -1, with `error` set. */
int cv_execution_run(const cv_execution *execution, cv_error *error);

#endif
