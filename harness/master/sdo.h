/*
 * The SDO client for expedited and segmented transfers: answers go in, requests come out. It knows
 * no bus and no clock, so that many transfers can run side by side.
 */
#ifndef HARNESS_MASTER_SDO_H
#define HARNESS_MASTER_SDO_H

#include <stdbool.h>

#include <covet/frame.h>

#include "harness/base/text.h"
#include "harness/canopen/address.h"

/* In bytes. It ends an upload from a server that never sends its last segment. */
enum {
    CV_LARGEST_UPLOAD = 1 << 20
};

/* The first byte of a frame: the command specifier, and the flags that go with it. */
enum {
    CV_SDO_SPECIFIER = 0xE0,
    CV_SDO_DOWNLOAD_SEGMENT = 0x00,
    CV_SDO_DOWNLOAD = 0x20,
    CV_SDO_UPLOAD = 0x40,
    CV_SDO_UPLOAD_SEGMENT = 0x60,
    CV_SDO_ABORT = 0x80,

    CV_SDO_UPLOAD_SEGMENT_ANSWER = 0x00,
    CV_SDO_DOWNLOAD_SEGMENT_ANSWER = 0x20,
    CV_SDO_UPLOAD_ANSWER = 0x40,
    CV_SDO_DOWNLOAD_ANSWER = 0x60,

    CV_SDO_SIZED = 0x01,
    CV_SDO_EXPEDITED = 0x02,
    CV_SDO_LAST = 0x01,
    CV_SDO_TOGGLE = 0x10,
    CV_SDO_SEGMENT_BYTES = 7
};

/* How a download is made. 0 is the usual way: expedited where the data fits, and with its size. */
enum {
    CV_SDO_IN_SEGMENTS = 0x01,
    CV_SDO_WITHOUT_SIZE = 0x02
};

typedef enum cv_sdo_status {
    CV_SDO_BUSY, /* `request` is to be sent */
    CV_SDO_DONE,
    CV_SDO_ABORTED,   /* by the server */
    CV_SDO_VIOLATION, /* the server broke the protocol; `request` is the abort to send */
    CV_SDO_TIMEOUT    /* `request` is the abort to send */
} cv_sdo_status;

typedef struct cv_sdo {
    cv_sdo_status status;
    cv_frame request;
    cv_address address;

    cv_text data;  /* what is to be downloaded, or has been uploaded */
    bool accepted; /* the server has agreed to the initiation */
    bool expedited;
    bool sized; /* an upload's size was indicated */
    uint32_t abort_code;
    cv_address abort_address;
    char violation[128];

    size_t announced;
    size_t offset;
    uint8_t toggle;
} cv_sdo;

/* `id` is the identifier of the requests. Free `data` when the transfer is of no more use. */
cv_sdo cv_sdo_upload(uint32_t id, cv_address address);
cv_sdo cv_sdo_download(uint32_t id, cv_address address, const uint8_t *bytes, size_t size,
                       unsigned manner);

void cv_sdo_take_answer(cv_sdo *sdo, const cv_frame *answer);
void cv_sdo_time_out(cv_sdo *sdo);

/* What has been uploaded, as a number. Bytes beyond the eighth are left out. */
uint64_t cv_sdo_number(const cv_sdo *sdo);

/* How long a server may take to answer: storing and restoring take longer. */
uint64_t cv_sdo_usual_timeout_ns(cv_address address);

/* A frame that names an entry, such as an initiation or an abort, and the parts of one. */
cv_frame cv_sdo_frame(uint32_t id, uint8_t command, cv_address address, uint32_t value);
cv_address cv_sdo_frame_address(const cv_frame *frame);
uint32_t cv_sdo_frame_value(const cv_frame *frame);

/* A download segment of up to seven bytes. `flags` are CV_SDO_TOGGLE and CV_SDO_LAST. */
cv_frame cv_sdo_segment(uint32_t id, uint8_t flags, const uint8_t *bytes, size_t size);

#endif
