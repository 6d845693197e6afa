/*
 * The processes of a hosted program. A keeper process stands between covet and the program. It
 * adopts orphans, and kills every descendant when the program ends or covet goes, however it goes.
 */
#ifndef HARNESS_BUS_HOSTED_PROCESS_H
#define HARNESS_BUS_HOSTED_PROCESS_H

#include "harness/base/error.h"
#include "harness/bus/hosted/shared.h"

typedef struct cv_launch {
    char *const *argv;
    const char *preload_path;
    const char *link_path;
    int log_fd;      /* -1: share our stdio */
    bool foreground; /* stay in our process group, so that the terminal serves the program */
} cv_launch;

typedef struct cv_process {
    pid_t keeper; /* 0 when nothing runs */
    int report_fd;
    int wait_status; /* of the program, once it has ended */
} cv_process;

/* `*pid`, which lies in shared memory, is set before the program's first instruction. */
bool cv_process_start(cv_process *process, const cv_launch *launch, _Atomic pid_t *pid,
                      cv_error *error);

/* Whether the program has ended; its descendants are then gone too. */
bool cv_process_ended(cv_process *process);

/* Kills whatever still runs, and waits until it is gone. */
void cv_process_end(cv_process *process);

/* The library's absolute path, which the caller frees. `given` may be NULL. */
char *cv_find_preload(const char *given, cv_error *error);

#endif
