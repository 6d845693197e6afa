/* The terminals that can be plugged, and what a row of them adds up to. */
#ifndef COUPLER_IO_TERMINALS_H
#define COUPLER_IO_TERMINALS_H

#include "coupler/coupler.h"

/* In the order of their bits in the CiA 401 device type. */
typedef enum cpl_signal {
    CPL_DIGITAL_IN,
    CPL_DIGITAL_OUT,
    CPL_ANALOG_IN,
    CPL_ANALOG_OUT,
    CPL_SIGNAL_COUNT
} cpl_signal;

typedef struct cpl_channels {
    uint16_t of[CPL_SIGNAL_COUNT];
} cpl_channels;

struct cpl_terminal {
    const char *name;
    cpl_channels channels;
};

cpl_channels cpl_count_channels(const cpl_config *config);

/* In the plural: "digital inputs". */
const char *cpl_signal_name(cpl_signal signal);

#endif
