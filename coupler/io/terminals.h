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
    uint16_t identifier;      /* of an analog or special terminal, in table 9 */
    uint16_t feature;         /* register 32 as delivered */
    bool has_diagnostic_bits; /* they are its digital inputs, and the upper half of its outputs */

    /* A special terminal has blocks of bytes instead of channels. */
    uint8_t blocks;
    bool block_is_input;
    bool block_is_output;
    const char *shape;      /* the sizes of the numbers in a block, a digit each */
    const char *full_shape; /* under full evaluation, if that adds a control and status byte */
};

cpl_channels cpl_count_channels(const cpl_config *config);

bool cpl_takes_analog_terminals(const cpl_model *model);

/* The channels of an analog terminal, or the blocks of a special one. 0 for a digital one. */
size_t cpl_complex_channels(const cpl_terminal *terminal);

/* In the plural: "digital inputs". */
const char *cpl_signal_name(cpl_signal signal);

#endif
