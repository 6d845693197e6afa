/*
 * Every kind of transfer, for the matrices of one transfer against another or against NMT.
 * cv_need_kinds() sees which of them work on this node by themselves. A check then breaks one off
 * with cv_begin_kind(), and judges a whole one with cv_expect_outcome().
 */
#ifndef SUITES_SDO_SUPPORT_KINDS_H
#define SUITES_SDO_SUPPORT_KINDS_H

#include "suites/sdo/support/server.h"

typedef struct cv_kind {
    const char *name; /* "block upload of 1008h:00" */
    bool is_write;
    bool in_blocks;
    unsigned manner; /* of a download that is not in blocks */

    cv_container box;     /* the entry, with the size of the data as its capacity */
    uint64_t numbers[2];  /* what is written to a number, in turns */
    const uint8_t *bytes; /* what was last written or read */
    size_t requests;      /* of a whole transfer */
} cv_kind;

typedef struct cv_kinds {
    cv_kind *items; /* valid until the check ends */
    size_t count;
    cv_kind *refused; /* the kinds that the node does not take, or need not */
    size_t refused_count;
} cv_kinds;

cv_kinds cv_need_kinds(cv_test *t);

/* A transfer of that kind with any entry and data, for cv_try_transfer(). */
cv_sdo cv_transfer_like(const cv_test *t, const cv_kind *kind, cv_address address,
                        const uint8_t *bytes, size_t size);

/* Makes the first `requests` requests, with other data than last time. SIZE_MAX makes all. */
cv_reply cv_begin_kind(cv_test *t, cv_kind *kind, size_t requests);

/* The transfer has ended well, and has given or left the right data. */
void cv_expect_outcome(cv_test *t, cv_kind *kind, cv_reply reply);

/* Whether a transfer can be left after that many requests: after the first two, or before the last.
 */
bool cv_is_stage(const cv_kind *kind, size_t requests);

/* Whether the server then takes any frame but an abort for a segment of a block. */
bool cv_is_within_block(const cv_kind *kind, size_t requests);

#endif
