/*
 * Stored timers must also run: a node sets its services up by other code at a boot than at a
 * write. Each is seen to work before the store, so that only the store is on trial.
 */
#include "suites/support/emcy_pair.h"
#include "suites/support/store.h"

typedef struct {
    cv_pdo tpdo;
    cv_pdo_setup setup;
} timed_tpdo;

/* A change of the data may send the TPDO before its event timer does. */
static void expect_tpdo_timing(cv_test *t, void *context)
{
    const timed_tpdo *timed = context;
    const uint64_t inhibit_ns = timed->setup.inhibit_time_100us * (100 * CV_US);
    const uint64_t timer_ns = timed->setup.event_timer_ms * CV_MS;
    const uint64_t timeout_ns = inhibit_ns + timer_ns + cv_patience_ns(t);
    const char *what = "TPDO by its event timer";
    cv_seen last = cv_expect_next(t, cv_enter(t, CV_OPERATIONAL), timed->tpdo.id, timeout_ns, what);
    last = cv_expect_next(t, last, timed->tpdo.id, timeout_ns, what);
    for (unsigned gap = 0; gap < 2; gap++) {
        const cv_seen next = cv_expect_next(t, last, timed->tpdo.id, timeout_ns, what);
        if (inhibit_ns != 0) {
            cv_expect_at_least(t, "gap under the inhibit time", cv_between(last, next), inhibit_ns);
        } else if (cv_get_le(last.frame.data, 8) == cv_get_le(next.frame.data, 8)) {
            cv_expect_cycle(t, what, cv_between(last, next), timer_ns);
        }
        last = next;
    }
    cv_enter(t, CV_PRE_OPERATIONAL);
}

typedef struct {
    const cv_store *store;
    const char *name;
    cv_pdo_setup setup; /* all 0 for the heartbeat */
} timer;

static void expect_heartbeat(cv_test *t, void *context)
{
    cv_expect_period(t, "heartbeat", cv_now(t), cv_error_control_id(t),
                     *(const uint16_t *)context * CV_MS, 2);
}

static void heartbeat_runs(cv_test *t, const cv_store *store)
{
    uint16_t period_ms = cv_scaled_ms(t, 80);
    cv_set(t, CV_HEARTBEAT_TIME, period_ms);
    cv_settle(t);
    cv_precondition(t, "heartbeat.period,heartbeat.long-period," CV_SERVICES_AFTER_RESET,
                    expect_heartbeat, &period_ms);
    cv_store_and_reset(t, store);
    if (cv_get_or(t, CV_HEARTBEAT_TIME, 0) != period_ms) {
        cv_warn(t, "1017h does not come back as it was stored");
        return;
    }
    expect_heartbeat(t, &period_ms);
    cv_reset_communication(t);
    if (cv_get_or(t, CV_HEARTBEAT_TIME, 0) == period_ms) {
        cv_step(t, "stored heartbeat time, after reset communication");
        expect_heartbeat(t, &period_ms);
    }
}

static bool holds_setup(cv_test *t, const timed_tpdo *timed)
{
    const cv_pdo *tpdo = &timed->tpdo;
    return cv_get_or(t, cv_pdo_at(tpdo, CV_PDO_COB_ID), 0) == tpdo->cob_id &&
           cv_get(t, cv_pdo_at(tpdo, CV_PDO_TYPE)) >= CV_TYPE_VENDOR_EVENT &&
           cv_get_or(t, cv_pdo_at(tpdo, CV_PDO_EVENT_TIMER), 0) == timed->setup.event_timer_ms &&
           cv_get_or(t, cv_pdo_at(tpdo, CV_PDO_INHIBIT_TIME), 0) == timed->setup.inhibit_time_100us;
}

static void timer_runs(cv_test *t, const timer *tested)
{
    timed_tpdo timed = {cv_need_pdo(t, CV_TPDO, tested->setup), tested->setup};
    const cv_pdo *tpdo = &timed.tpdo;
    cv_step(t, "stored %s of %s", tested->name, tpdo->name);
    cv_precondition(t,
                    "pdo.event-timer-period,pdo.event-timer-long-period,inhibit.spaces-event-timer,"
                    "inhibit.long-time," CV_SERVICES_AFTER_RESET,
                    expect_tpdo_timing, &timed);
    cv_store_and_reset(t, tested->store);
    if (!holds_setup(t, &timed)) {
        cv_warn(t, "the parameters of the TPDO do not come back as they were stored");
        return;
    }
    expect_tpdo_timing(t, &timed);
    cv_reset_communication(t);
    if (holds_setup(t, &timed)) {
        cv_step(t, "stored %s of %s, after reset communication", tested->name, tpdo->name);
        expect_tpdo_timing(t, &timed);
    }
}

static void try_timer(cv_test *t, void *context)
{
    const timer *tested = context;
    if (tested->setup.type == 0) {
        cv_step(t, "stored %s", tested->name);
        heartbeat_runs(t, tested->store);
    } else {
        timer_runs(t, tested);
    }
}

/* All are above the 65.5 ms that fit into 16 bits of microseconds. */
static void timers_come_back(cv_test *t)
{
    const cv_store *store = cv_need_communication_store(t);
    const uint16_t long_ms = (uint16_t)cv_min(cv_scaled_ms(t, 80), 6500);
    timer timers[] = {
        {store, "event timer", {.type = CV_ANY_EVENT_TYPE, .event_timer_ms = long_ms}},
        {store,
         "inhibit time",
         {.type = CV_ANY_EVENT_TYPE,
          .inhibit_time_100us = (uint16_t)(10 * long_ms),
          .event_timer_ms = long_ms / 4}},
        {store, "heartbeat time", {0}},
    };
    cv_for_each(t, try_timer, timers, CV_COUNT(timers), sizeof *timers, NULL);
}

typedef struct {
    uint32_t id;
    uint64_t period_ns;
    uint8_t overflow;
    cv_seen start;
} production;

static void expect_syncs(cv_test *t, void *context)
{
    const production *producer = context;
    cv_seen last = producer->start;
    for (unsigned cycle = 0; cycle < 4; cycle++) {
        const cv_seen sync = cv_expect_next(
            t, last, producer->id,
            producer->period_ns + cv_traits_of(t)->startup_ns + cv_patience_ns(t), "SYNC");
        cv_expect_equal(t, "length of the SYNC", sync.frame.length, producer->overflow != 0);
        const uint8_t counter = sync.frame.data[0];
        if (producer->overflow != 0 && cycle > 0) {
            cv_expect_equal(t, "SYNC counter", counter,
                            last.frame.data[0] % producer->overflow + 1U);
        } else if (producer->overflow != 0 && counter != 1) {
            /* A SYNC that is queued with the boot-up overtakes it, so this proves no fault. */
            cv_warn(t, "the first SYNC carries the counter %u, not 1", counter);
        }
        if (cycle > 1) {
            cv_expect_cycle(t, "SYNC", cv_between(last, sync), producer->period_ns);
        }
        last = sync;
    }
}

static void sync_producer_comes_back(cv_test *t)
{
    cv_need_writable(t, CV_SYNC_COB_ID, "SYNC producer");
    cv_need_writable(t, CV_CYCLE_PERIOD, "SYNC producer");
    cv_need_empty_bus(t);
    const cv_store *store = cv_need_communication_store(t);
    const uint64_t old_cob_id = cv_get(t, CV_SYNC_COB_ID);
    const uint64_t old_period_us = cv_get(t, CV_CYCLE_PERIOD);
    const uint64_t old_overflow = cv_get_or(t, CV_SYNC_OVERFLOW, 0);
    production producer = {.id = cv_prepare_sync(t).id,
                           .period_ns = cv_scaled_ms(t, 80) * CV_MS,
                           .overflow = cv_can_write(t, CV_SYNC_OVERFLOW) ? 3 : 0};
    cv_set_if_present(t, CV_SYNC_OVERFLOW, producer.overflow);
    producer.start = cv_now(t);
    if (cv_try_write(t, CV_SYNC_COB_ID, producer.id | CV_COB_ID_PRODUCER).status != CV_SDO_DONE) {
        cv_set(t, CV_CYCLE_PERIOD, producer.period_ns / CV_US); /* some want the period first */
    }
    cv_set(t, CV_SYNC_COB_ID, producer.id | CV_COB_ID_PRODUCER);
    cv_set(t, CV_CYCLE_PERIOD, producer.period_ns / CV_US);
    cv_precondition(t,
                    "sync.producer-period,sync.producer-long-period,sync.producer-without-counter,"
                    "sync.producer-counter-wraps",
                    expect_syncs, &producer);

    producer.start = cv_store_and_reset(t, store);
    cv_step(t, "after a store and reset node");
    if (cv_expect_came_back(t, CV_SYNC_COB_ID, producer.id | CV_COB_ID_PRODUCER, old_cob_id) &&
        cv_expect_came_back(t, CV_CYCLE_PERIOD, producer.period_ns / CV_US, old_period_us) &&
        (producer.overflow == 0 ||
         cv_expect_came_back(t, CV_SYNC_OVERFLOW, producer.overflow, old_overflow))) {
        expect_syncs(t, &producer);
    }
}

typedef struct {
    cv_frame whole;
    uint16_t inhibit_ms;
} spacing;

static void expect_emcys_spaced(cv_test *t, void *context)
{
    const spacing *emcys = context;
    cv_expect_emcy_gap(t, emcys->whole, emcys->inhibit_ms);
    cv_enter(t, CV_PRE_OPERATIONAL);
}

static void expect_still_spaced(cv_test *t, spacing *emcys)
{
    const cv_pdo rpdo = cv_need_pdo(t, CV_RPDO, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    emcys->whole = cv_rpdo_frame(t, &rpdo);
    expect_emcys_spaced(t, emcys);
}

static void emcy_inhibit_comes_back(cv_test *t)
{
    cv_need_writable(t, CV_EMCY_INHIBIT_TIME, "EMCY inhibit time");
    const cv_store *store = cv_need_communication_store(t);
    const uint64_t before = cv_get(t, CV_EMCY_INHIBIT_TIME);
    spacing emcys = {cv_need_emcy_pair(t), (uint16_t)cv_min(cv_scaled_ms(t, 150), 6500)};
    const uint64_t stored = emcys.inhibit_ms * UINT64_C(10);
    cv_set(t, CV_EMCY_INHIBIT_TIME, stored);
    cv_precondition(t, "inhibit.spaces-emcy", expect_emcys_spaced, &emcys);
    cv_store_and_reset(t, store);
    cv_step(t, "after a store and reset node");
    if (!cv_expect_came_back(t, CV_EMCY_INHIBIT_TIME, stored, before)) {
        return;
    }
    expect_still_spaced(t, &emcys);
    cv_reset_communication(t);
    cv_step(t, "after reset communication");
    if (cv_expect_came_back(t, CV_EMCY_INHIBIT_TIME, stored, before)) {
        expect_still_spaced(t, &emcys);
    }
}

static const cv_check checks[] = {
    {"store.timers-come-back", timers_come_back,
     "A stored event timer, inhibit time and heartbeat time above 65 ms are kept after each reset",
     CV_STORE_SOURCE, NULL},
    {"store.emcy-inhibit-comes-back", emcy_inhibit_comes_back,
     "A stored EMCY inhibit time is kept after each reset", CV_STORE_SOURCE ", with 1015h", NULL},
    {"store.sync-producer-comes-back", sync_producer_comes_back,
     "A stored SYNC producer starts after reset node, and counts from 1",
     CV_STORE_SOURCE ", with 1005h, 1006h and 1019h", "Synchronization 08,Synchronization 10"},
};

CV_CHECKS(store_timers, checks);
