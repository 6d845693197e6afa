/* Which thread runs next, and how far time moves if none can. */
#ifndef HARNESS_BUS_HOSTED_PRELOAD_CHOICE_H
#define HARNESS_BUS_HOSTED_PRELOAD_CHOICE_H

#include "harness/bus/hosted/preload/scheduler.h"

/*
 * Round robin, so that `last` comes last. NULL if the turn must go to covet. `idled`: all threads
 * were waiting, and time may have moved.
 */
thread *choose_next(const thread *last, bool idled);

#endif
