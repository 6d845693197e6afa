/* The node's services on a bus that other nodes keep busy with frames of higher priority. */
#include "harness/engine/test.h"

enum {
    ROUNDS = 6
};

/* Does one round of the service, and returns the time that is plotted against the load. */
typedef uint64_t service(cv_test *t, void *context);

typedef struct {
    service *round;
    void *context;
    const char *owners; /* of a fault that it has on an idle bus too */
} trial;

static void try_idle(cv_test *t, void *context)
{
    const trial *traffic = context;
    traffic->round(t, traffic->context);
}

/* A serial adapter or a slow host may not fill the bus, and a pass must not claim that it did. */
static void note_shortfall(cv_test *t, cv_seen start, unsigned percent)
{
    size_t count = 0;
    const cv_record *records = cv_records_since(t, start, &count);
    double bits = 0;
    for (size_t i = 0; i < count; i++) {
        bits += records[i].bits;
    }
    const double reached =
        100 * bits / cv_bitrate(t) / cv_to_seconds(cv_between(start, cv_now(t)).ns);
    if (reached < 0.9 * percent) {
        cv_leave_out(t, "a load of %u %%: covet reached only %.0f %%", percent, reached);
    }
}

static void under_load(cv_test *t, const char *title, const char *y_label, trial traffic)
{
    static const unsigned loads[] = {30, 60, 90};
    cv_precondition(t, traffic.owners, try_idle, &traffic);
    cv_plot_begin(t, title, "Foreign load (%)", y_label);
    for (size_t i = 0; i < CV_COUNT(loads); i++) {
        cv_step(t, "at %u %% load", loads[i]);
        cv_load_bus(t, loads[i]);
        const cv_seen start = cv_now(t);
        cv_settle(t);
        for (unsigned round = 0; round < ROUNDS; round++) {
            cv_plot_add(t, "sample", loads[i], cv_to_ms(traffic.round(t, traffic.context)));
        }
        note_shortfall(t, start, loads[i]);
    }
    cv_load_bus(t, 0);
}

static uint64_t read_device_type(cv_test *t, void *context)
{
    (void)context;
    const cv_reply reply = cv_try_read(t, CV_DEVICE_TYPE);
    cv_expect_done(t, reply);
    cv_expect_hex(t, "value of 1000h:00", reply.value, cv_identity_of(t)->device_type);
    cv_wait(t, 3 * CV_MS);
    return cv_between(reply.request, reply.answer).ns;
}

static void sdo_answered(cv_test *t)
{
    under_load(t, "SDO under load", "Request to answer (ms)",
               (trial){read_device_type, NULL, "sdo.upload-device-type"});
}

static uint64_t guard_twice(cv_test *t, void *context)
{
    (void)context;
    const cv_guard_reply first = cv_expect_guard_reply(t);
    cv_wait(t, 3 * CV_MS);
    cv_expect_equal(t, "toggle bit", cv_expect_guard_reply(t).toggle, first.toggle ^ 1U);
    return cv_between(first.request, first.answer).ns;
}

static void guarding_answered(cv_test *t)
{
    cv_need_guarding(t);
    under_load(t, "Guarding under load", "Request to answer (ms)",
               (trial){guard_twice, NULL, "guarding.request-answered,guarding.toggle-alternates"});
}

typedef struct {
    uint32_t id;
    uint64_t period_ns;
    const char *what;
    cv_seen last;
} pulse;

static uint64_t follow_pulse(cv_test *t, void *context)
{
    pulse *cyclic = context;
    const uint64_t timeout_ns = 2 * cyclic->period_ns + cv_patience_ns(t);
    if (!cyclic->last.found) {
        const cv_seen first = cv_expect_next(t, cv_now(t), cyclic->id, timeout_ns, cyclic->what);
        cyclic->last = cv_expect_next(t, first, cyclic->id, timeout_ns, cyclic->what);
    }
    const cv_seen next = cv_expect_next(t, cyclic->last, cyclic->id, timeout_ns, cyclic->what);
    const cv_span span = cv_between(cyclic->last, next);
    cv_expect_cycle(t, cyclic->what, span, cyclic->period_ns);
    cyclic->last = next;
    return span.ns;
}

static void heartbeat_kept(cv_test *t)
{
    const uint16_t period_ms = cv_scaled_ms(t, 50);
    cv_need_writable(t, CV_HEARTBEAT_TIME, "heartbeat");
    cv_set(t, CV_HEARTBEAT_TIME, period_ms);
    pulse heartbeat = {cv_error_control_id(t), period_ms * CV_MS, "heartbeat", {0}};
    cv_plot_nominal(t, "heartbeat time", heartbeat.period_ns);
    under_load(t, "Heartbeat under load", "Period (ms)",
               (trial){follow_pulse, &heartbeat, "heartbeat.period"});
}

static void event_timer_kept(cv_test *t)
{
    const uint16_t period_ms = cv_scaled_ms(t, 50);
    const cv_pdo_setup timed = {.type = CV_ANY_EVENT_TYPE, .event_timer_ms = period_ms};
    cv_pdo tpdo = cv_need_pdo(t, CV_TPDO, timed);
    cv_pdo_set_up(t, &tpdo, (cv_pdo_setup){.type = CV_ANY_TIMED_TYPE});
    cv_wait_after(t, cv_enter(t, CV_OPERATIONAL), 2 * CV_MS * period_ms);
    if (cv_next(t, cv_now(t), tpdo.id, 4 * CV_MS * period_ms).found) {
        cv_skip(t, "%s also comes unasked; that takes inputs that hold still", tpdo.name);
    }
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_pdo_set_up(t, &tpdo, timed);
    cv_enter(t, CV_OPERATIONAL);
    pulse timer = {tpdo.id, period_ms * CV_MS, "TPDO", {0}};
    cv_plot_nominal(t, "event timer", timer.period_ns);
    under_load(t, "Event timer under load", "Period (ms)",
               (trial){follow_pulse, &timer, "pdo.event-timer-period"});
}

typedef struct {
    cv_frame sync;
    cv_pdo tpdo;
} cycle;

static uint64_t synchronise(cv_test *t, void *context)
{
    const cycle *synced = context;
    const cv_seen sync = cv_send(t, synced->sync);
    const cv_seen answer =
        cv_expect_next(t, sync, synced->tpdo.id, cv_patience_ns(t), "TPDO after the SYNC");
    cv_wait_after(t, sync, cv_settle_ns(t) / 2);
    return cv_between(sync, answer).ns;
}

static void no_sync_lost(cv_test *t)
{
    cycle synced = {.sync = cv_prepare_sync(t)};
    synced.tpdo = cv_need_pdo(t, CV_TPDO, (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
    cv_enter(t, CV_OPERATIONAL);
    cv_send(t, synced.sync);
    cv_settle(t);
    under_load(t, "Synchronous TPDO under load", "SYNC to TPDO (ms)",
               (trial){synchronise, &synced, "sync.every-cycle"});
}

#define UNDER_LOAD "CiA 301 4.2, 7.2: no service depends on how busy the bus is"

static const cv_check checks[] = {
    {"busload.sdo-answered", sdo_answered,
     "Every SDO request is answered under 30, 60 and 90 % foreign load", UNDER_LOAD, NULL},
    {"busload.guarding-answered", guarding_answered,
     "Every guarding request is answered under 30, 60 and 90 % foreign load", UNDER_LOAD, NULL},
    {"busload.heartbeat-kept", heartbeat_kept,
     "The heartbeat keeps its period under 30, 60 and 90 % foreign load", UNDER_LOAD, NULL},
    {"busload.event-timer-kept", event_timer_kept,
     "An event timer keeps its period under 30, 60 and 90 % foreign load", UNDER_LOAD, NULL},
    {"busload.no-sync-lost", no_sync_lost,
     "Every SYNC gets its TPDO under 30, 60 and 90 % foreign load", UNDER_LOAD, NULL},
};

CV_CHECKS(busload_foreign_load, checks);
