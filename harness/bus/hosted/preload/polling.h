/* Waiting for descriptors in virtual time. */
#ifndef HARNESS_BUS_HOSTED_PRELOAD_POLLING_H
#define HARNESS_BUS_HOSTED_PRELOAD_POLLING_H

#include "harness/bus/hosted/preload/scheduler.h"

/*
 * Waits until a call on `fd` would not block; at once if it never blocks, or outside virtual time.
 * False, with errno set, if the time-out passes first. A time-out of 0 means none.
 */
bool await_ready(int fd, short events, uint64_t timeout_ns);

/* Whether a timer's handler without SA_RESTART ran during the caller's last wait. */
bool timer_interrupts(void);

/* Until another process may have ended or sent a signal, or a handler has run. */
wait_end await_other_process(void);

/* Whether one of them is standard input, which under covet exec is the user's. */
bool includes_users_input(const struct pollfd *files, nfds_t count);

#endif
