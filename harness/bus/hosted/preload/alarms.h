/*
 * Timers that send a signal or start a thread. An expiry is delivered by a waiting thread, which
 * signals itself, so that the handler runs in that thread's turn.
 */
#ifndef HARNESS_BUS_HOSTED_PRELOAD_ALARMS_H
#define HARNESS_BUS_HOSTED_PRELOAD_ALARMS_H

#include "harness/bus/hosted/preload/scheduler.h"

uint64_t next_alarm_ns(void);

/* Hands out the expiries of the timers that are due. No thread may be running. */
void expire_alarms(thread *first);

/* Gives the number of a signal whose handler has run, or 0. A handler may never return. */
int deliver_expiries(thread *recipient);

/* Passes on the expiries of a thread that has ended. `heir` may be NULL. */
void pass_on_expiries(const thread *ended, thread *heir);

/* The one timer of alarm and setitimer. A `setting` of NULL only reads it. */
int set_interval_timer(const struct itimerspec *setting, struct itimerspec *old);

/* A child of fork inherits no timers. */
void forget_alarms(void);

#endif
