/* Passes the turn between the threads and covet. A thread without it sleeps at its door. */
#ifndef HARNESS_BUS_HOSTED_PRELOAD_HANDOVER_H
#define HARNESS_BUS_HOSTED_PRELOAD_HANDOVER_H

#include "harness/bus/hosted/preload/scheduler.h"

/* The futex at which the thread sleeps: a cv_shared_door. */
_Atomic uint32_t *door_of(thread *waiter);

/* Sleeps until the word is not 0. */
void park(_Atomic uint32_t *word);

/* Returns when the caller is the one to run. */
void let_others_run(void);

/* For a thread that has left the roster. Waits until another can run; NULL if none is left. */
thread *await_successor(const thread *ended);

/* Makes the turn come back to whichever thread gives it to covet next. */
void forget_usual_door(void);

/*
 * Which thread runs next. Round robin, so that `last` comes last. NULL if the turn must go to
 * covet. `idled`: all threads were waiting, and time may have moved.
 */
thread *choose_next(const thread *last, bool idled);

#endif
