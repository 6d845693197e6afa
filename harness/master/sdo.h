/*
 * The SDO client, for expedited, segmented and block transfers: answers go in, requests come out.
 * It knows no bus and no clock, so that many transfers can run side by side.
 *
 * Make a cv_sdo with cv_sdo_upload(), cv_sdo_download() or their twins in sdo_block.h. While it is
 * CV_SDO_BUSY, do what `turn` says. The caller owns the cv_sdo and frees its `data`. The frame
 * builders at the end check nothing, so that a check can send what a client must not.
 */
#ifndef HARNESS_MASTER_SDO_H
#define HARNESS_MASTER_SDO_H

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
    CV_SDO_BUSY,
    CV_SDO_DONE,
    CV_SDO_ABORTED,   /* by the server */
    CV_SDO_VIOLATION, /* the server broke the protocol; `request` is the abort to send */
    CV_SDO_TIMEOUT    /* `request` is the abort to send */
} cv_sdo_status;

/* What a busy transfer needs next. All but block transfers only ever ask. */
typedef enum cv_sdo_turn {
    CV_SDO_ASK,   /* send `request`, then call cv_sdo_take_answer() or cv_sdo_time_out() */
    CV_SDO_TELL,  /* send `request`, which gets no answer, then call cv_sdo_sent() */
    CV_SDO_LISTEN /* send nothing: a further frame of the server is due */
} cv_sdo_turn;

typedef enum cv_block_phase {
    CV_NO_BLOCKS,
    CV_BLOCK_INITIATION,
    CV_BLOCK_SEGMENTS,
    CV_BLOCK_ENDING
} cv_block_phase;

/* How a block transfer is made, and what is to go wrong in it. */
typedef struct cv_block_way {
    bool crc;
    uint8_t block_size;  /* uploads: 0 is the largest */
    uint8_t threshold;   /* uploads: the server may change protocol up to this many bytes */
    size_t lost_segment; /* counted from 1, this one is lost once on its way; 0 for none */
    bool wrong_crc;      /* downloads */
    bool without_size;   /* downloads */
} cv_block_way;

typedef struct cv_sdo {
    cv_sdo_status status;
    cv_sdo_turn turn;
    bool is_write;
    cv_frame request;
    cv_address address;

    cv_text data;  /* what is to be downloaded, or has been uploaded */
    bool accepted; /* the server has agreed to the initiation */
    bool expedited;
    bool sized; /* an upload's size was indicated */
    uint32_t abort_code;
    cv_address abort_address;
    char violation[128];
    char expected[24]; /* and `observed`: set where a block transfer meets a wrong number */
    char observed[24];

    struct {
        cv_block_phase phase;
        cv_block_way way;   /* with the block size that is in force */
        bool crc;           /* both sides have agreed on it */
        bool switched;      /* the server has gone over to an ordinary upload */
        size_t position;    /* of the next segment that the receiver lacks, from 0 */
        unsigned sequence;  /* the present block's last number so far */
        unsigned intact;    /* its segments before the first lost one */
        unsigned fruitless; /* blocks in a row of which the server took nothing */
    } block;

    size_t unsized_limit; /* the caller's bound on an upload that announces no size; 0 for none */
    unsigned empty_segments; /* in a row */
    size_t announced;
    size_t offset;
    uint8_t toggle;
} cv_sdo;

/* `id` is the identifier of the requests. Free `data` when the transfer is of no more use. */
cv_sdo cv_sdo_upload(uint32_t id, cv_address address);
cv_sdo cv_sdo_download(uint32_t id, cv_address address, const uint8_t *bytes, size_t size,
                       unsigned manner);

void cv_sdo_take_answer(cv_sdo *sdo, const cv_frame *answer);
void cv_sdo_sent(cv_sdo *sdo);
void cv_sdo_time_out(cv_sdo *sdo);

/* Ends the transfer as CV_SDO_VIOLATION, with an abort of that code as its request. */
CV_PRINTF(3) void cv_sdo_reject(cv_sdo *sdo, uint32_t code, const char *format, ...);

/* The number of bytes beyond which an upload counts as endless, whatever it has announced. */
size_t cv_sdo_upload_limit(const cv_sdo *sdo);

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
