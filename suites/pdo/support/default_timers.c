#include "suites/pdo/support/default_timers.h"

#include <string.h>

#define LONGEST_SAMPLED_NS (5 * CV_SECOND)

typedef struct {
    cv_pdo *pdo;
    uint64_t period_ns; /* 0 if no timer sends it */
    uint64_t slack_ns;  /* an inhibited TPDO may wait for the timer's next turn */
    cv_span gap;        /* the longer of two */
    bool same_data;
} timed;

static void read_period(cv_test *t, void *context)
{
    timed *timer = context;
    const uint64_t timer_ns = cv_get_or(t, cv_pdo_at(timer->pdo, CV_PDO_EVENT_TIMER), 0) * CV_MS;
    if (timer_ns == 0 ||
        cv_get_or(t, cv_pdo_at(timer->pdo, CV_PDO_TYPE), 0) < CV_TYPE_VENDOR_EVENT) {
        return;
    }
    cv_pdo_load(t, timer->pdo);
    if (!cv_pdo_is_valid(timer->pdo) || timer->pdo->mapped == 0) {
        return;
    }
    const uint64_t inhibit_100us = cv_get_or(t, cv_pdo_at(timer->pdo, CV_PDO_INHIBIT_TIME), 0);
    const uint64_t period_ns = cv_max(timer_ns, inhibit_100us * 100 * CV_US);
    if (period_ns > LONGEST_SAMPLED_NS && !cv_is_exhaustive(t)) {
        cv_leave_out(t, "%s has an event timer of %.0f s, for which only --exhaustive waits",
                     timer->pdo->name, cv_to_seconds(period_ns));
        return;
    }
    timer->period_ns = period_ns;
    timer->slack_ns = period_ns > timer_ns ? timer_ns : 0;
}

static void name_step(cv_test *t, const timed *timer)
{
    cv_step(t, "%s with its power-on values", timer->pdo->name);
}

static void watch(cv_test *t, timed *timer, cv_seen start)
{
    static const char what[] = "TPDO from the event timer";
    const uint64_t timeout_ns = 2 * timer->period_ns + cv_patience_ns(t);
    name_step(t, timer);
    cv_seen last = cv_expect_next(t, start, timer->pdo->id, timeout_ns, what);
    timer->same_data = true;
    for (unsigned gap = 0; gap < 2; gap++) {
        const cv_seen next = cv_expect_next(t, last, timer->pdo->id, timeout_ns, what);
        const cv_span span = cv_between(last, next);
        timer->gap = span.ns > timer->gap.ns ? span : timer->gap;
        timer->same_data &= memcmp(last.frame.data, next.frame.data, next.frame.length) == 0;
        last = next;
    }
}

/* The application may send the same data again, so only a TPDO that stops with its timer counts. */
static void need_timer_as_cause(cv_test *t, void *context)
{
    const timed *timer = context;
    const cv_address timer_at = cv_pdo_at(timer->pdo, CV_PDO_EVENT_TIMER);
    const uint64_t timer_ms = cv_get(t, timer_at);
    cv_set(t, timer_at, 0);
    cv_enter(t, CV_OPERATIONAL);
    cv_wait(t, timer->period_ns); /* the period that has begun may run out */
    const bool goes_on = cv_next(t, cv_now(t), timer->pdo->id, 2 * timer->period_ns).found;
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_set(t, timer_at, timer_ms);
    if (goes_on) {
        cv_skip(t, "it also comes unasked");
    }
}

static void judge(cv_test *t, timed *timer)
{
    name_step(t, timer);
    if (timer->gap.ns + cv_tolerance_ns(t, timer->period_ns) < timer->period_ns) {
        const char *doubt =
            timer->same_data ? cv_try_or_skip(t, need_timer_as_cause, timer) : "its data change";
        if (doubt != NULL) {
            cv_leave_out(t,
                         "%s comes more often than its power-on event timer, but events may be the "
                         "cause: %s",
                         timer->pdo->name, doubt);
            return;
        }
    }
    const bool is_late = timer->gap.ns > timer->period_ns;
    cv_expect_cycle(t, "TPDO", timer->gap,
                    is_late ? cv_min(timer->gap.ns, timer->period_ns + timer->slack_ns)
                            : timer->period_ns);
}

bool cv_expect_default_timers(cv_test *t)
{
    const cv_pdos tpdos = cv_pdos_of(t, CV_TPDO);
    timed *all = cv_temporary(t, tpdos.count + 1, sizeof *all);
    timed *end = all;
    for (size_t i = 0; i < tpdos.count; i++) {
        *end = (timed){.pdo = &tpdos.items[i]};
        cv_try_or_skip(t, read_period, end);
        end += end->period_ns != 0;
    }
    if (end == all) {
        return false;
    }
    cv_enter(t, CV_OPERATIONAL);
    cv_settle(t); /* the frame for entering Operational need not start the timer */
    const cv_seen start = cv_now(t);
    for (timed *timer = all; timer < end; timer++) {
        watch(t, timer, start);
    }
    cv_enter(t, CV_PRE_OPERATIONAL);
    for (timed *timer = all; timer < end; timer++) {
        judge(t, timer);
    }
    cv_step(t, "%s", "");
    return true;
}
