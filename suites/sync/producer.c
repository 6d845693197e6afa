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
    /* Past 32 bits of nanoseconds. What is left of an overflow would show as two early SYNCs. */
    if (cv_walks_all(t) && cv_try_write(t, CV_CYCLE_PERIOD, 4400000).status == CV_SDO_DONE) {
        const uint64_t longest_ns = cv_get(t, CV_CYCLE_PERIOD) * CV_US;
        const cv_seen first = cv_expect_next(t, cv_now(t), id, 2 * longest_ns, "SYNC");
        const cv_seen early = cv_next(t, first, id, longest_ns / 10);
        if (early.found) {
            cv_expect_cycle(t, "SYNC", cv_between(first, early), longest_ns);
        }
    }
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

static void producer_sends_own_tpdo(cv_test *t)
{
    const cv_frame foreign = cv_prepare_sync(t);
    const cv_pdo tpdo = cv_need_pdo(t, CV_TPDO, (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
    const cv_seen start = cv_enter(t, CV_OPERATIONAL);
    cv_wait_after(t, cv_send(t, foreign), cv_settle_ns(t));
    cv_send(t, foreign);
    cv_control(t, "sync.every-cycle", cv_next(t, start, tpdo.id, cv_patience_ns(t)).found,
               "TPDO after covet's SYNC");
    cv_enter(t, CV_PRE_OPERATIONAL);
    const uint32_t id = cv_need_sync_producer(t, usual_period_ns(t) / 2, 0);
    cv_enter(t, CV_OPERATIONAL);
    cv_seen sync = need_sync(t, cv_now(t), id); /* the first may only begin the count */
    for (unsigned cycle = 0; cycle < 2; cycle++) {
        sync = need_sync(t, sync, id);
        cv_expect_next(t, sync, tpdo.id, usual_period_ns(t),
                       "TPDO of type 1 after the node's own SYNC");
    }
}

typedef struct {
    const char *name;
    cv_address address; /* whose `bits` are cleared and set again; 0 for a visit to Stopped */
    uint32_t bits;
    cv_nmt_state next;
} restart;

static void restart_counter(cv_test *t, void *context)
{
    const restart *way = context;
    const uint32_t id = cv_need_sync_producer(t, usual_period_ns(t) / 2, 10);
    need_sync(t, need_sync(t, cv_now(t), id), id);
    const uint64_t held = way->address != 0 ? cv_get(t, way->address) : 0;
    if (way->address != 0) {
        cv_set(t, way->address, held & ~(uint64_t)way->bits);
        cv_settle(t);
    } else {
        cv_enter(t, CV_STOPPED);
    }
    const cv_seen paused = cv_now(t);
    if (way->address != 0) {
        cv_set(t, way->address, held);
    } else {
        cv_enter(t, way->next);
    }
    cv_expect_equal(t, cv_say(t, "counter of the first SYNC after %s", way->name),
                    need_sync(t, paused, id).frame.data[0], 1);
}

static void producer_counter_restarts(cv_test *t)
{
    restart ways[] = {
        {"going from Stopped to Pre-operational", .next = CV_PRE_OPERATIONAL},
        {"going from Stopped to Operational", .next = CV_OPERATIONAL},
        {"1006h was 0", .address = CV_CYCLE_PERIOD, .bits = UINT32_MAX},
        {"bit 30 of 1005h was clear", .address = CV_SYNC_COB_ID, .bits = CV_COB_ID_PRODUCER}};
    cv_need_writable(t, CV_SYNC_OVERFLOW, "SYNC counter");
    cv_sweep(t, restart_counter, ways, CV_COUNT(ways), sizeof *ways, "");
}

static void producer_identifier_locked(cv_test *t)
{
    cv_need_sync_producer(t, usual_period_ns(t), 0);
    const uint64_t cob_id = cv_get(t, CV_SYNC_COB_ID);
    const cv_reply reply =
        cv_try_write(t, CV_SYNC_COB_ID, (cob_id & ~(uint64_t)CV_ID_MASK) | cv_free_id(t));
    if (reply.status == CV_SDO_DONE) {
        cv_fail_since(t, CV_EDITION_4_2,
                      "the identifier can be changed while the node produces the SYNC");
    } else {
        cv_expect_value(t, CV_SYNC_COB_ID, cob_id, "after a refused write");
    }
}

#define PRODUCER "CiA 301 4.2, 7.5.2.5 and 7.5.2.6, objects 1005h and 1006h"
#define COUNTER "CiA 301 4.2, 7.5.2.22, object 1019h"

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
     "CiA 301 4.2, 7.3.2.2.5, NMT states and communication objects", "State 02,State 03,State 04"},
    {"sync.producer-switches-off", producer_switches_off,
     "1006h at 0, or bit 30 of 1005h clear, ends the SYNC", PRODUCER, NULL},
    {"sync.counter-reserved-refused", counter_reserved_refused,
     "The reserved values of 1019h are refused", "The CiA's test tool, case Synchronization 05",
     "Synchronization 05"},
    {"sync.counter-locked-by-period", counter_locked_by_period,
     "1019h cannot change while 1006h is not 0", COUNTER, "Synchronization 09"},
    {"sync.producer-sends-own-tpdo", producer_sends_own_tpdo,
     "The node's own SYNC sends its synchronous TPDOs", "CiA 301 4.2, 7.2.2.2", NULL},
    {"sync.producer-counter-restarts", producer_counter_restarts,
     "The counter begins at 1 after Stopped, and when the SYNC is switched on again",
     "CiA 301 4.2, 7.2.5.2.2, 7.5.2.5 and 7.5.2.6", NULL},
    {"sync.producer-identifier-locked", producer_identifier_locked,
     "A node that produces the SYNC refuses another identifier for it", "CiA 301 4.2, 7.5.2.5",
     NULL},
};

CV_CHECKS(sync_producer, checks);
