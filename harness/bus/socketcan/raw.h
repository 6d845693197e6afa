/* A raw CAN socket that never blocks, with the kernel's timestamps on the monotonic clock. */
#ifndef HARNESS_BUS_SOCKETCAN_RAW_H
#define HARNESS_BUS_SOCKETCAN_RAW_H

#include <covet/frame.h>

#include "harness/base/error.h"

typedef struct cv_arrival {
    cv_frame frame; /* of an error frame, `id` holds the classes of linux/can/error.h */
    uint64_t monotonic_ns;
    bool is_echo;
    bool is_error;
} cv_arrival;

/* The descriptor, or -1. */
int cv_raw_open(cv_error *error);

/* These return 0 or an errno. EAGAIN means that there is no frame, or no room for one. */
int cv_raw_bind(int raw, unsigned interface_index);
int cv_raw_write(int raw, const cv_frame *frame);
int cv_raw_read(int raw, cv_arrival *arrival);

/* Until there is something to read. May return early. */
void cv_raw_wait(int raw, uint64_t duration_ns);

/* How many frames found the socket's buffer full. */
uint64_t cv_raw_overflows(int raw);

#endif
