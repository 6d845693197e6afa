/*
 * The heartbeat consumers in 1016h, each watching a node that covet imitates. Begin with
 * cv_need_consumers(), set a slot with cv_set_consumer(), and work its watchdog with the verbs of
 * watchdog.h.
 */
#ifndef SUITES_SUPPORT_CONSUMERS_H
#define SUITES_SUPPORT_CONSUMERS_H

#include "suites/support/lost_master.h"

typedef struct cv_consumer {
    cv_watchdog watchdog;
    uint64_t time_ns; /* as the node has rounded it */
} cv_consumer;

/* Switches off every consumer, and returns how many both the node and its description have. */
unsigned cv_need_consumers(cv_test *t);

/* Needs cv_watch_state(). The heartbeat's period is a third of the time. */
cv_consumer cv_set_consumer(cv_test *t, unsigned slot, uint8_t producer, uint16_t time_ms);

/* The same for the first absent node, with all that makes the event visible. */
cv_consumer cv_watch_producer(cv_test *t, unsigned slot, uint16_t time_ms);

/* Lets the heartbeat stop, in a check whose subject is not whether the node notices that. */
cv_expiry cv_need_heartbeat_event(cv_test *t, const cv_consumer *consumer);

#endif
