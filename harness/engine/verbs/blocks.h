/*
 * Verbs for SDO block transfers. They fail the check where the server breaks the protocol, and
 * return its abort like the other transfers.
 */
#ifndef HARNESS_ENGINE_VERBS_BLOCKS_H
#define HARNESS_ENGINE_VERBS_BLOCKS_H

#include "harness/engine/verbs/transfer.h"
#include "harness/master/sdo_block.h"

/* How a transfer is made, and what is to go wrong in it. */
typedef struct cv_block_way {
    bool crc;
    uint8_t block_size;  /* uploads: 0 is the largest */
    uint8_t threshold;   /* uploads: the server may change protocol up to this many bytes */
    size_t lost_segment; /* counted from 1, this one is lost once on its way; 0 for none */
    bool wrong_crc;      /* downloads */
} cv_block_way;

typedef struct cv_block_reply {
    cv_reply reply;
    bool crc;      /* both sides agreed on it */
    bool switched; /* the server answered with an ordinary upload */
} cv_block_reply;

cv_block_reply cv_try_block_upload(cv_test *t, cv_address address, cv_block_way way);

/* What it changes is put back after the check. */
cv_block_reply cv_try_block_download(cv_test *t, cv_address address, const uint8_t *bytes,
                                     size_t size, cv_block_way way);

/* Sends the initiation of an upload, and returns the answer. */
cv_seen cv_open_block_upload(cv_test *t, cv_address address, uint8_t block_size);

#endif
