/*
 * Identifiers at the boundaries of what a COB-ID may hold, and frames that a sloppy filter takes
 * for another. An identifier here has CV_COB_ID_EXTENDED if it is one of 29 bits. The lists are
 * valid until the check ends, are shorter on a real clock, and skip unless the bus is the node's.
 */
#ifndef SUITES_SUPPORT_IDENTIFIERS_H
#define SUITES_SUPPORT_IDENTIFIERS_H

#include "harness/engine/test.h"

typedef struct cv_ids {
    uint32_t *items;
    size_t count;
} cv_ids;

/* Odd and even ones across the free ranges, without those that the node's COB-IDs hold. */
cv_ids cv_boundary_ids(cv_test *t);

/* One that needs 29 bits, and one that would fit into 11. */
cv_ids cv_extended_ids(cv_test *t);

/* Judges the abort with which a node without extended frames refuses bit 29. */
void cv_expect_extended_refused(cv_test *t, cv_reply reply);

void cv_address_frame(cv_frame *frame, uint32_t id);

/* cv_next() for an identifier of either length. */
cv_seen cv_next_on(cv_test *t, cv_seen after, uint32_t id, uint64_t timeout_ns);

/* "181h" or "the 29-bit identifier 00000181h". */
const char *cv_id_text(cv_test *t, uint32_t id);

typedef struct cv_lookalike {
    cv_frame frame;
    const char *name; /* a noun: "a remote frame" */
} cv_lookalike;

typedef struct cv_lookalikes {
    cv_lookalike *items;
    size_t count;
} cv_lookalikes;

/* The frame with one bit of its identifier changed, as a remote frame, and as an extended one. */
cv_lookalikes cv_lookalikes_of(cv_test *t, cv_frame frame);

#endif
