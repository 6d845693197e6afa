/* The heartbeat consumers in 1016h, each watching a node that covet imitates. */
#ifndef SUITES_SUPPORT_CONSUMERS_H
#define SUITES_SUPPORT_CONSUMERS_H

#include "suites/support/watchdog.h"

typedef struct cv_consumer {
    cv_watchdog watchdog;
    uint64_t time_ns; /* as the node has rounded it */
} cv_consumer;

/* Switches off every consumer, and returns how many both the node and its description have. */
unsigned cv_need_consumers(cv_test *t);

/* Slots count from 1, like their sub-indices. */
cv_address cv_consumer_at(unsigned slot);
uint32_t cv_consumer_entry(uint8_t producer, uint16_t time_ms);
cv_frame cv_heartbeat_of(uint8_t producer);

/* Needs cv_watch_state(). The heartbeat's period is a third of the time. */
cv_consumer cv_set_consumer(cv_test *t, unsigned slot, uint8_t producer, uint16_t time_ms);

/* A gap after which the consumer has surely timed out. */
uint64_t cv_overdue_ns(const cv_test *t, const cv_consumer *consumer);

#endif
