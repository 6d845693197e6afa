/* Two EMCYs at will, for the inhibit time: a short RPDO raises an error, and a whole one ends it.
 */
#ifndef SUITES_SUPPORT_EMCY_PAIR_H
#define SUITES_SUPPORT_EMCY_PAIR_H

#include "harness/engine/test.h"

/* Sees both come with 1015h at 0, or skips. Returns the whole RPDO, in Pre-operational. */
cv_frame cv_need_emcy_pair(cv_test *t);

/* Sends the short RPDO and the whole one, and returns the first. */
cv_seen cv_raise_and_clear(cv_test *t, cv_frame whole);

/* Starts the node, and expects both, no closer than the inhibit time. Returns their gap. */
cv_span cv_expect_emcy_gap(cv_test *t, cv_frame whole, uint64_t inhibit_ms);

#endif
