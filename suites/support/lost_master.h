/*
 * The two ways in which a node watches its master: life guarding and a heartbeat consumer. Each
 * cv_need_..._watchdog() sets one up in Pre-operational, or skips; watchdog.h works with the
 * result.
 */
#ifndef SUITES_SUPPORT_LOST_MASTER_H
#define SUITES_SUPPORT_LOST_MASTER_H

#include "suites/support/watchdog.h"

enum {
    CV_MASTER_LOST_AFTER = 3 /* periods without a trigger frame */
};

/* After cv_need_guarding(), in a check whose subject is not whether there is an answer at all. */
cv_guard_reply cv_need_guard_reply(cv_test *t);

/* Life guarding, as it is triggered by requests at that period. It sets nothing in the node. */
cv_watchdog cv_guarding_watchdog(const cv_test *t, uint64_t period_ns);

/* The same for a heartbeat consumer, as it is triggered by that producer. */
cv_watchdog cv_heartbeat_watchdog(uint8_t producer, uint64_t period_ns);

/* Where 1029h lets covet choose, has the loss show as a change to Pre-operational. */
void cv_make_loss_visible(cv_test *t);

cv_watchdog cv_need_guarding_watchdog(cv_test *t);
cv_watchdog cv_need_heartbeat_watchdog(cv_test *t);

/* `event` is "heartbeat event". It only warns: every code of CiA 301 for it is optional. */
void cv_expect_loss_reported(cv_test *t, cv_seen emcy, const char *event);

/* Withholds the frames from a node whose 1029h:01 is 0 or absent, and expects Pre-operational. */
void cv_expect_loss_ends_operational(cv_test *t, const cv_watchdog *watchdog, uint64_t gap_ns,
                                     const char *event);

/* The slots of 1016h count from 1, like their sub-indices. */
cv_address cv_consumer_at(unsigned slot);
uint32_t cv_consumer_entry(uint8_t producer, uint16_t time_ms);
cv_frame cv_heartbeat_of(uint8_t producer);

#endif
