/* What a SYNC consumer does when the SYNC stays away for longer than 1006h. */
#include "suites/support/sync_watchdog.h"

#define ON_TIME "although every SYNC is on time"

static void hold_briefly(cv_test *t, void *watchdog)
{
    cv_expect_sync_holds(t, watchdog, 3, ON_TIME);
}

static cv_watchdog need_holding_watchdog(cv_test *t)
{
    cv_watchdog watchdog = cv_need_sync_watchdog(t);
    cv_precondition(t, "sync.watchdog-holds", hold_briefly, &watchdog);
    return watchdog;
}

/* The control of the checks that expect no error: there is a watchdog that could report one. */
static void need_expiry(cv_test *t, const cv_watchdog *watchdog)
{
    cv_need_sync_expiry(t, watchdog, CV_LONGEST_SYNC_GAP * watchdog->period_ns);
}

static void watchdog_holds(cv_test *t)
{
    const cv_watchdog watchdog = cv_need_sync_watchdog(t);
    cv_expect_sync_holds(t, &watchdog, 10, ON_TIME);
    need_expiry(t, &watchdog);
}

static void watchdog_trips(cv_test *t)
{
    const cv_watchdog watchdog = cv_need_sync_watchdog(t);
    const uint64_t timeout_ns = cv_need_sync_timeout(t, &watchdog);
    cv_expect_at_least(t, "SYNC time-out", (cv_span){.ns = timeout_ns}, watchdog.period_ns);
}

static void watchdog_follows_period(cv_test *t)
{
    const cv_watchdog watchdog = need_holding_watchdog(t);
    need_expiry(t, &watchdog);
    cv_enter(t, CV_PRE_OPERATIONAL);
    const uint64_t long_period_ns = 12 * watchdog.period_ns;
    cv_set(t, CV_CYCLE_PERIOD, long_period_ns / CV_US);
    const cv_seen last = cv_trigger_watchdog(t, &watchdog, 2);
    cv_wait_after(t, last, long_period_ns);
    cv_expect_held(t, &watchdog, last,
                   cv_say(t, "within a cycle period of %.0f ms", cv_to_ms(long_period_ns)));
}

static void watchdog_off_at_zero(cv_test *t)
{
    const cv_watchdog watchdog = need_holding_watchdog(t);
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_set(t, CV_CYCLE_PERIOD, 0);
    const cv_seen last = cv_trigger_watchdog(t, &watchdog, 2);
    cv_wait(t, CV_LONGEST_SYNC_GAP * watchdog.period_ns);
    cv_expect_held(t, &watchdog, last, "without SYNC although 1006h is 0");
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_set(t, CV_CYCLE_PERIOD, watchdog.period_ns / CV_US);
    need_expiry(t, &watchdog);
}

static void watchdog_recovers(cv_test *t)
{
    const cv_watchdog watchdog = need_holding_watchdog(t);
    cv_expect_recovery(t, &watchdog, CV_LONGEST_SYNC_GAP * watchdog.period_ns);
}

#define PERIOD "CiA 301 4.2, 7.5.2.6, object 1006h"

static const cv_check checks[] = {
    {"sync.watchdog-holds", watchdog_holds, "A SYNC at the period of 1006h causes no error", PERIOD,
     NULL},
    {"sync.watchdog-trips", watchdog_trips,
     "A missing SYNC is noticed, and no sooner than 1006h; the factor is the vendor's choice",
     PERIOD, NULL},
    {"sync.watchdog-follows-period", watchdog_follows_period,
     "The watchdog follows a new cycle period, also one above a second", PERIOD, NULL},
    {"sync.watchdog-off-at-zero", watchdog_off_at_zero,
     "With 1006h at 0 a missing SYNC is no error", PERIOD, "Synchronization 04"},
    {"sync.watchdog-recovers", watchdog_recovers,
     "The error ends when the SYNC is back, and the next gap is reported again",
     "CiA 301 4.2, 7.5.2.6, object 1006h and emergency state transitions", NULL},
};

CV_CHECKS(sync_watchdog, checks);
