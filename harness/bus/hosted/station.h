/* A hosted program's state, and the callbacks through which the simulated bus runs it. */
#ifndef HARNESS_BUS_HOSTED_STATION_H
#define HARNESS_BUS_HOSTED_STATION_H

#include <sched.h>

#include "harness/bus/hosted.h"
#include "harness/bus/hosted/process.h"
#include "harness/bus/hosted/sockets.h"
#include "harness/bus/hosted/turns.h"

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
    cpu_set_t former_cpus;
    bool pinned;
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
