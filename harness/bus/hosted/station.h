/* A hosted program's state, and the callbacks through which the simulated bus runs it. */
#ifndef HARNESS_BUS_HOSTED_STATION_H
#define HARNESS_BUS_HOSTED_STATION_H

#include "harness/bus/cpus.h"
#include "harness/bus/hosted.h"
#include "harness/bus/hosted/sockets.h"
#include "harness/bus/hosted/turns.h"

/*
 * The processes of a hosted program. A keeper process stands between covet and the program. It
 * adopts orphans, and kills every descendant when the program ends or covet goes, however it goes.
 */

typedef struct cv_launch {
    char *const *argv;
    const char *preload_path;
    const char *link_path;
    int log_fd;            /* -1: share our stdio */
    bool foreground;       /* stay in our process group, so that the terminal serves the program */
    const char *directory; /* NULL: ours */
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

enum {
    CV_SHELL_SIGNAL_BASE = 128
};

struct cv_hosted {
    cv_hosted_options options;
    char *preload_path;
    int log_fd;
    int link_fd;
    cv_shared *link;
    cv_sim *sim;
    cv_port *port;
    cv_process process;
    cv_sockets sockets;
    cv_cpus cpus;
    bool opened_can;          /* in an earlier start */
    bool lost;                /* and the bus has been told */
    cv_turns_outcome outcome; /* CV_TURNS_WAITING while it runs */
    uint64_t started_ns;
    uint64_t wall_offset_ns; /* CLOCK_MONOTONIC less the bus's time */
    uint64_t reset_until_ns; /* an exit before this answers an NMT reset node */
    uint64_t attended_wall_ns;
    uint64_t paced_until_ns;
};

/* `reason` goes into the log. */
bool cv_hosted_restart(cv_hosted *hosted, const char *reason, cv_error *error);

void cv_hosted_deliver(void *context, const cv_record *record, bool own);
bool cv_hosted_run(void *context, uint64_t *now_ns, uint64_t horizon_ns, cv_error *error);

#endif
