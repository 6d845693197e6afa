/* The threads of a guest, from their creation to their end. */
#ifndef HARNESS_BUS_HOSTED_PRELOAD_ROSTER_H
#define HARNESS_BUS_HOSTED_PRELOAD_ROSTER_H

#include "harness/bus/hosted/preload/scheduler.h"

extern thread *threads;            /* in the order of their creation */
extern _Thread_local thread *self; /* NULL in a thread that is not among them */

/* Makes the caller the only thread of a guest, and waits for its turn. */
void enter_virtual_time(cv_shared_guest *slot);

/* The creator prepares a thread before it starts, and adds it after. The thread itself begins. */
void prepare_thread(thread *added);
void add_thread(thread *added);
void begin_thread(thread *added);

/* NULL once it has ended. Its end wakes the channel of this address. */
thread *find_thread(pthread_t id);

#endif
