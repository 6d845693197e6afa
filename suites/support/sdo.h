/*
 * Entries to make SDO transfers on, for a check whose subject is the transfer and not the entry.
 * Each cv_need_ verb tries the described entries on the node, and skips if none will do.
 */
#ifndef SUITES_SUPPORT_SDO_H
#define SUITES_SUPPORT_SDO_H

#include "harness/engine/test.h"

#define CV_SDO_PROTOCOLS "CiA 301 4.2, 7.2.4.3"
#define CV_SDO_ABORT_CODES "CiA 301 4.2, 7.2.4.3.17"

/* Communication parameters and application entries that are harmless to change. */
bool cv_is_scratch(const cv_test *t, const cv_entry *entry);

/* One such entry of two to four bytes that takes a write, 1017h by preference. */
const cv_entry *cv_need_scratch_word(cv_test *t);

/* What an entry holds that the node uploads in at least `segments` segments. */
cv_reply cv_need_segmented_upload(cv_test *t, size_t segments);

/* cv_bare_download() of a number, in at most 8 bytes: the engine does not put it back. */
cv_reply cv_bare_write(cv_test *t, cv_address address, uint64_t value, size_t size);

#endif
