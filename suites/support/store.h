/*
 * Storing and restoring without loss. What a node has stored cannot be read, so covet takes the
 * values after a reset for it. After the check it restores the defaults, and if those differ from
 * what it found, writes that and stores it. Entries that the description lacks or that cannot be
 * read are beyond this.
 *
 * A check begins with cv_need_store(), writes its values, calls cv_store_and_reset(), and judges
 * each with cv_expect_came_back().
 */
#ifndef SUITES_SUPPORT_STORE_H
#define SUITES_SUPPORT_STORE_H

#include "suites/support/snapshot.h"
#include "suites/support/states.h"

#define CV_STORE_OWNERS "store.all-keeps-values,store.communication-keeps-values"
#define CV_STORE_SOURCE "CiA 301 4.2, 7.5.2.13"

/* Sub-indices of 1010h and 1011h. */
typedef enum cv_group {
    CV_GROUP_ALL = 1,
    CV_GROUP_COMMUNICATION = 2,
    CV_GROUP_APPLICATION = 3
} cv_group;

/* The bits that an entry of 1010h reads as. 1011h has the first. */
enum {
    CV_STORES_ON_COMMAND = 0x01,
    CV_STORES_AUTONOMOUSLY = 0x02
};

typedef struct cv_store {
    cv_group group;
    bool restores;
    cv_snapshot found;
} cv_store;

/* Whether the entry of 1010h or 1011h says that the node acts on command. */
bool cv_acts_on_command(cv_test *t, cv_address command);

/* Whether the node says that it stores communication parameters by itself. */
bool cv_stores_autonomously(cv_test *t);

/* Skips unless the node stores that group. It resets the node, so call it before any write. */
const cv_store *cv_need_store(cv_test *t, cv_group group);

/* The same for the smallest group that holds the communication parameters and can be restored. */
const cv_store *cv_need_communication_store(cv_test *t);

/* Writes the signature to an entry of 1010h or 1011h, and waits until the node listens again. */
cv_reply cv_try_signature(cv_test *t, cv_address command);

/* Prepares a check: stores, and resets the node. Returns the boot-up. */
cv_seen cv_store_and_reset(cv_test *t, const cv_store *store);

/* Reset node that also brings back a node-ID which has gone with the stored values. */
void cv_reset_after_restore(cv_test *t);

/*
 * Whether an entry has the value that was stored. CiA 301 lets the vendor choose what is stored,
 * so the value from before only warns. A third one fails.
 */
bool cv_expect_came_back(cv_test *t, cv_address address, uint64_t stored, uint64_t before);

#endif
