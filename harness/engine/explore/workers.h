/*
 * Runs tasks on the node under test, each in a process and on a copy of the node of its own. So a
 * task's outcome depends neither on the others nor on how many run at once. Where there are no
 * copies, as of hardware, the tasks run one after another in this process.
 */
#ifndef HARNESS_ENGINE_EXPLORE_WORKERS_H
#define HARNESS_ENGINE_EXPLORE_WORKERS_H

#include "harness/engine/target.h"
#include "harness/result/check.h"

/* Both are called in a worker's process. */
typedef struct cv_copies {
    void *context;
    const cv_target *(*open)(void *context, cv_error *error); /* NULL if it fails */
    void (*close)(void *context);
} cv_copies;

typedef struct cv_tasks {
    const cv_copies *copies; /* NULL if there are none */
    size_t jobs;

    /* Only what it writes into `outcome` is kept. */
    void (*run)(void *context, size_t task, void *outcome);
    void *context;
    size_t count;
    void *outcomes; /* `count` of them */
    size_t outcome_size;
} cv_tasks;

bool cv_run_tasks(cv_test *t, const cv_tasks *tasks, cv_error *error);

#endif
