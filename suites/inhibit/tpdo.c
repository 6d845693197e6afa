/* The inhibit time of event-driven TPDOs. */
#include "suites/support/tpdo_events.h"

#define UNIT_NS (100 * CV_US)

enum {
    LONGEST_INHIBIT_MS = 6500
};

static uint64_t inhibit_ns_for(const cv_test *t, uint16_t usual_ms)
{
    return cv_min(cv_scaled_ms(t, usual_ms), LONGEST_INHIBIT_MS) * CV_MS;
}

static void need_inhibit_time(cv_test *t, const cv_pdo *tpdo)
{
    cv_need_writable(t, cv_pdo_at(tpdo, CV_PDO_INHIBIT_TIME), "inhibit time");
}

static void set_up(cv_test *t, cv_pdo *tpdo, uint64_t inhibit_ns, uint64_t timer_ns)
{
    cv_pdo_set_up(t, tpdo,
                  (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE,
                                 .inhibit_time_100us = (uint16_t)(inhibit_ns / UNIT_NS),
                                 .event_timer_ms = (uint16_t)(timer_ns / CV_MS)});
}

/* Several frames at the start may be other TPDOs on this identifier, which are not to count. */
static cv_seen start_alone(cv_test *t, const cv_pdo *tpdo, uint64_t inhibit_ns)
{
    const cv_seen start = cv_enter(t, CV_OPERATIONAL);
    if (cv_count(t, start, tpdo->id) < 2) {
        return start;
    }
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_pdo_disable_others(t, tpdo);
    cv_wait(t, inhibit_ns);
    return cv_enter(t, CV_OPERATIONAL);
}

/* Entering Operational may itself send the TPDO, so its inhibit time is left to run out. */
static cv_source start_calm(cv_test *t, cv_pdo *tpdo, uint64_t inhibit_ns)
{
    need_inhibit_time(t, tpdo);
    const cv_source source = cv_need_calm_event(t, tpdo);
    set_up(t, tpdo, inhibit_ns, 0);
    cv_enter(t, CV_OPERATIONAL);
    cv_wait(t, inhibit_ns + cv_tolerance_ns(t, inhibit_ns));
    return source;
}

static cv_seen expect_tpdo(cv_test *t, cv_seen after, const cv_pdo *tpdo, uint64_t inhibit_ns,
                           const char *what)
{
    return cv_expect_next(t, after, tpdo->id, 2 * inhibit_ns + cv_patience_ns(t), what);
}

static void expect_gaps(cv_test *t, cv_seen start, const cv_pdo *tpdo, uint64_t inhibit_ns)
{
    cv_seen last = expect_tpdo(t, start, tpdo, inhibit_ns, "TPDO");
    const size_t gaps = cv_max(cv_count(t, last, tpdo->id), 1);
    for (size_t gap = 0; gap < gaps; gap++) {
        const cv_seen next = expect_tpdo(t, last, tpdo, inhibit_ns, "TPDO after the inhibit time");
        const cv_span span = cv_between(last, next);
        cv_plot_add(t, "gap", tpdo->number, cv_to_ms(span.ns));
        cv_expect_at_least(t, "gap between two TPDOs", span, inhibit_ns);
        last = next;
    }
}

static void begin_gap_plot(cv_test *t, const char *title, uint64_t inhibit_ns)
{
    cv_plot_begin(t, title, "TPDO", "Gap between two frames (ms)");
    cv_plot_limit_add(t, "inhibit time", cv_to_ms(inhibit_ns));
    cv_plot_limit_add(t, "shortest allowed", cv_to_ms(inhibit_ns - cv_tolerance_ns(t, inhibit_ns)));
}

static void write_inhibit_time(cv_test *t, cv_pdo *tpdo)
{
    static const uint64_t times_100us[] = {1000, 12000, 0};
    need_inhibit_time(t, tpdo);
    cv_pdo_unlock(t, tpdo);
    cv_expect_stored(t, cv_pdo_at(tpdo, CV_PDO_INHIBIT_TIME), times_100us, CV_COUNT(times_100us));
}

static void time_writable(cv_test *t)
{
    cv_for_each_pdo(t, CV_TPDO, write_inhibit_time);
}

static void raise_many(cv_test *t, cv_pdo *tpdo)
{
    const uint64_t inhibit_ns = inhibit_ns_for(t, 100);
    need_inhibit_time(t, tpdo);
    cv_source source = cv_need_event(t, tpdo);
    set_up(t, tpdo, inhibit_ns, 0);
    const cv_seen start = start_alone(t, tpdo, inhibit_ns);
    for (unsigned event = 0; event < 15; event++) {
        cv_wait_after(t, cv_raise_event(t, &source), inhibit_ns / 5 + inhibit_ns / 100);
    }
    expect_gaps(t, start, tpdo, inhibit_ns);
}

static void spaces_events(cv_test *t)
{
    begin_gap_plot(t, "Inhibit time, with five events in each", inhibit_ns_for(t, 100));
    cv_for_each_pdo(t, CV_TPDO, raise_many);
}

/* A TPDO that stays away is this suite's business only if it does come without an inhibit time. */
static _Noreturn void explain_silence(cv_test *t, cv_pdo *tpdo, uint64_t inhibit_ns,
                                      uint64_t timer_ns)
{
    cv_enter(t, CV_PRE_OPERATIONAL);
    set_up(t, tpdo, 0, timer_ns);
    const cv_seen start = cv_enter(t, CV_OPERATIONAL);
    cv_wait(t, 5 * timer_ns);
    if (cv_count(t, start, tpdo->id) < 3) {
        cv_blocked(t, "pdo.event-timer-period", "the event timer does not send %s", tpdo->name);
    }
    cv_mismatch(t, "the TPDO is held back for longer than its inhibit time",
                cv_say(t, "a frame every %.0f ms", cv_to_ms(inhibit_ns)), "none in twice that time",
                NULL);
}

static void run_fast_timer(cv_test *t, cv_pdo *tpdo)
{
    const uint64_t inhibit_ns = inhibit_ns_for(t, 100);
    need_inhibit_time(t, tpdo);
    cv_need_writable(t, cv_pdo_at(tpdo, CV_PDO_EVENT_TIMER), "event timer");
    set_up(t, tpdo, inhibit_ns, inhibit_ns / 5);
    const cv_seen start = start_alone(t, tpdo, inhibit_ns);
    cv_wait(t, 3 * inhibit_ns);
    if (cv_count(t, start, tpdo->id) < 2) {
        explain_silence(t, tpdo, inhibit_ns, inhibit_ns / 5);
    }
    expect_gaps(t, start, tpdo, inhibit_ns);
}

static void spaces_event_timer(cv_test *t)
{
    begin_gap_plot(t, "Inhibit time, with an event timer of a fifth of it", inhibit_ns_for(t, 100));
    cv_for_each_pdo(t, CV_TPDO, run_fast_timer);
}

/* The node's own delay is not the subject, so anything under half the inhibit time is at once. */
static void expect_at_once(cv_test *t, const cv_pdo *tpdo, cv_source *source, uint64_t inhibit_ns,
                           const char *what)
{
    const cv_seen raised = cv_raise_event(t, source);
    const cv_seen sent = expect_tpdo(t, raised, tpdo, inhibit_ns, "TPDO after the change");
    cv_expect_at_most(t, what, cv_between(raised, sent), inhibit_ns / 2);
    cv_wait_after(t, sent, inhibit_ns + inhibit_ns / 8);
}

/* Twice: a node that sends on a free-running grid is on time by chance, but not just after a tick.
 */
static void raise_first(cv_test *t, cv_pdo *tpdo)
{
    const uint64_t inhibit_ns = inhibit_ns_for(t, 200);
    cv_source source = start_calm(t, tpdo, inhibit_ns);
    for (unsigned round = 0; round < 2; round++) {
        expect_at_once(t, tpdo, &source, inhibit_ns, "delay of a change after a quiet time");
    }
}

static void first_change_not_delayed(cv_test *t)
{
    cv_for_each_pdo(t, CV_TPDO, raise_first);
}

/* Raises one event, then two more inside the window. Returns the TPDO that opened the window. */
static cv_seen raise_inside(cv_test *t, const cv_pdo *tpdo, cv_source *source, uint64_t inhibit_ns)
{
    const cv_seen first =
        expect_tpdo(t, cv_raise_event(t, source), tpdo, inhibit_ns, "TPDO after the change");
    const uint64_t sent = source->value;
    cv_wait_after(t, first, inhibit_ns / 4);
    cv_raise_event(t, source);
    cv_wait_after(t, first, inhibit_ns / 2);
    cv_raise_event(t, source);
    if (source->value == sent) {
        cv_raise_event(t, source); /* an entry with two values is back where it was */
    }
    if (cv_count(t, first, tpdo->id) > 0) {
        cv_blocked(t, "inhibit.spaces-events", "%s ignores its inhibit time", tpdo->name);
    }
    return first;
}

static void expect_sent_after_window(cv_test *t, cv_pdo *tpdo)
{
    const uint64_t inhibit_ns = inhibit_ns_for(t, 100);
    cv_source source = start_calm(t, tpdo, inhibit_ns);
    const cv_seen first = raise_inside(t, tpdo, &source, inhibit_ns);
    const cv_seen held =
        expect_tpdo(t, first, tpdo, inhibit_ns, "TPDO for a change inside the inhibit time");
    cv_expect_at_most(t, "time until the held-back TPDO", cv_between(first, held),
                      inhibit_ns + cv_settle_ns(t));
}

static void held_change_sent(cv_test *t)
{
    cv_for_each_pdo(t, CV_TPDO, expect_sent_after_window);
}

static void expect_newest(cv_test *t, cv_pdo *tpdo)
{
    const uint64_t inhibit_ns = inhibit_ns_for(t, 100);
    cv_source source = start_calm(t, tpdo, inhibit_ns);
    const cv_seen first = raise_inside(t, tpdo, &source, inhibit_ns);
    const cv_seen held = cv_next(t, first, tpdo->id, 2 * inhibit_ns);
    if (!held.found) {
        cv_blocked(t, "inhibit.held-change-sent", "%s drops a change inside its inhibit time",
                   tpdo->name);
    }
    cv_expect_hex(
        t, cv_say(t, "value of %s in the held-back TPDO", cv_name_of(t, source.entry->address)),
        cv_pdo_value(tpdo, &held.frame, source.entry->address), source.value);
}

static void held_change_is_newest(cv_test *t)
{
    cv_for_each_pdo(t, CV_TPDO, expect_newest);
}

static void keep_long_time(cv_test *t, cv_pdo *tpdo)
{
    need_inhibit_time(t, tpdo);
    const bool takes_largest =
        cv_is_exhaustive(t) &&
        cv_within_limits(cv_entry_at(t, cv_pdo_at(tpdo, CV_PDO_INHIBIT_TIME)), UINT16_MAX);
    const uint64_t inhibit_ns = takes_largest ? UINT16_MAX * UNIT_NS : inhibit_ns_for(t, 1200);
    cv_need_writable(t, cv_pdo_at(tpdo, CV_PDO_EVENT_TIMER), "event timer");
    set_up(t, tpdo, inhibit_ns, inhibit_ns / 24);
    const cv_seen start = start_alone(t, tpdo, inhibit_ns);
    const cv_seen first = cv_next(t, start, tpdo->id, 2 * inhibit_ns);
    const cv_seen second = cv_next(t, first, tpdo->id, 2 * inhibit_ns);
    if (!second.found) {
        explain_silence(t, tpdo, inhibit_ns, inhibit_ns / 24);
    }
    cv_expect_at_least(t, "gap between two TPDOs", cv_between(first, second), inhibit_ns);
}

static void long_time(cv_test *t)
{
    cv_for_one_pdo(t, CV_TPDO, keep_long_time);
}

/* One PDO is held for long, while every other, without an inhibit time, must keep its pace. */
static void run_beside_held(cv_test *t, cv_pdo *tpdo)
{
    const uint64_t period_ns = inhibit_ns_for(t, 50);
    const cv_pdos all = cv_pdos_of(t, CV_TPDO);
    if (all.count < 2) {
        cv_skip(t, "the node has only one TPDO");
    }
    cv_pdo *held = &all.items[all.items[0].number == tpdo->number ? 1 : 0];
    cv_pdo_load(t, held);
    need_inhibit_time(t, held);
    set_up(t, tpdo, 0, period_ns);
    set_up(t, held, inhibit_ns_for(t, 400), period_ns);
    const cv_seen start = cv_enter(t, CV_OPERATIONAL);
    cv_seen last = cv_next(t, start, tpdo->id, cv_patience_ns(t) + 8 * period_ns);
    if (!last.found) {
        cv_blocked(t, "pdo.event-timer-period", "the event timer does not send %s", tpdo->name);
    }
    for (unsigned gap = 0; gap < 2; gap++) {
        const cv_seen next = expect_tpdo(t, last, tpdo, 8 * period_ns, "TPDO");
        cv_expect_at_most(t, cv_say(t, "gap while %s is inhibited", held->name),
                          cv_between(last, next), 3 * period_ns);
        last = next;
    }
    if (held->id != tpdo->id) {
        cv_control(t, "inhibit.spaces-event-timer", cv_count(t, start, held->id) < 3,
                   cv_say(t, "pause in %s from its inhibit time", held->name));
    }
}

static void timer_per_pdo(cv_test *t)
{
    cv_for_each_pdo(t, CV_TPDO, run_beside_held);
}

#define INHIBIT "CiA 301 4.2, 7.5.2.37, TPDO communication parameter, inhibit time"

static const cv_check checks[] = {
    {"inhibit.time-writable", time_writable,
     "The inhibit time of an invalid TPDO keeps what is written", INHIBIT, NULL},
    {"inhibit.spaces-events", spaces_events,
     "No two frames of a TPDO are closer than its inhibit time, however fast the data changes",
     INHIBIT, NULL},
    {"inhibit.spaces-event-timer", spaces_event_timer,
     "The inhibit time also holds against a shorter event timer", INHIBIT, NULL},
    {"inhibit.first-change-not-delayed", first_change_not_delayed,
     "A change after a quiet time is sent at once", INHIBIT, NULL},
    {"inhibit.held-change-sent", held_change_sent,
     "A change inside the inhibit time is sent when that ends", INHIBIT, NULL},
    {"inhibit.held-change-is-newest", held_change_is_newest,
     "The TPDO after the inhibit time carries the newest value", INHIBIT, NULL},
    {"inhibit.long-time", long_time, "An inhibit time above one second is kept too", INHIBIT, NULL},
    {"inhibit.timer-per-pdo", timer_per_pdo, "One TPDO's inhibit time does not hold back another",
     INHIBIT, NULL},
};

CV_CHECKS(inhibit_tpdo, checks);
