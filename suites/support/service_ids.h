/* The rules that CiA 301 repeats for the COB-IDs of TIME, EMCY and the EMCY consumers. */
#ifndef SUITES_SUPPORT_SERVICE_IDS_H
#define SUITES_SUPPORT_SERVICE_IDS_H

#include "harness/engine/test.h"

/* Tries another identifier, and nothing else, in an entry whose service is in use. */
void cv_expect_id_locked(cv_test *t, cv_address address);

/*
 * Writes a COB-ID with bit 29 to an entry whose service is off. The node must refuse it with the
 * proper code, or keep it. Returns whether it has kept it.
 */
bool cv_try_extended_id(cv_test *t, cv_address address, uint32_t cob_id);

/* Fails if the node's next frame on that identifier is a base frame. False if none comes. */
bool cv_expect_extended_frame(cv_test *t, cv_seen after, uint32_t id, uint64_t timeout_ns,
                              const char *what);

#endif
