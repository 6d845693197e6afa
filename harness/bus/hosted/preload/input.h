/* Waiting for standard input, which under covet exec is the user's and comes in real time. */
#ifndef HARNESS_BUS_HOSTED_PRELOAD_INPUT_H
#define HARNESS_BUS_HOSTED_PRELOAD_INPUT_H

#include <poll.h>

#include "harness/bus/hosted/preload/preload.h"

bool includes_users_input(const struct pollfd *files, nfds_t count);

#endif
