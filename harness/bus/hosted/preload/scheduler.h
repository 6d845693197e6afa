/*
 * Runs the threads of a process one at a time, in a fixed order. A thread runs until it waits. It
 * then finds the next one itself; if there is none it moves time on, or gives the turn to covet.
 * This is the waiting; roster.h and handover.h have the rest.
 */
#ifndef HARNESS_BUS_HOSTED_PRELOAD_SCHEDULER_H
#define HARNESS_BUS_HOSTED_PRELOAD_SCHEDULER_H

#include <poll.h>
#include <pthread.h>
#include <sys/epoll.h>

#include "harness/bus/hosted/preload/preload.h"

/* What a thread waits for: whichever of these comes first. */
typedef struct wait_for {
    uint64_t deadline_ns;
    const void *channel; /* an address that wake() is called with */
    struct pollfd *files;
    nfds_t file_count;
    struct epoll_event *event; /* for a wait on one epoll instance: room for a timer's event */
    bool signals;              /* a signal handler has run in this thread */
    bool other_process;        /* a process has ended or sent a signal, or may have */
} wait_for;

typedef enum wait_end {
    WAIT_GOES_ON,
    WAIT_WOKEN,
    WAIT_GOT_EVENT,
    WAIT_TIMED_OUT,
    WAIT_INTERRUPTED,
    WAIT_CALLED /* only to deliver an expiry; await() never gives it */
} wait_end;

typedef struct thread {
    struct thread *next;
    pthread_t id;
    pid_t kernel_id;
    uint32_t expiries; /* alarms.h */
    int timer_signal;  /* whose handler ran during its last wait, or 0 */
    void *(*start)(void *);
    void *argument;
    uint32_t door;             /* its futex among the guest's; 0 if none was left */
    _Atomic uint32_t own_door; /* its futex otherwise */
    _Atomic bool signalled;
    bool waiting;
    wait_for wait;
    wait_end end;
    uint64_t ticket; /* orders the waiters of a channel */
    uint32_t polls;
    unsigned exit_rounds;
} thread;

/* False on the real clock, and in a signal handler that runs while its thread waits. */
bool is_scheduled(void);

wait_end await(wait_for what);

/* For a thread that spins: until a handler or another thread has run. */
void await_change(uint64_t deadline_ns);

/* Grows with every wait and poll of the process. */
uint64_t count_calls(void);

/* The signal of a timer whose handler ran during the caller's last wait, or 0. */
int last_timer_signal(void);

/* Wakes those in await_change(). */
void wake_spinners(void);

/* Wakes those that wait with `other_process`. */
void wake_for_other_process(void);

/* Wakes the thread that has waited longest on the channel, or all of them. */
void wake(const void *channel, bool all);

/* For calls with which a program can poll: one that never waits is made to, so time moves. */
void count_poll(void);

#endif
