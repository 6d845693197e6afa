/*
 * A timer in the node that one kind of frame, its trigger frame, keeps from running out: life
 * guarding, the SYNC watchdog, a heartbeat consumer. The node shows that it ran out by an EMCY or
 * by leaving Operational. Take a cv_watchdog from lost_master.h or sync_watchdog.h; then trigger it
 * and cv_expect_held(), or cv_withhold() the frame and judge the cv_expiry.
 */
#ifndef SUITES_SUPPORT_WATCHDOG_H
#define SUITES_SUPPORT_WATCHDOG_H

#include "suites/support/states.h"

enum {
    CV_COMMUNICATION_ERROR = 0x10, /* in the error register */

    /* Times at which a timer may overflow: 32 bits of nanoseconds, and 15 of milliseconds. */
    CV_PAST_32_BITS_MS = 4400,
    CV_PAST_15_BITS_MS = 0x8000 + 50
};

typedef struct cv_watchdog {
    cv_frame trigger_frame;
    uint64_t period_ns; /* a gap that the node must tolerate */
    bool sees_state;    /* cv_watch_state() is in force, or the frame is a guarding request */

    /* The checks that report a timer that runs out too early, and one that never does. */
    const char *early_owner;
    const char *late_owner; /* NULL where a node need not have the timer */
} cv_watchdog;

typedef struct cv_expiry {
    cv_seen last_trigger; /* before the gap */
    cv_seen emcy;         /* the EMCY, if one came */
    uint8_t state;        /* after the gap; Operational where the state cannot be seen */
    bool tripped;
} cv_expiry;

/* Enters Operational and sends the trigger frame `cycles` times at its period. Returns the last. */
cv_seen cv_trigger_watchdog(cv_test *t, const cv_watchdog *watchdog, unsigned cycles);

/* Triggers, then stays silent until an EMCY or for `gap_ns`, triggers once more, and looks at the
 * node.
 */
cv_expiry cv_withhold(cv_test *t, const cv_watchdog *watchdog, uint64_t gap_ns);

/* cv_withhold() that skips if nothing is seen and the node has no way to show the event. */
cv_expiry cv_await_trip(cv_test *t, const cv_watchdog *watchdog, uint64_t gap_ns);

/* The same for a check that builds on the event, or needs it as the control of a quiet spell. */
cv_expiry cv_need_trip(cv_test *t, const cv_watchdog *watchdog, uint64_t gap_ns);

/* Fails if there has been an EMCY since `after`, or the node has left Operational. */
void cv_expect_held(cv_test *t, const cv_watchdog *watchdog, cv_seen after, const char *when);

/* Sees the watchdog trip, recover and trip again, given a gap that trips it. */
void cv_expect_recovery(cv_test *t, const cv_watchdog *watchdog, uint64_t gap_ns);

/*
 * The next EMCY whose code names the bus as its cause: 81xxh, 82xxh or 8Fxxh. It is for checks that
 * last too long for a repetition to avoid the node's own errors.
 */
cv_seen cv_next_bus_emcy(cv_test *t, cv_seen after, uint64_t timeout_ns);
bool cv_is_bus_emcy(const cv_frame *emcy);

/* Fails with the message, and the error code, if the EMCY was `found`. */
void cv_expect_no_emcy(cv_test *t, cv_seen emcy, const char *message);

#endif
