/* A CAN network interface: its link, its bit rate and its controller, through libsocketcan. */
#ifndef HARNESS_BUS_SOCKETCAN_INTERFACE_H
#define HARNESS_BUS_SOCKETCAN_INTERFACE_H

#include <net/if.h>

#include "harness/base/error.h"

typedef struct cv_interface {
    char name[IF_NAMESIZE];
    unsigned index;
    uint32_t bitrate;
    bool has_controller; /* which netlink can set and ask */
    bool echoes_late;    /* a frame's echo comes when it has been sent, not when it is queued */
    bool is_virtual;
} cv_interface;

/* Makes it ready for use. `can_socket` is any. A bit rate of 0 changes nothing. */
bool cv_interface_prepare(cv_interface *interface, int can_socket, const char *name,
                          uint32_t bitrate, cv_error *error);

/* Brings a controller that is bus-off back, unless the kernel does that by itself. */
bool cv_interface_restart(const cv_interface *interface, cv_error *error);

typedef struct cv_controller_health {
    const char *state; /* in words; NULL if unknown */
    bool has_counters;
    unsigned transmit_errors;
    unsigned receive_errors;
    bool cannot_send; /* as far as the state and the counters tell */
} cv_controller_health;

cv_controller_health cv_interface_health(const cv_interface *interface);

#endif
