/* The multiplexed PDO of CiA 301 4.2, 7.2.3: one entry of up to four bytes, with its address. */
#ifndef HARNESS_CANOPEN_MPDO_H
#define HARNESS_CANOPEN_MPDO_H

#include <covet/frame.h>

#include "harness/base/bytes.h"
#include "harness/canopen/address.h"

/* In sub-index 0 of a mapping. */
typedef enum cv_mpdo_mode {
    CV_MPDO_SOURCE = 0xFE,
    CV_MPDO_DESTINATION = 0xFF
} cv_mpdo_mode;

enum {
    CV_MPDO_LENGTH = 8,
    CV_MPDO_DATA_BITS = 32,
    CV_MPDO_DESTINATION_FLAG = 0x80, /* in the first byte, above the node-ID */
    CV_MPDO_ALL_NODES = 0,
    CV_EMCY_NO_DESTINATION = 0x8230,

    CV_MPDO_SCANNER_LIST = 0x1FA0,
    CV_MPDO_DISPATCHING_LIST = 0x1FD0,
    CV_MPDO_LIST_OBJECTS = 0x30 /* in each */
};

typedef struct cv_mpdo {
    cv_mpdo_mode mode;
    uint8_t node_id; /* the producer in source address mode, else the consumer */
    cv_address address;
    uint32_t value;
} cv_mpdo;

static inline cv_frame cv_mpdo_frame(uint32_t id, cv_mpdo mpdo)
{
    cv_frame frame = {.id = id, .length = CV_MPDO_LENGTH};
    frame.data[0] = mpdo.node_id | (mpdo.mode == CV_MPDO_SOURCE ? 0 : CV_MPDO_DESTINATION_FLAG);
    cv_put_le(&frame.data[1], 2, cv_index_of(mpdo.address));
    frame.data[3] = cv_sub_of(mpdo.address);
    cv_put_le(&frame.data[4], 4, mpdo.value);
    return frame;
}

static inline cv_mpdo cv_mpdo_of(const cv_frame *frame)
{
    const uint8_t first = frame->data[0];
    return (cv_mpdo){
        .mode = (first & CV_MPDO_DESTINATION_FLAG) != 0 ? CV_MPDO_DESTINATION : CV_MPDO_SOURCE,
        .node_id = first & (CV_MPDO_DESTINATION_FLAG - 1),
        .address = CV_AT(cv_get_le(&frame->data[1], 2), frame->data[3]),
        .value = (uint32_t)cv_get_le(&frame->data[4], 4),
    };
}

/* A row of the scanner list (7.5.2.39): `count` sub-indices from `first` on. */
static inline uint32_t cv_scanner_row(cv_address first, uint8_t count)
{
    return (uint32_t)count << 24 | first;
}

/* A row of the dispatching list (7.5.2.40). */
static inline uint64_t cv_dispatching_row(uint8_t producer, cv_address remote, cv_address local,
                                          uint8_t count)
{
    return (uint64_t)count << 56 | (uint64_t)local << 32 | (uint64_t)remote << 8 | producer;
}

#endif
