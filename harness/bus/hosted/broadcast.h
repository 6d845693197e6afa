/* covet's part of the broadcast manager: the timers of jobs.h, and the messages to the program. */
#ifndef HARNESS_BUS_HOSTED_BROADCAST_H
#define HARNESS_BUS_HOSTED_BROADCAST_H

#include "harness/bus/hosted/sockets.h"

/* Queues the frames that are due by `time_ns`, on the jobs' clock. True if a socket got a message.
 */
bool cv_broadcast_run(cv_sockets *sockets, uint64_t time_ns);

#endif
