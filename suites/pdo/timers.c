/* The event timer: a TPDO's period, and an RPDO's deadline. */
#include <string.h>

#include "suites/pdo/support/default_timers.h"
#include "suites/pdo/support/pdo_group.h"
#include "suites/support/tpdo_events.h"
#include "suites/support/watchdog.h"

static const cv_pdo_setup event_driven = {.type = CV_ANY_TIMED_TYPE};

static void set_up_timed(cv_test *t, cv_pdo *pdo, cv_pdo_setup setup)
{
    cv_need_writable(t, cv_pdo_at(pdo, CV_PDO_EVENT_TIMER), "event timer");
    cv_pdo_set_up(t, pdo, setup);
}

/* Leaves the node in Operational, and the timers off. */
static cv_pdos need_calm_tpdos(cv_test *t, cv_pdo_setup setup)
{
    cv_pdos tpdos = cv_need_pdos(t, CV_TPDO, set_up_timed, setup);
    cv_enter(t, CV_OPERATIONAL);
    cv_need_calm_tpdos(t, &tpdos);
    return tpdos;
}

/* Returns the time as the node has rounded it. */
static uint64_t set_timer(cv_test *t, const cv_pdo *pdo, uint16_t time_ms)
{
    const cv_address address = cv_pdo_at(pdo, CV_PDO_EVENT_TIMER);
    const cv_reply reply = cv_try_write(t, address, time_ms);
    if (reply.status == CV_SDO_ABORTED) {
        const char *refusal = cv_say(t, "the node does not take %u ms in %s: %s", time_ms,
                                     cv_name_of(t, address), cv_reply_text(t, reply));
        /* It may have limits that its description does not give, so this only warns. */
        if (!cv_says_locked(reply) && cv_within_limits(cv_entry_at(t, address), time_ms)) {
            cv_warn(t, "%s", refusal);
        }
        cv_skip(t, "%s", refusal);
    }
    cv_expect_done(t, reply);
    const uint64_t kept_ms = cv_get(t, address);
    if ((kept_ms == 0) != (time_ms == 0)) {
        cv_expect_kept(t, address, time_ms);
    }
    return kept_ms * CV_MS;
}

/* A frame with new data may be an event's, which comes when it will, and the timer's after it. */
static void expect_timed(cv_test *t, cv_seen after, const cv_pdo *tpdo, uint64_t period_ns,
                         unsigned gaps)
{
    const uint64_t timeout_ns = 2 * period_ns + cv_patience_ns(t);
    cv_step(t, "%s of type %u", tpdo->name, (unsigned)cv_get(t, cv_pdo_at(tpdo, CV_PDO_TYPE)));
    cv_seen last = cv_expect_next(t, after, tpdo->id, timeout_ns, "TPDO from the event timer");
    bool disturbed = false;
    for (unsigned gap = 0; gap < gaps; gap++) {
        const cv_seen next =
            cv_expect_next(t, last, tpdo->id, timeout_ns, "TPDO from the event timer");
        const cv_span span = cv_between(last, next);
        const bool changed = memcmp(last.frame.data, next.frame.data, next.frame.length) != 0;
        if ((!changed && !disturbed) || span.ns > period_ns) {
            cv_plot_add(t, "gap", tpdo->number, 100.0 * (double)span.ns / (double)period_ns);
            cv_expect_cycle(t, "TPDO", span, period_ns);
        }
        disturbed = changed;
        last = next;
    }
}

static void begin_plot(cv_test *t)
{
    cv_plot_begin(t, "Event timer", "TPDO", "Gap between two frames (% of the timer)");
    cv_plot_limit_add(t, "event timer", 100);
}

/* Each TPDO gets a period of its own, so that one timer for all of them shows. */
static uint64_t *set_timers(cv_test *t, cv_pdos tpdos, uint16_t usual_ms)
{
    uint64_t *periods_ns = cv_temporary(t, tpdos.count, sizeof *periods_ns);
    for (size_t i = 0; i < tpdos.count; i++) {
        const uint16_t time_ms = cv_scaled_ms(t, (uint16_t)(usual_ms + i % 2 * 30));
        periods_ns[i] = set_timer(t, &tpdos.items[i], time_ms);
    }
    return periods_ns;
}

static uint64_t longest_of(const uint64_t *periods_ns, size_t count)
{
    uint64_t longest_ns = 0;
    for (size_t i = 0; i < count; i++) {
        longest_ns = cv_max(longest_ns, periods_ns[i]);
    }
    return longest_ns;
}

static void expect_each_timed(cv_test *t, cv_seen after, cv_pdos tpdos, const uint64_t *periods_ns)
{
    cv_expect_each_tpdo(t, after, tpdos,
                        2 * longest_of(periods_ns, tpdos.count) + cv_patience_ns(t),
                        "TPDO from the event timer");
}

static void run_timers(cv_test *t, cv_pdos tpdos, uint16_t usual_ms, unsigned gaps)
{
    cv_enter(t, CV_PRE_OPERATIONAL);
    const uint64_t *periods_ns = set_timers(t, tpdos, usual_ms);
    cv_enter(t, CV_OPERATIONAL);
    cv_settle(t); /* the frame for entering Operational need not start the timer */
    const cv_seen start = cv_now(t);
    expect_each_timed(t, start, tpdos, periods_ns);
    for (size_t i = 0; i < tpdos.count; i++) {
        expect_timed(t, start, &tpdos.items[i], periods_ns[i], gaps);
    }
}

static void run_with_type(cv_test *t, void *context)
{
    run_timers(t, need_calm_tpdos(t, (cv_pdo_setup){.type = *(const uint8_t *)context}), 100, 2);
}

static void run_with_both_types(cv_test *t, void *context)
{
    (void)context;
    uint8_t types[] = {CV_TYPE_VENDOR_EVENT, CV_TYPE_PROFILE_EVENT};
    cv_for_each(t, run_with_type, types, CV_COUNT(types), sizeof *types, "no type");
}

/* The power-on values come first, since any write may be what sets a timer going. */
static void period(cv_test *t)
{
    begin_plot(t);
    const bool has_defaults = cv_expect_default_timers(t);
    const char *reason = cv_try_or_skip(t, run_with_both_types, NULL);
    if (reason != NULL && !has_defaults) {
        cv_skip(t, "%s", reason);
    }
    if (reason != NULL) {
        cv_leave_out(t, "written event timers, because %s", reason);
    }
}

/* In nanoseconds these overflow 32 bits, without a sign and with one. One period shows that. */
static void run_past_32_bits(cv_test *t, cv_pdos tpdos)
{
    static const uint16_t times_ms[] = {4400, 2200};
    uint64_t *periods_ns = cv_temporary(t, tpdos.count, sizeof *periods_ns);
    cv_enter(t, CV_PRE_OPERATIONAL);
    for (size_t i = 0; i < tpdos.count; i++) {
        const cv_address timer = cv_pdo_at(&tpdos.items[i], CV_PDO_EVENT_TIMER);
        cv_try_write(t, timer, times_ms[i % CV_COUNT(times_ms)]); /* it may have a lower limit */
        periods_ns[i] = cv_get(t, timer) * CV_MS;
    }
    cv_enter(t, CV_OPERATIONAL);
    const cv_seen start = cv_now(t);
    expect_each_timed(t, start, tpdos, periods_ns);
    cv_wait_after(t, start, longest_of(periods_ns, tpdos.count));
    for (size_t i = 0; i < tpdos.count; i++) {
        const cv_pdo *tpdo = &tpdos.items[i];
        cv_step(t, "%s", tpdo->name);
        const cv_seen first = cv_next(t, start, tpdo->id, 2 * periods_ns[i] + cv_patience_ns(t));
        cv_expect_at_most(t, "time from the start to the TPDO", cv_between(start, first),
                          periods_ns[i]);
        if (cv_count(t, first, tpdo->id) > 0) {
            expect_timed(t, start, tpdo, periods_ns[i], 1);
        }
    }
}

static void long_period(cv_test *t)
{
    begin_plot(t);
    const cv_pdos tpdos = need_calm_tpdos(t, event_driven);
    run_timers(t, tpdos, 1100, 1);
    if (cv_walks_all(t)) {
        run_past_32_bits(t, tpdos);
    }
}

static void expect_stopped(cv_test *t, cv_pdos tpdos, uint64_t period_ns)
{
    cv_wait(t, period_ns); /* the period that has begun may run out */
    const cv_seen off = cv_now(t);
    cv_wait(t, 3 * period_ns);
    for (const cv_pdo *tpdo = tpdos.items; tpdo < tpdos.items + tpdos.count; tpdo++) {
        const cv_seen first = cv_next(t, off, tpdo->id, 3 * period_ns);
        if (cv_count(t, off, tpdo->id) >= 2 &&
            memcmp(first.frame.data, cv_next(t, first, tpdo->id, 3 * period_ns).frame.data,
                   first.frame.length) == 0) {
            cv_step(t, "%s", tpdo->name);
            cv_point_at(t, first);
            cv_mismatch(t, "the TPDO goes on with its event timer at 0", "no frame",
                        cv_say(t, "%zu frames", cv_count(t, off, tpdo->id)), NULL);
        }
    }
}

static void set_in_operational(cv_test *t)
{
    const cv_pdos tpdos = need_calm_tpdos(t, event_driven);
    begin_plot(t);
    const uint64_t *periods_ns = set_timers(t, tpdos, 70);
    cv_settle(t);
    const cv_seen start = cv_now(t);
    expect_each_timed(t, start, tpdos, periods_ns);
    for (size_t i = 0; i < tpdos.count; i++) {
        expect_timed(t, start, &tpdos.items[i], periods_ns[i], 2);
    }
    for (size_t i = 0; i < tpdos.count; i++) {
        set_timer(t, &tpdos.items[i], 0);
    }
    expect_stopped(t, tpdos, longest_of(periods_ns, tpdos.count));
}

static cv_seen need_timed(cv_test *t, cv_seen after, const cv_pdo *tpdo, uint64_t period_ns)
{
    const cv_seen seen = cv_next(t, after, tpdo->id, 2 * period_ns);
    if (!seen.found) {
        cv_blocked(t, "pdo.event-timer-period", "the event timer does not send %s", tpdo->name);
    }
    return seen;
}

/* The timer is the longest gap between two frames, so it counts from whichever was the last. */
static void interrupt_timer(cv_test *t, cv_pdo *tpdo)
{
    cv_need_writable(t, cv_pdo_at(tpdo, CV_PDO_EVENT_TIMER), "event timer");
    cv_source source = cv_need_calm_event(t, tpdo);
    cv_pdo_set_up(t, tpdo, event_driven);
    const uint64_t period_ns = set_timer(t, tpdo, cv_scaled_ms(t, 100));
    cv_enter(t, CV_OPERATIONAL);
    cv_wait_after(t, need_timed(t, cv_now(t), tpdo, period_ns), period_ns / 2);
    const cv_seen event = need_timed(t, cv_raise_event(t, &source), tpdo, period_ns);
    const uint64_t gap_ns = cv_between(event, need_timed(t, event, tpdo, period_ns)).ns;
    if (gap_ns < period_ns * 3 / 4) {
        cv_warn(t, "the timer of %.0f ms sends it %.1f ms after an event; most nodes begin anew",
                cv_to_ms(period_ns), cv_to_ms(gap_ns));
    }
}

static void restarted_by_event(cv_test *t)
{
    cv_for_each_pdo(t, CV_TPDO, interrupt_timer);
}

static bool is_communication_error(const cv_record *record, const void *t)
{
    const unsigned group = cv_emcy_code(&record->frame) >> 8;
    return record->origin == CV_FROM_NODE && record->frame.id == cv_emcy_id(t) &&
           (group == 0x81 || group == 0x82);
}

static void expect_no_error(cv_test *t, cv_seen after, uint64_t duration_ns, const char *when)
{
    const cv_seen emcy = cv_next_match(t, after, is_communication_error, t, duration_ns);
    cv_expect_no_emcy(t, emcy, cv_say(t, "an error is reported %s", when));
}

static void miss_deadline(cv_test *t, cv_pdo *rpdo)
{
    cv_need_writable(t, cv_pdo_at(rpdo, CV_PDO_EVENT_TIMER), "RPDO deadline");
    cv_reset_communication(t); /* the error of the RPDO before may be latched */
    cv_pdo_load(t, rpdo);
    cv_set_if_present(t, CV_EMCY_INHIBIT_TIME, 0);
    cv_pdo_set_up(t, rpdo, event_driven);
    const uint64_t deadline_ns = set_timer(t, rpdo, cv_scaled_ms(t, 60));
    const cv_frame frame = cv_rpdo_frame(t, rpdo);
    expect_no_error(t, cv_enter(t, CV_OPERATIONAL), deadline_ns * 3 / 2, "before the first RPDO");
    for (unsigned round = 0; round < 3; round++) {
        expect_no_error(t, cv_send(t, frame), deadline_ns / 2, "while the RPDO comes in time");
    }
    const cv_seen last = cv_send(t, frame);
    const cv_seen emcy = cv_next_match(t, last, is_communication_error, t, 3 * deadline_ns);
    if (!emcy.found) {
        cv_warn(t, "no EMCY reports the missed deadline; the node may only tell its application");
        return;
    }
    cv_expect_time(t, "time from the last RPDO to the EMCY", cv_between(last, emcy), deadline_ns);
    cv_wait_after(t, cv_send(t, frame), cv_settle_ns(t)); /* ends the error */
}

static void rpdo_deadline(cv_test *t)
{
    cv_need_emcy(t);
    cv_for_each_pdo(t, CV_RPDO, miss_deadline);
}

#define TIMER "CiA 301 4.2, 7.5.2.37, TPDO communication parameter, event timer"

static const cv_check checks[] = {
    {"pdo.event-timer-period", period,
     "Each TPDO of type 254 or 255 comes at its event timer, the default or a written one", TIMER,
     "PDO 04,PDO 05,State 03"},
    {"pdo.event-timer-long-period", long_period,
     "An event timer of more than a second is kept, also past 2.1 s and 4.3 s", TIMER, NULL},
    {"pdo.event-timer-set-in-operational", set_in_operational,
     "An event timer that is written in Operational runs at once, and 0 stops it", TIMER, NULL},
    {"pdo.event-timer-restarts", restarted_by_event, "An event starts the event timer anew", TIMER,
     NULL},
    {"pdo.rpdo-deadline", rpdo_deadline,
     "An RPDO that has come once is missed after its event timer, and not sooner",
     "CiA 301 4.2, 7.5.2.35, RPDO communication parameter, event timer", NULL},
};

CV_CHECKS(pdo_timers, checks);
