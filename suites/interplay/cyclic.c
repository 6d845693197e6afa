/* The frames that a node sends by its own timers, while other things happen to it. */
#include "suites/interplay/support/matrix.h"
#include "suites/support/sync_producer.h"

enum {
    PERIOD_MS = 50,
    INHIBITED_TIMER_MS = 10,
    POLLED_PERIODS = 8,
    UNDISTURBED_PERIODS = 2,
    GAPS_OF_A_MEAN = 4
};

typedef struct {
    const char *frame; /* "heartbeat" */
    uint32_t id;
    uint64_t longest_ns;
    uint64_t shortest_ns; /* 0 where an event may send the frame at any time */
    bool tells_state;     /* it may come early to tell of a new state */
    cv_address timer;     /* 0 there switches it off */
    cv_pdo *tpdo;
} cycle;

static cv_seen next_frame(cv_test *t, const cycle *timed, cv_seen after)
{
    return cv_expect_next(t, after, timed->id, 2 * timed->longest_ns + cv_patience_ns(t),
                          timed->frame);
}

static void expect_gap(cv_test *t, const cycle *timed, cv_span gap, bool may_be_early)
{
    if (gap.ns > timed->longest_ns) {
        cv_expect_cycle(t, timed->frame, gap, timed->longest_ns);
    } else if (gap.ns < timed->shortest_ns && !may_be_early) {
        cv_expect_cycle(t, timed->frame, gap, timed->shortest_ns);
    }
}

/* Judges the frames from `first` to the next one that is still to come, and returns that. */
static cv_seen expect_cycles(cv_test *t, const cycle *timed, cv_seen first, bool may_be_early)
{
    const size_t gaps = cv_count(t, first, timed->id) + 1;
    cv_seen last = first;
    for (size_t i = 0; i < gaps; i++) {
        const cv_seen next = next_frame(t, timed, last);
        expect_gap(t, timed, cv_between(last, next), may_be_early);
        last = next;
    }
    if (gaps >= GAPS_OF_A_MEAN && timed->shortest_ns == timed->longest_ns && !may_be_early) {
        cv_expect_cycle(t, cv_say(t, "%s, summed over %zu periods,", timed->frame, gaps),
                        cv_between(first, last), gaps * timed->longest_ns);
    }
    return last;
}

/* Halfway through a period, a timer that starts over is as plain as a frame that comes at once. */
static cv_seen disturb_cycle(cv_test *t, cv_activity *activity, cv_disturbance *disturbance,
                             cv_seen last, cv_seen *quiet_from)
{
    const cycle *timed = activity->context;
    cv_wait_after(t, last, timed->longest_ns / 2);
    *quiet_from = cv_disturb(t, activity, disturbance);
    if ((disturbance->involves & activity->pauses) != 0) {
        return next_frame(t, timed, cv_now(t));
    }
    return expect_cycles(t, timed, last,
                         timed->tells_state && (disturbance->involves & CV_WITH_START) != 0);
}

static void endure(cv_test *t, cv_activity *activity, cv_disturbances series)
{
    const cycle *timed = activity->context;
    cv_seen quiet_from = cv_now(t);
    cv_seen last = next_frame(t, timed, quiet_from);
    for (size_t i = 0; i < series.count; i++) {
        last = disturb_cycle(t, activity, &series.items[i], last, &quiet_from);
        if (timed->tells_state) {
            cv_expect_same_state(t, last.frame.data[0], CV_OPERATIONAL,
                                 "the node leaves Operational");
            cv_expect_no_error(t, activity, quiet_from);
        } else {
            cv_expect_no_side_effect(t, activity, quiet_from);
        }
        cv_clear_suspects(activity);
    }
    cv_wait_after(t, last, (UNDISTURBED_PERIODS - 1) * timed->longest_ns + cv_settle_ns(t));
    expect_cycles(t, timed, last, false);
    cv_expect_no_side_effect(t, activity, quiet_from);
}

static void switch_off(cv_test *t, cv_activity *activity)
{
    const cycle *timed = activity->context;
    if (timed->tpdo != NULL) {
        cv_enter(t, CV_PRE_OPERATIONAL);
        cv_pdo_unlock(t, timed->tpdo);
    }
    cv_set(t, timed->timer, 0);
    if (timed->tpdo != NULL) {
        cv_pdo_enable(t, timed->tpdo);
    }
}

/* What the entry holds after a reset is for the nmt suite to judge. The frame must follow it. */
static void expect_ended(cv_test *t, cv_activity *activity, cv_seen end)
{
    (void)end;
    const cycle *timed = activity->context;
    if (cv_get(t, timed->timer) != 0) {
        return;
    }
    cv_enter(t, CV_OPERATIONAL);
    const cv_seen start = cv_now(t);
    const uint64_t period_ns = timed->longest_ns;
    const cv_seen first = cv_next(t, start, timed->id, 2 * period_ns + cv_settle_ns(t));
    if (!first.found) {
        return;
    }
    /* An input may send a TPDO at any time, but not twice more at the timer's period. */
    cv_seen last = first;
    for (unsigned gap = 0; timed->tpdo != NULL && gap < 2; gap++) {
        const cv_seen next = cv_next(t, last, timed->id, 2 * period_ns);
        if (!next.found || cv_get_le(next.frame.data, 8) != cv_get_le(first.frame.data, 8)) {
            return;
        }
        last = next;
    }
    cv_mismatch(
        t, cv_say(t, "the %s goes on, although %s is 0", timed->frame, cv_name_of(t, timed->timer)),
        "no frame", cv_frame_text(t, &last.frame), NULL);
}

static uint16_t period_ms(const cv_test *t)
{
    return cv_scaled_ms(t, PERIOD_MS);
}

static void walk(cv_test *t, cv_activity activity, cycle timed)
{
    activity.context = &timed;
    activity.endure = endure;
    activity.switch_off = switch_off;
    activity.expect_ended = timed.timer != 0 ? expect_ended : NULL;
    activity.scene.polling_ns = POLLED_PERIODS * CV_MS * period_ms(t);
    cv_walk_disturbances(t, &activity);
}

static void set_up_heartbeat(cv_test *t, cv_activity *activity)
{
    (void)activity;
    /* Some nodes refuse a heartbeat while guarding is configured. */
    if (cv_can_write(t, CV_GUARD_TIME)) {
        cv_set_if_present(t, CV_GUARD_TIME, 0);
    }
    cv_set(t, CV_HEARTBEAT_TIME, period_ms(t));
}

static uint8_t state_in_heartbeat(cv_test *t, cv_activity *activity)
{
    return next_frame(t, activity->context, cv_now(t)).frame.data[0];
}

static void heartbeat(cv_test *t)
{
    const uint64_t period_ns = period_ms(t) * CV_MS;
    cv_need_writable(t, CV_HEARTBEAT_TIME, "heartbeat");
    walk(t,
         (cv_activity){"heartbeat", "heartbeat.period,heartbeat.state-byte",
                       .set_up = set_up_heartbeat, .state = state_in_heartbeat,
                       .own = {CV_HEARTBEAT_TIME}},
         (cycle){"heartbeat", cv_error_control_id(t), period_ns, period_ns, .tells_state = true,
                 .timer = CV_HEARTBEAT_TIME});
}

static void set_up_sync(cv_test *t, cv_activity *activity)
{
    cycle *timed = activity->context;
    timed->id = cv_need_sync_producer(t, timed->longest_ns, 0);
    cv_watch_state(t);
}

static void sync_producer(cv_test *t)
{
    const uint64_t period_ns = period_ms(t) * CV_MS;
    cv_need_writable(t, CV_CYCLE_PERIOD, "SYNC producer");
    walk(t,
         (cv_activity){"SYNC producer", "sync.producer-period,sync.producer-follows-state",
                       .set_up = set_up_sync,
                       .own = {CV_SYNC_COB_ID, CV_CYCLE_PERIOD, CV_SYNC_OVERFLOW},
                       .excludes = CV_WITH_SYNC, .pauses = CV_WITH_STOPPED},
         (cycle){"SYNC", 0, period_ns, period_ns, .timer = CV_CYCLE_PERIOD});
}

/* With an inhibit time, the timer is only there to ask for the TPDO sooner than that allows. */
static void set_up_tpdo(cv_test *t, cv_activity *activity)
{
    cycle *timed = activity->context;
    const cv_pdo_setup setup = {
        .type = CV_ANY_EVENT_TYPE,
        .inhibit_time_100us = (uint16_t)cv_min(timed->shortest_ns / (100 * CV_US), UINT16_MAX),
        .event_timer_ms = (uint16_t)((timed->longest_ns - timed->shortest_ns) / CV_MS),
    };
    cv_pdo_load(t, timed->tpdo);
    cv_pdo_set_up(t, timed->tpdo, setup);
    timed->id = timed->tpdo->id;
    cv_watch_state(t);
}

static void walk_tpdo(cv_test *t, const char *service, const char *owners, cycle timed)
{
    const cv_pdo *tpdo = timed.tpdo;
    timed.frame = "TPDO";
    walk(t,
         (cv_activity){cv_say(t, "%s of %s", service, tpdo->name), owners, .set_up = set_up_tpdo,
                       .own = {cv_pdo_at(tpdo, CV_PDO_EVENT_TIMER),
                               cv_pdo_at(tpdo, CV_PDO_INHIBIT_TIME), cv_pdo_at(tpdo, CV_PDO_TYPE),
                               cv_pdo_at(tpdo, CV_PDO_COB_ID)},
                       .pauses = CV_WITH_START},
         timed);
}

static void walk_event_timer(cv_test *t, cv_pdo *tpdo)
{
    walk_tpdo(t, "event timer", "pdo.event-timer-period",
              (cycle){.longest_ns = period_ms(t) * CV_MS,
                      .timer = cv_pdo_at(tpdo, CV_PDO_EVENT_TIMER),
                      .tpdo = tpdo});
}

static void walk_inhibit_time(cv_test *t, cv_pdo *tpdo)
{
    const uint64_t inhibit_ns = period_ms(t) * CV_MS;
    walk_tpdo(t, "inhibit time", "inhibit.spaces-event-timer,pdo.event-timer-period",
              (cycle){.longest_ns = inhibit_ns + cv_scaled_ms(t, INHIBITED_TIMER_MS) * CV_MS,
                      .shortest_ns = inhibit_ns,
                      .tpdo = tpdo});
}

static void event_timer(cv_test *t)
{
    (cv_is_exhaustive(t) ? cv_for_each_pdo : cv_for_one_pdo)(t, CV_TPDO, walk_event_timer);
}

static void inhibit_time(cv_test *t)
{
    (cv_is_exhaustive(t) ? cv_for_each_pdo : cv_for_one_pdo)(t, CV_TPDO, walk_inhibit_time);
}

static const cv_check checks[] = {
    {"interplay.heartbeat", heartbeat, "The heartbeat keeps its period, whatever else happens",
     "CiA 301 4.2, 7.2.8.3.2.2 and 7.5.2.20", NULL},
    {"interplay.sync-producer", sync_producer,
     "The SYNC keeps its period, whatever else happens outside Stopped",
     "CiA 301 4.2, 7.2.5.1 and 7.5.2.6", NULL},
    {"interplay.event-timer", event_timer,
     "A TPDO comes by its event timer, whatever else happens in Operational",
     "CiA 301 4.2, 7.5.2.37", NULL},
    {"interplay.inhibit-time", inhibit_time,
     "A TPDO keeps its inhibit time, whatever else happens in Operational", "CiA 301 4.2, 7.5.2.37",
     NULL},
};

CV_CHECKS(interplay_cyclic, checks);
