/* The exact length of a classic CAN frame on the wire. */
#ifndef HARNESS_CAN_WIRE_H
#define HARNESS_CAN_WIRE_H

#include <covet/frame.h>

#include "harness/base/units.h"

enum {
    CV_DEFAULT_BITRATE = 500000,
    CV_INTERFRAME_BITS = 3,
    CV_LONGEST_BASE_FRAME_BITS = 135,
    CV_LONGEST_FRAME_BITS = 160 /* with a 29-bit identifier */
};

typedef struct cv_wire_form {
    uint16_t crc;
    uint16_t stuff_bits;
    uint16_t bits; /* with stuff bits and the interframe space */
} cv_wire_form;

/* A remote frame carries no data bits, whatever its DLC. */
cv_wire_form cv_wire_form_of(const cv_frame *frame);

/* The most bits that a data frame with an 11-bit identifier and `length` bytes can take. */
uint16_t cv_worst_case_bits(uint8_t length);

/* Of two frames that start together, the one with the lower rank wins the arbitration. */
uint32_t cv_arbitration_rank(const cv_frame *frame);

static inline uint64_t cv_bits_to_ns(uint64_t bits, uint32_t bitrate)
{
    return bits * CV_SECOND / bitrate;
}

#endif
