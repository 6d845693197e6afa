/* An unmodified SocketCAN program as a station of the simulated bus:
 * docs/targets/hosted-programs.md. */
#ifndef HARNESS_BUS_HOSTED_H
#define HARNESS_BUS_HOSTED_H

#include "harness/bus/sim.h"

typedef struct cv_hosted cv_hosted;

/* `argv` must outlive the hosted program. */
typedef struct cv_hosted_options {
    char *const *argv;
    const char *preload_path; /* NULL: beside the running executable, or in ../lib/covet */
    const char *directory;    /* to work in; NULL: ours. It must outlive the program */
    const char *log_path;     /* receives the program's output; NULL: it shares our stdio */
    bool real_clock;          /* the program keeps its clocks, and the bus keeps pace with them */
    bool restart_on_reset;    /* start it again if it exits on an NMT reset node */
    bool foreground;          /* it has the terminal and the signals, and may wait for ever */
    uint8_t node_id;          /* whose resets count; 0: anyone's */
    uint32_t hang_ms;         /* wall time without progress that makes a hang; 0: the default */
} cv_hosted_options;

/*
 * NULL, with `error` set, if the program cannot be executed. In virtual time it runs only inside
 * the bus's `receive`, which gives CV_BUS_LOST once when the program ends, crashes or hangs.
 */
cv_hosted *cv_hosted_start(cv_sim *sim, const cv_hosted_options *options, cv_error *error);

/* The master's view of the bus: cv_sim_bus(), with `real_clock` set where that applies. */
cv_bus cv_hosted_bus(const cv_hosted *hosted);

/*
 * For a program in the foreground, before every `receive`: passes on signals and input, and returns
 * the latest deadline to use. It holds virtual time back to the wall clock while the program waits
 * for the user, or without a time-out although the caller expects nothing more on the bus.
 */
uint64_t cv_hosted_attend(cv_hosted *hosted, bool bus_idle);

/* False for a program that runs, that covet had to end, or that never loaded the library. */
bool cv_hosted_ended_by_itself(const cv_hosted *hosted);

/* Kills the program, drops its queued frames and starts it again. Also revives a lost one. */
bool cv_hosted_power_cycle(cv_hosted *hosted, cv_error *error);

/* Kills the program, and takes its controller off the bus until the next power cycle. */
void cv_hosted_power_off(cv_hosted *hosted);

/* As in its options. */
const char *cv_hosted_directory(const cv_hosted *hosted);

/* Its CAN controller, for faults on demand. */
cv_port *cv_hosted_port(cv_hosted *hosted);

/* Whether the program has opened a CAN socket, in this or an earlier start. */
bool cv_hosted_opened_can(const cv_hosted *hosted);

/*
 * What the program has asked for, in this or an earlier start, that a kernel could have served and
 * covet has not: "CAN FD frames; CAN_ISOTP sockets". NULL if nothing. The caller frees it.
 */
char *cv_hosted_unserved(const cv_hosted *hosted);

/* As a shell gives it: the exit status, or 128 and the signal. -1 while the program runs. */
int cv_hosted_exit_status(const cv_hosted *hosted);

/* The last lines of the log, without control characters. The caller frees them. */
char *cv_hosted_last_output(const cv_hosted *hosted);

/* Ends all of the program's processes and frees `hosted`. The bus must not be run afterwards. */
void cv_hosted_stop(cv_hosted *hosted);

#endif
