/* Waiting for standard input, which under covet exec is the user's and comes in real time. */
#ifndef TOOLS_PRELOAD_INPUT_H
#define TOOLS_PRELOAD_INPUT_H

#include <poll.h>

#include "tools/preload/preload.h"

bool includes_users_input(const struct pollfd *files, nfds_t count);

#endif
