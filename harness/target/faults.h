/* What --fault TIME:WHAT lets happen to a simulated node or its bus: docs/reference-nodes/exec.md.
 */
#ifndef HARNESS_TARGET_FAULTS_H
#define HARNESS_TARGET_FAULTS_H

#include "harness/target/target.h"

typedef struct cv_fault {
    uint64_t time_ns;
    const char *text;
    const cv_open_target *target;
    const struct cv_fault_kind *kind; /* NULL for one of the model's own */
    cv_address address;
    uint64_t number;
} cv_fault;

/*
 * Reads TIME:WHAT for the open node that `spec` describes, and sorts it in among `count` faults,
 * which have room for one more. Those of one instant keep their order. The node and `text` must
 * outlive the fault.
 */
bool cv_schedule_fault(cv_fault *faults, size_t count, const char *text, const cv_target_spec *spec,
                       const cv_open_target *opened, cv_error *error);

/*
 * Lets those happen that are due, from `*next` on, and returns the time of the one after them, or
 * CV_NEVER. Gives a notice for a fault that cannot happen just now.
 */
uint64_t cv_inject_due_faults(const cv_fault *faults, size_t count, size_t *next, uint64_t now_ns);

#endif
