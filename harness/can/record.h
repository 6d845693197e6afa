/* Frames as they were seen on a bus, and a recording of them. */
#ifndef HARNESS_CAN_RECORD_H
#define HARNESS_CAN_RECORD_H

#include <stddef.h>

#include <covet/frame.h>

typedef enum cv_origin {
    CV_FROM_NODE,   /* anyone but covet's master side */
    CV_FROM_MASTER, /* covet's requests, and the other nodes that it imitates */
    CV_FROM_LOAD    /* covet's filler frames */
} cv_origin;

typedef struct cv_record {
    uint64_t end_ns; /* the end of the frame's last bit, before the interframe space */
    cv_frame frame;
    uint16_t bits; /* with stuff bits and the interframe space */
    cv_origin origin;
} cv_record;

/* Records in the order of the bus. Start from {0}. */
typedef struct cv_trace {
    cv_record *records;
    size_t count;
    size_t capacity;
} cv_trace;

uint64_t cv_record_start_ns(const cv_record *record, uint32_t bitrate);

/* Pointers into `records` do not survive this. */
void cv_trace_append(cv_trace *trace, const cv_record *record);
void cv_trace_free(cv_trace *trace);

#endif
