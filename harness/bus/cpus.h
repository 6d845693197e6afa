/*
 * covet and a node's process never run at once in virtual time, and a hand-over within one CPU is
 * several times cheaper than waking another. Processes that covet starts inherit the choice.
 */
#ifndef HARNESS_BUS_CPUS_H
#define HARNESS_BUS_CPUS_H

#include <sched.h>
#include <stdbool.h>

/* Start from {0}. */
typedef struct cv_cpus {
    cpu_set_t former;
    bool pinned;
} cv_cpus;

void cv_share_one_cpu(cv_cpus *cpus);
void cv_release_cpus(const cv_cpus *cpus);

#endif
