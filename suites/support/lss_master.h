/*
 * The LSS requests that find a node again whose node-ID a check or a restore has changed. They go
 * to every slave, so call cv_need_empty_bus() first. None of them judges.
 */
#ifndef SUITES_SUPPORT_LSS_MASTER_H
#define SUITES_SUPPORT_LSS_MASTER_H

#include "harness/engine/test.h"
#include "harness/master/lss.h"

/* What a boot or a write to non-volatile memory may take. */
#define CV_LSS_SLOW_NS (10 * CV_SECOND)

/* Sends a request that has no answer, and gives the node time to take it. */
cv_seen cv_lss_tell(cv_test *t, cv_frame request);
cv_seen cv_lss_switch(cv_test *t, cv_lss_state state);

/* The answer, or one that is not `found`. */
cv_seen cv_lss_try(cv_test *t, cv_frame request);

/* The inquiry of the node-ID. */
cv_frame cv_lss_inquiry(void);

/*
 * Whether the node is in the configuration state: its answer to that inquiry, or else to the one of
 * the vendor-ID. Each gets `timeout_ns`.
 */
cv_seen cv_lss_try_inquiries(cv_test *t, uint64_t timeout_ns);

/* Switches to the configuration state until an inquiry is answered, and returns that answer. */
cv_seen cv_lss_try_reach(cv_test *t);

/* Gives the node the node-ID that covet knows, whichever it has now. False if that fails. */
bool cv_lss_try_bring_back(cv_test *t, bool store);

#endif
