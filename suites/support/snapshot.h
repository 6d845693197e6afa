/*
 * The values of a node's parameters at one moment, and the way back to them, for changes that
 * outlast a reset. Take a snapshot before the first write, and put it back in a deferred action.
 */
#ifndef SUITES_SUPPORT_SNAPSHOT_H
#define SUITES_SUPPORT_SNAPSHOT_H

#include "harness/engine/test.h"

typedef struct cv_snapshot {
    struct cv_setting *settings; /* ascending; valid until the check ends */
    size_t count;
} cv_snapshot;

/* Reads what can be both read and written, up to that index. Domains are left out. */
cv_snapshot cv_take_snapshot(cv_test *t, uint16_t last_index);

/* The first entry that now holds something else, or 0. */
cv_address cv_first_change(cv_test *t, const cv_snapshot *snapshot);

/* Writes what differs, in an order that CiA 301 allows. False if nothing did. */
bool cv_put_back(cv_test *t, const cv_snapshot *snapshot);

#endif
