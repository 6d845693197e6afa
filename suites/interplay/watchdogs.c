/*
 * The timers with which a node watches others, while other things happen to it. A disturbance must
 * not trip one that gets its frames, and must neither restart nor stop one that is running out.
 */
#include "suites/interplay/support/matrix.h"
#include "suites/support/consumers.h"
#include "suites/support/sync_watchdog.h"

#define TICK_NS (10 * CV_MS)

enum {
    TIME_MS = 300,
    SYNC_PERIOD_MS = 200,
    POLLING_MS = 40
};

typedef struct {
    cv_watchdog watchdog;
    uint64_t time_ns;  /* from the last frame to the event */
    cv_address timer;  /* 0 there switches it off */
    bool is_vendors;   /* CiA 301 says nothing of when it runs out */
    bool has_no_clock; /* `time_ns` is only an upper bound */
} watch;

static bool is_guarding(const watch *watched)
{
    return (watched->watchdog.trigger_frame.flags & CV_FRAME_REMOTE) != 0;
}

static void keep_triggering(cv_test *t, const watch *watched)
{
    cv_produce(t, watched->watchdog.trigger_frame, watched->watchdog.period_ns);
}

/* Ends the cyclic frames, and returns the last. */
static cv_seen stop_triggering(cv_test *t, const watch *watched)
{
    const cv_watchdog *watchdog = &watched->watchdog;
    const cv_seen last = cv_next_own(t, cv_now(t), watchdog->trigger_frame.id,
                                     watchdog->period_ns + cv_patience_ns(t));
    cv_stop_producing(t, watchdog->trigger_frame.id);
    return last;
}

static uint64_t overdue_ns(const cv_test *t, const watch *watched)
{
    return watched->time_ns + cv_tolerance_ns(t, watched->time_ns) + TICK_NS + cv_settle_ns(t);
}

static uint8_t state_of(cv_test *t, cv_activity *activity)
{
    return is_guarding(activity->context) ? cv_expect_guard_reply(t).state : cv_state(t);
}

typedef struct {
    cv_activity *activity;
    cv_seen last_trigger;
    cv_seen quiet_from;
    cv_seen emcy;
} gap;

static void expect_event(cv_test *t, void *context)
{
    gap *silent = context;
    const watch *watched = silent->activity->context;
    const uint64_t passed_ns = cv_between(silent->last_trigger, silent->quiet_from).ns;
    silent->emcy = cv_next_bus_emcy(t, silent->quiet_from, overdue_ns(t, watched) - passed_ns);
    /* An EMCY with another code may be the event too, but its time proves nothing. */
    if (!silent->emcy.found && state_of(t, silent->activity) == CV_OPERATIONAL &&
        !cv_next_provoked_emcy(t, silent->quiet_from, overdue_ns(t, watched) - passed_ns).found) {
        cv_mismatch(
            t, "the event is late or missing when the frames stay away",
            cv_say(t, "an EMCY or a change of state after %.0f ms", cv_to_ms(watched->time_ns)),
            cv_say(t, "neither in %.0f ms", cv_to_ms(overdue_ns(t, watched))), NULL);
    }
    const cv_span span = cv_between(silent->last_trigger, silent->emcy);
    const uint64_t error_ns = cv_max(span.ns, watched->time_ns) - cv_min(span.ns, watched->time_ns);
    /* A coarse tick is for the watchdog's own suite to warn of. */
    if (silent->emcy.found && error_ns > cv_tolerance_ns(t, watched->time_ns) + TICK_NS) {
        cv_point_at(t, silent->emcy);
        cv_expect_time(t, "time from the last frame to the EMCY", span, watched->time_ns);
    }
}

/* Where the error does not plainly end, the node might not report the next. */
static void recover(cv_test *t, cv_activity *activity, cv_seen emcy)
{
    keep_triggering(t, activity->context);
    cv_settle(t);
    cv_enter(t, CV_OPERATIONAL);
    const uint64_t errors = cv_get(t, CV_ERROR_REGISTER);
    const bool has_ended =
        (!emcy.found || cv_next_error_reset(t, emcy, cv_between(emcy, cv_now(t)).ns).found) &&
        errors == cv_traits_of(t)->error_register && state_of(t, activity) == CV_OPERATIONAL;
    activity->error_register = errors;
    if (!has_ended) {
        cv_restart_activity(t, activity);
    }
}

/*
 * One gap, with as many disturbances as fit into its first half. They begin late enough for a timer
 * that starts over to show. Returns how many of the series it has dealt with.
 */
static size_t run_out(cv_test *t, cv_activity *activity, cv_disturbances series)
{
    const watch *watched = activity->context;
    gap silent = {activity, .last_trigger = stop_triggering(t, watched)};
    silent.quiet_from = silent.last_trigger;
    cv_wait_after(t, silent.last_trigger, watched->time_ns / 5);
    size_t done = 0;
    while (done < series.count &&
           (done == 0 || cv_between(silent.last_trigger, cv_now(t)).ns < watched->time_ns / 2)) {
        cv_disturbance *next = &series.items[done];
        const bool has_error = (next->involves & CV_WITH_ERROR) != 0;
        if (has_error && done > 0) {
            break; /* it takes long, and hides the EMCYs before it */
        }
        /* Lost time shows in the timers that have a set value. Here it would pass for a restart. */
        const unsigned left_out = activity->pauses | (watched->is_vendors ? CV_WITH_POLLING : 0U);
        if ((next->involves & left_out) == 0) {
            const cv_seen quiet_from = cv_disturb(t, activity, next);
            silent.quiet_from = has_error ? quiet_from : silent.quiet_from;
        }
        done++;
    }
    const uint64_t taken_ns = cv_between(silent.last_trigger, cv_now(t)).ns;
    if (taken_ns + cv_tolerance_ns(t, watched->time_ns) + TICK_NS > watched->time_ns) {
        cv_leave_out(t, "a gap in which the disturbances take as long as the %s", activity->name);
        cv_restart_activity(t, activity);
        return done;
    }
    const cv_ending ending = cv_try(t, expect_event, &silent);
    if (ending.verdict == CV_FAIL && watched->is_vendors) {
        const cv_disturbances suspects = activity->suspects;
        cv_warn(t, "it does not run out when it did undisturbed%s",
                suspects.count > 1
                    ? cv_say(t, "; the same gap held others, from %s on", suspects.items[0].name)
                    : "");
    } else if (ending.verdict != CV_PASS) {
        cv_end(t, ending);
    }
    cv_clear_suspects(activity);
    recover(t, activity, silent.emcy);
    return done;
}

static void endure(cv_test *t, cv_activity *activity, cv_disturbances series)
{
    const watch *watched = activity->context;
    cv_seen quiet_from = cv_now(t);
    for (size_t i = 0; i < series.count; i++) {
        quiet_from = cv_disturb(t, activity, &series.items[i]);
        cv_expect_no_side_effect(t, activity, quiet_from);
        cv_clear_suspects(activity);
    }
    if (series.count > 0 && cv_walks_all(t)) {
        cv_wait(t, overdue_ns(t, watched)); /* the node may have become deaf to the frames */
    }
    cv_expect_no_side_effect(t, activity, quiet_from);
    if (activity->error_register != cv_traits_of(t)->error_register && series.count > 0) {
        cv_restart_activity(t, activity); /* a node may report one error at a time */
    }
    if (watched->has_no_clock) {
        series.count = 0;
    }
    do {
        const size_t done = run_out(t, activity, series);
        series = (cv_disturbances){done > 0 ? series.items + done : NULL, series.count - done};
    } while (series.count > 0);
}

static void switch_off(cv_test *t, cv_activity *activity)
{
    cv_set(t, ((const watch *)activity->context)->timer, 0);
}

/* The frames have gone on until now, so a reset that leaves the entry as it was arms it anew. */
static void expect_ended(cv_test *t, cv_activity *activity, cv_seen end)
{
    const watch *watched = activity->context;
    if (cv_get(t, watched->timer) != 0) {
        return;
    }
    cv_stop_producing(t, watched->watchdog.trigger_frame.id);
    cv_enter(t, CV_OPERATIONAL);
    cv_wait(t, overdue_ns(t, watched));
    cv_expect_no_emcy(
        t, cv_next_bus_emcy(t, end, cv_between(end, cv_now(t)).ns),
        cv_say(t, "the node reports an error, although %s is 0", cv_name_of(t, watched->timer)));
}

static void walk(cv_test *t, cv_activity activity, watch *watched)
{
    activity.context = watched;
    activity.endure = endure;
    activity.switch_off = switch_off;
    activity.expect_ended = expect_ended;
    activity.state = state_of;
    activity.scene.polling_ns = cv_scaled_ms(t, POLLING_MS) * CV_MS;
    cv_walk_disturbances(t, &activity);
}

static void need_visible_loss(cv_test *t)
{
    cv_make_loss_visible(t);
    if (cv_get_or(t, CV_COMMUNICATION_ERROR_BEHAVIOUR, 0) != CV_BEHAVIOUR_PRE_OPERATIONAL) {
        cv_skip(t, "1029h:01 cannot be set to 0, so the event need not show");
    }
}

static void set_up_consumer(cv_test *t, cv_activity *activity)
{
    watch *watched = activity->context;
    need_visible_loss(t);
    const cv_consumer consumer =
        cv_watch_producer(t, cv_sub_of(watched->timer), cv_scaled_ms(t, TIME_MS));
    watched->time_ns = consumer.time_ns;
    watched->watchdog = consumer.watchdog;
    watched->watchdog.period_ns /= 2;
    keep_triggering(t, watched);
}

/* CiA 301 does not say that a consumer remembers its producer through Stopped. */
static void walk_consumer(cv_test *t, void *slot)
{
    watch watched = {.timer = cv_consumer_at(*(const unsigned *)slot)};
    walk(t,
         (cv_activity){cv_say(t, "consumer %s", cv_name_of(t, watched.timer)),
                       "heartbeat.consumer-holds,heartbeat.consumer-time",
                       .set_up = set_up_consumer, .own = {watched.timer},
                       .is_further = cv_sub_of(watched.timer) > 1 && !cv_is_exhaustive(t),
                       .pauses = CV_WITH_STOPPED},
         &watched);
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_set(t, watched.timer, 0);
    cv_stop_producing(t, watched.watchdog.trigger_frame.id);
}

static void consumers(cv_test *t)
{
    const unsigned last = cv_need_consumers(t);
    unsigned *slots = cv_temporary(t, last, sizeof *slots);
    size_t count = 0;
    for (unsigned slot = 1; slot <= last; slot++) {
        if (slot == 1 || (slot == last && cv_walks_all(t)) || cv_is_exhaustive(t)) {
            slots[count++] = slot;
        }
    }
    cv_for_each(t, walk_consumer, slots, count, sizeof *slots, "");
}

static void set_up_life_guarding(cv_test *t, cv_activity *activity)
{
    watch *watched = activity->context;
    const uint16_t guard_time_ms = cv_scaled_ms(t, TIME_MS / 6);
    need_visible_loss(t);
    cv_need_guarding(t);
    cv_set(t, CV_GUARD_TIME, guard_time_ms);
    cv_set(t, CV_LIFE_TIME_FACTOR, 6);
    cv_need_guard_reply(t);
    watched->time_ns = 6 * CV_MS * guard_time_ms;
    watched->watchdog = cv_guarding_watchdog(t, guard_time_ms * CV_MS);
    keep_triggering(t, watched);
}

static void life_guarding(cv_test *t)
{
    cv_need_writable(t, CV_GUARD_TIME, "life guarding");
    walk(t,
         (cv_activity){"life guarding", "guarding.timely-requests-hold,guarding.life-time",
                       .set_up = set_up_life_guarding, .own = {CV_GUARD_TIME, CV_LIFE_TIME_FACTOR},
                       .rival = CV_HEARTBEAT_TIME, .pauses = CV_WITH_STOPPED},
         &(watch){.timer = CV_LIFE_TIME_FACTOR});
}

static void set_up_sync_watchdog(cv_test *t, cv_activity *activity)
{
    watch *watched = activity->context;
    const uint64_t period_ns = cv_scaled_ms(t, SYNC_PERIOD_MS) * CV_MS;
    cv_make_loss_visible(t);
    /* A node may count from the last SYNC that it saw, however long ago 1006h was set. */
    cv_need_writable(t, CV_CYCLE_PERIOD, "SYNC watchdog");
    cv_produce(t, cv_prepare_sync(t), period_ns / 4);
    cv_settle(t);
    watched->watchdog = cv_need_sync_watchdog(t);
    cv_watch_state(t);
    cv_set(t, CV_CYCLE_PERIOD, period_ns / CV_US);
    watched->watchdog.period_ns = period_ns / 4;
    keep_triggering(t, watched);
}

/* The time is the vendor's, so it is measured first. */
static void sync_watchdog(cv_test *t)
{
    watch watched = {.timer = CV_CYCLE_PERIOD, .is_vendors = true};
    cv_activity activity = {"SYNC watchdog",
                            "sync.watchdog-holds,sync.watchdog-trips",
                            &watched,
                            set_up_sync_watchdog,
                            .own = {CV_SYNC_COB_ID, CV_CYCLE_PERIOD, CV_SYNC_OVERFLOW},
                            .excludes = CV_WITH_SYNC,
                            .pauses = CV_WITH_START};
    set_up_sync_watchdog(t, &activity);
    const uint64_t longest_ns =
        cv_scaled_ms(t, SYNC_PERIOD_MS) * CV_MS * (cv_walks_all(t) ? CV_LONGEST_SYNC_GAP : 3);
    const cv_expiry expiry = cv_need_sync_expiry(t, &watched.watchdog, longest_ns);
    watched.has_no_clock = !expiry.emcy.found || !cv_is_bus_emcy(&expiry.emcy.frame);
    watched.time_ns =
        watched.has_no_clock ? longest_ns : cv_between(expiry.last_trigger, expiry.emcy).ns;
    cv_stop_producing(t, watched.watchdog.trigger_frame.id);
    cv_reset_node(t);
    walk(t, activity, &watched);
}

static const cv_check checks[] = {
    {"interplay.heartbeat-consumer", consumers,
     "A consumer runs out at its time and no sooner, whatever else happens",
     "CiA 301 4.2, 7.2.8.3.2.2 and 7.5.2.19", NULL},
    {"interplay.life-guarding", life_guarding,
     "The life time runs out at its time and no sooner, whatever else happens",
     "CiA 301 4.2, 7.2.8.3.2.1 and 7.5.2.11", NULL},
    {"interplay.sync-watchdog", sync_watchdog,
     "A SYNC watchdog holds and runs out as it does alone, whatever else happens",
     "CiA 301 4.2, 7.2.5.1 and 7.2.7.1; when it runs out is the vendor's", NULL},
};

CV_CHECKS(interplay_watchdogs, checks);
