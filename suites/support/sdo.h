/* What the SDO checks share: the entries that they work on, and proof that the server is well. */
#ifndef SUITES_SUPPORT_SDO_H
#define SUITES_SUPPORT_SDO_H

#include "harness/engine/test.h"

#define CV_SDO_PROTOCOLS "CiA 301, SDO protocols"
#define CV_SDO_ABORT_CODES "CiA 301, SDO abort codes"

/* Communication parameters and application entries that are harmless to change. */
bool cv_is_scratch(const cv_test *t, const cv_entry *entry);

/* One such entry of two to four bytes that takes a write, 1017h by preference. */
const cv_entry *cv_need_scratch_word(cv_test *t);

/* What an entry holds that the node uploads in at least `segments` segments. */
cv_reply cv_need_segmented_upload(cv_test *t, size_t segments);

/* Initiate a segmented transfer, and skip unless the server agrees. Both return its answer. */
cv_seen cv_need_open_upload(cv_test *t, cv_address address);
cv_seen cv_need_open_download(cv_test *t, cv_address address, size_t announced);

/* Sends `size` bytes of `value` as one segment, and returns the answer. */
cv_seen cv_exchange_segment(cv_test *t, uint8_t flags, uint64_t value, size_t size);

/* An upload of 1000h gives the device type again. `when` is "after the abort". */
void cv_expect_server_works(cv_test *t, const char *when);

/* An index at or after `from` that neither the description nor the node has. */
cv_address cv_need_absent_object(cv_test *t, uint16_t from);

#endif
