/*
 * The SYNC watchdog, which CiA 301 leaves to the vendor and which vendor suites hold to a figure.
 * Set it up with cv_need_sync_watchdog(), and give the result to cv_need_sync_timeout() or to the
 * verbs of watchdog.h.
 */
#ifndef SUITES_SUPPORT_SYNC_WATCHDOG_H
#define SUITES_SUPPORT_SYNC_WATCHDOG_H

#include "suites/support/watchdog.h"

enum {
    CV_LONGEST_SYNC_GAP = 10 /* in periods: a node that holds this long has no watchdog */
};

/* Sets 1006h to the watchdog's period, with a synchronous TPDO where the node has one. */
cv_watchdog cv_need_sync_watchdog(cv_test *t);

/* Sends the SYNC at the watchdog's period, and fails on any error from the very first on. */
void cv_expect_sync_holds(cv_test *t, const cv_watchdog *watchdog, unsigned cycles,
                          const char *when);

/* Withholds the SYNC, and skips if the node does not mind. It must have been seen to hold. */
cv_expiry cv_need_sync_expiry(cv_test *t, const cv_watchdog *watchdog, uint64_t gap_ns);

/* The gap between two SYNCs at which it trips, with a plot. Skips if the node has no watchdog. */
uint64_t cv_need_sync_timeout(cv_test *t, const cv_watchdog *watchdog);

/* An action without a context, which sets up a TPDO that follows every SYNC. */
void cv_need_sync_tpdo(cv_test *t, void *context);

#endif
