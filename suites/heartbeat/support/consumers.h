/*
 * The heartbeat consumers in 1016h, each watching a node that covet imitates. Begin with
 * cv_need_consumers(), set a slot with cv_set_consumer(), and work its watchdog with the verbs of
 * watchdog.h.
 */
#ifndef SUITES_HEARTBEAT_SUPPORT_CONSUMERS_H
#define SUITES_HEARTBEAT_SUPPORT_CONSUMERS_H

#include "suites/support/lost_master.h"

typedef struct cv_consumer {
    cv_watchdog watchdog;
    uint64_t time_ns; /* as the node has rounded it */
} cv_consumer;

/* Switches off every consumer, and returns how many both the node and its description have. */
unsigned cv_need_consumers(cv_test *t);

/* Needs cv_watch_state(). The heartbeat's period is a third of the time. */
cv_consumer cv_set_consumer(cv_test *t, unsigned slot, uint8_t producer, uint16_t time_ms);

#endif
