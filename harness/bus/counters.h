/* The error counters of a CAN controller: the fault confinement of ISO 11898-1. Start from {0}. */
#ifndef HARNESS_BUS_COUNTERS_H
#define HARNESS_BUS_COUNTERS_H

#include <stdbool.h>
#include <stdint.h>

enum {
    CV_TRANSMIT_ERROR_WEIGHT = 8,
    CV_WARNING_LIMIT = 96,
    CV_PASSIVE_LIMIT = 128,
    CV_BUS_OFF_LIMIT = 256
};

typedef struct cv_counters {
    uint32_t transmit;
    uint32_t receive;
} cv_counters;

static inline bool cv_counters_reach(cv_counters counters, uint32_t limit)
{
    return counters.transmit >= limit || counters.receive >= limit;
}

#endif
