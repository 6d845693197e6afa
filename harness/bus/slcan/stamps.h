/* Puts an adapter's timestamps, milliseconds that wrap each minute, on the host's clock. */
#ifndef HARNESS_BUS_SLCAN_STAMPS_H
#define HARNESS_BUS_SLCAN_STAMPS_H

#include <stdbool.h>
#include <stdint.h>

/* Start from {0}. */
typedef struct cv_slcan_stamps {
    bool started;
    uint16_t last_ms;
    uint64_t last_ns;
} cv_slcan_stamps;

/* When the frame was received; never later than `arrival_ns`, when its line was read. */
uint64_t cv_slcan_stamp_time_ns(cv_slcan_stamps *stamps, uint16_t stamp_ms, uint64_t arrival_ns);

#endif
