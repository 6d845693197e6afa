/* The simulated interfaces, which come into being when the program names them. */
#ifndef HARNESS_BUS_HOSTED_PRELOAD_INTERFACES_H
#define HARNESS_BUS_HOSTED_PRELOAD_INTERFACES_H

#include <net/if.h>
#include <stdbool.h>

#define INTERFACE_FLAGS (IFF_UP | IFF_RUNNING | IFF_NOARP)

/* The index of the n-th that this process has named, or 0. There is always a first. */
unsigned nth_interface(unsigned n);

/* Whether the index can be that of an interface, simulated or real. */
bool is_interface(int index);

#endif
