/* Takes hold of an slcan adapter's serial device and puts it on the bus, and off it again. */
#ifndef HARNESS_BUS_SLCAN_ADAPTER_H
#define HARNESS_BUS_SLCAN_ADAPTER_H

#include "harness/base/error.h"
#include "harness/bus/slcan/lines.h"

typedef struct cv_slcan_adapter {
    int fd; /* does not block */
    char *path;
    uint64_t byte_ns;    /* on the serial line; 0 where there is none, as with native USB */
    uint64_t latency_ns; /* the most that a line takes between the adapter and an idle host */
    bool answered;       /* it has acknowledged a command; many never do */
} cv_slcan_adapter;

/* `name` is a path, with "@BAUD" if need be. Nothing is left to close if this fails. */
bool cv_slcan_adapter_open(cv_slcan_adapter *adapter, const char *name, uint32_t bitrate,
                           cv_error *error);
void cv_slcan_adapter_close(cv_slcan_adapter *adapter);

#endif
