/* The block transfers of the SDO client, which sdo.h describes, and their frames. */
#ifndef HARNESS_MASTER_SDO_BLOCK_H
#define HARNESS_MASTER_SDO_BLOCK_H

#include "harness/master/sdo.h"

/* First bytes, as the sender of the data and its receiver use them in either direction. */
enum {
    CV_BLOCK_SENDER = 0xC0,   /* initiation; with CV_BLOCK_END, the end of the data */
    CV_BLOCK_RECEIVER = 0xA0, /* initiation; with one of the three below, the other steps */
    CV_BLOCK_END = 0x01,
    CV_BLOCK_ACKNOWLEDGE = 0x02,
    CV_BLOCK_START = 0x03,

    CV_BLOCK_SIZED = 0x02, /* in the sender's initiation */
    CV_BLOCK_CRC = 0x04,   /* in both initiations */

    CV_BLOCK_LAST = 0x80, /* in a segment, beside its sequence number */
    CV_LARGEST_BLOCK = 127
};

cv_sdo cv_sdo_block_upload(uint32_t id, cv_address address, cv_block_way way);
cv_sdo cv_sdo_block_download(uint32_t id, cv_address address, const uint8_t *bytes, size_t size,
                             cv_block_way way);

/* For cv_sdo_take_answer(). False for an abort or a change of protocol, which are left to that. */
bool cv_block_take_answer(cv_sdo *sdo, const cv_frame *answer);

/* CRC-16 with the polynomial 1021h and the start value 0. */
uint16_t cv_block_crc(const uint8_t *bytes, size_t size);

/* An empty value still takes one segment. */
size_t cv_block_segment_count(size_t size);

/* Segment number `position`, from 0, of the data, under a sequence number within its block. */
cv_frame cv_block_segment(uint32_t id, uint8_t sequence, const uint8_t *bytes, size_t size,
                          size_t position);
cv_frame cv_block_end(uint32_t id, size_t size, uint16_t crc);
cv_frame cv_block_acknowledge(uint32_t id, uint8_t sequence, uint8_t next_block_size);

#endif
