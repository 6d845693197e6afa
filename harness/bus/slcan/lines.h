/* The lines of the Lawicel serial protocol, to and from frames. No clock and no descriptor. */
#ifndef HARNESS_BUS_SLCAN_LINES_H
#define HARNESS_BUS_SLCAN_LINES_H

#include <stdbool.h>
#include <stddef.h>

#include <covet/frame.h>

enum {
    CV_SLCAN_LONGEST_LINE = 31 /* 29 bits, eight bytes, a timestamp and the CR */
};

typedef enum cv_slcan_kind {
    CV_SLCAN_NOTHING, /* no whole line yet, or one without meaning to us */
    CV_SLCAN_FRAME,
    CV_SLCAN_ACCEPTED,
    CV_SLCAN_REFUSED,
    CV_SLCAN_GARBLED,
    CV_SLCAN_OVERRUN,
    CV_SLCAN_BUS_ERROR
} cv_slcan_kind;

typedef struct cv_slcan_line {
    cv_slcan_kind kind;
    cv_frame frame;
    bool stamped;
    uint16_t stamp_ms;
} cv_slcan_line;

/* Start from {0}. */
typedef struct cv_slcan_reader {
    char text[CV_SLCAN_LONGEST_LINE + 1];
    size_t length;
    bool stamps_seen;
} cv_slcan_reader;

cv_slcan_line cv_slcan_read(cv_slcan_reader *reader, char byte);

/* Returns the length, with the CR. */
size_t cv_slcan_format(const cv_frame *frame, char text[CV_SLCAN_LONGEST_LINE]);

/* Puts the lines' timestamps, which wrap each minute, on the host's clock. Start from {0}. */
typedef struct cv_slcan_stamps {
    bool started;
    uint16_t last_ms;
    uint64_t last_ns;
} cv_slcan_stamps;

/* When the frame was received; never later than `arrival_ns`, when its line was read. */
uint64_t cv_slcan_stamp_time_ns(cv_slcan_stamps *stamps, uint16_t stamp_ms, uint64_t arrival_ns);

#endif
