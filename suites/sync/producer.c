/* The node as the producer of the SYNC. */
#include "suites/support/sync_producer.h"

static const cv_refusal invalid_value = {
    .specific = {CV_ABORT_VALUE, CV_ABORT_TOO_LOW, CV_ABORT_TOO_HIGH}};

static uint64_t usual_period_ns(const cv_test *t)
{
    return cv_scaled_ms(t, 100) * CV_MS;
}

static cv_seen need_sync(cv_test *t, cv_seen after, uint32_t id)
{
    const cv_seen sync = cv_next(t, after, id, 2 * usual_period_ns(t) + cv_patience_ns(t));
    if (!sync.found) {
        cv_blocked(t, "sync.producer-period", "the node produces no SYNC");
    }
    return sync;
}

static void producer_period(cv_test *t)
{
    const uint64_t period_ns = usual_period_ns(t);
    const uint32_t id = cv_need_sync_producer(t, period_ns, 0);
    const uint64_t cob_id = cv_get(t, CV_SYNC_COB_ID);
    if ((cob_id & CV_COB_ID_PRODUCER) == 0) {
        cv_expect_kept(t, CV_SYNC_COB_ID, cob_id | CV_COB_ID_PRODUCER);
    }
    cv_plot_begin(t, "SYNC producer", "Cycle", "Time from one SYNC to the next (ms)");
    cv_plot_nominal(t, "cycle period (1006h)", period_ns);
    const uint64_t mean_ns = cv_expect_period(t, "SYNC", cv_now(t), id, period_ns, 10);
    cv_figure_add(t, "period", cv_to_ms(mean_ns), "ms");
}

static void producer_long_period(cv_test *t)
{
    const uint32_t id = cv_need_sync_producer(t, usual_period_ns(t), 0);
    need_sync(t, cv_now(t), id);
    const uint64_t period_ns = 12 * usual_period_ns(t);
    cv_set(t, CV_CYCLE_PERIOD, period_ns / CV_US);
    cv_wait(t, 2 * usual_period_ns(t)); /* the cycle under way may end at the old period */
    cv_expect_period(t, "SYNC", cv_now(t), id, period_ns, 1);
}

static void producer_without_counter(cv_test *t)
{
    const uint32_t id = cv_need_sync_producer(t, usual_period_ns(t), 0);
    cv_seen sync = cv_now(t);
    for (unsigned cycle = 0; cycle < 2; cycle++) {
        sync = need_sync(t, sync, id);
        cv_expect_equal(t, "length of a SYNC without a counter", sync.frame.length, 0);
    }
}

static void producer_counter_wraps(cv_test *t)
{
    const unsigned overflow = 5;
    cv_need_writable(t, CV_SYNC_OVERFLOW, "SYNC counter");
    cv_prepare_sync(t);
    cv_settle(t);
    cv_seen sync = cv_now(t);
    const uint32_t id = cv_need_sync_producer(t, usual_period_ns(t) / 2, (uint8_t)overflow);
    for (unsigned cycle = 0; cycle <= 2 * overflow; cycle++) {
        sync = need_sync(t, sync, id);
        cv_expect_equal(t, "length of a SYNC with a counter", sync.frame.length, 1);
        cv_expect_equal(t, "SYNC counter", sync.frame.data[0], cycle % overflow + 1);
    }
}

static void producer_follows_state(cv_test *t)
{
    const uint64_t period_ns = usual_period_ns(t);
    const uint32_t id = cv_need_sync_producer(t, period_ns, 0);
    need_sync(t, cv_now(t), id);
    cv_enter(t, CV_OPERATIONAL);
    cv_expect_next(t, cv_now(t), id, 2 * period_ns, "SYNC in Operational");
    cv_enter(t, CV_STOPPED);
    cv_expect_silence(t, cv_now(t), id, 3 * period_ns, "SYNC in Stopped");
    cv_expect_next(t, cv_enter(t, CV_PRE_OPERATIONAL), id, 3 * period_ns, "SYNC after Stopped");
}

static void producer_switches_off(cv_test *t)
{
    const uint64_t period_ns = usual_period_ns(t);
    const uint32_t id = cv_need_sync_producer(t, period_ns, 0);
    need_sync(t, cv_now(t), id);
    cv_write(t, CV_CYCLE_PERIOD, 0);
    cv_settle(t);
    cv_expect_silence(t, cv_now(t), id, 3 * period_ns, "SYNC with 1006h at 0");
    cv_write(t, CV_CYCLE_PERIOD, period_ns / CV_US);
    cv_expect_next(t, cv_now(t), id, 3 * period_ns, "SYNC once 1006h is set again");
    cv_write(t, CV_SYNC_COB_ID, cv_get(t, CV_SYNC_COB_ID) & ~(uint64_t)CV_COB_ID_PRODUCER);
    cv_settle(t);
    cv_expect_silence(t, cv_now(t), id, 3 * period_ns, "SYNC with bit 30 of 1005h clear");
}

static void counter_reserved_refused(cv_test *t)
{
    static const uint8_t reserved[] = {1, 241, 255};
    cv_need_writable(t, CV_SYNC_OVERFLOW, "SYNC counter");
    cv_prepare_sync(t);
    for (size_t i = 0; i < CV_COUNT(reserved); i++) {
        cv_expect_refusal(t, cv_say(t, "the reserved value %u in 1019h", reserved[i]),
                          cv_try_write(t, CV_SYNC_OVERFLOW, reserved[i]), invalid_value);
    }
    cv_set(t, CV_SYNC_OVERFLOW, 5); /* the control: it does not refuse every value */
}

static void counter_locked_by_period(cv_test *t)
{
    cv_need_writable(t, CV_SYNC_OVERFLOW, "SYNC counter");
    cv_prepare_sync(t);
    cv_set(t, CV_CYCLE_PERIOD, 10 * usual_period_ns(t) / CV_US);
    cv_expect_refusal(t, "a change of 1019h while 1006h is not 0",
                      cv_try_write(t, CV_SYNC_OVERFLOW, 5),
                      (cv_refusal){.specific = {CV_ABORT_DEVICE_STATE}});
    cv_set(t, CV_CYCLE_PERIOD, 0);
    cv_set(t, CV_SYNC_OVERFLOW, 5); /* the control: it was the period that stood in the way */
}

#define PRODUCER "CiA 301, objects 1005h and 1006h"
#define COUNTER "CiA 301, object 1019h"

static const cv_check checks[] = {
    {"sync.producer-period", producer_period,
     "A node that takes bit 30 of 1005h sends the SYNC at the period of 1006h", PRODUCER,
     "Synchronization 02"},
    {"sync.producer-long-period", producer_long_period, "A period above one second is kept too",
     PRODUCER, NULL},
    {"sync.producer-without-counter", producer_without_counter,
     "With 1019h at 0 the SYNC has no data", COUNTER, "Synchronization 06"},
    {"sync.producer-counter-wraps", producer_counter_wraps,
     "The SYNC counter runs from 1 to the value of 1019h, and again", COUNTER,
     "Synchronization 07"},
    {"sync.producer-follows-state", producer_follows_state,
     "The SYNC is produced in Pre-operational and Operational, and not in Stopped",
     "CiA 301, NMT states and communication objects", "State 02,State 03,State 04"},
    {"sync.producer-switches-off", producer_switches_off,
     "1006h at 0, or bit 30 of 1005h clear, ends the SYNC", PRODUCER, NULL},
    {"sync.counter-reserved-refused", counter_reserved_refused,
     "The reserved values of 1019h are refused", COUNTER, "Synchronization 05"},
    {"sync.counter-locked-by-period", counter_locked_by_period,
     "1019h cannot change while 1006h is not 0", COUNTER, "Synchronization 09"},
};

CV_CHECKS(sync_producer, checks);
