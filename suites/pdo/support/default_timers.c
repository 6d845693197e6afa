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
    timed *watched = context;
    const uint64_t timer_ns = cv_get_or(t, cv_pdo_at(watched->pdo, CV_PDO_EVENT_TIMER), 0) * CV_MS;
    if (timer_ns == 0 ||
        cv_get_or(t, cv_pdo_at(watched->pdo, CV_PDO_TYPE), 0) < CV_TYPE_VENDOR_EVENT) {
        return;
    }
    cv_pdo_load(t, watched->pdo);
    if (!cv_pdo_is_valid(watched->pdo) || watched->pdo->mapped == 0) {
        return;
    }
    const uint64_t inhibit_100us = cv_get_or(t, cv_pdo_at(watched->pdo, CV_PDO_INHIBIT_TIME), 0);
    const uint64_t period_ns = cv_max(timer_ns, inhibit_100us * 100 * CV_US);
    if (period_ns > LONGEST_SAMPLED_NS && !cv_is_exhaustive(t)) {
        cv_note(t, "%s has an event timer of %.0f s, for which only --exhaustive waits",
                watched->pdo->name, cv_to_seconds(period_ns));
        return;
    }
    watched->period_ns = period_ns;
    watched->slack_ns = period_ns > timer_ns ? timer_ns : 0;
}

static void name_step(cv_test *t, const timed *watched)
{
    cv_step(t, "%s with its power-on values", watched->pdo->name);
}

static void watch(cv_test *t, timed *watched, cv_seen start)
{
    static const char what[] = "TPDO from the event timer";
    const uint64_t timeout_ns = 2 * watched->period_ns + cv_patience_ns(t);
    name_step(t, watched);
    cv_seen last = cv_expect_next(t, start, watched->pdo->id, timeout_ns, what);
    watched->same_data = true;
    for (unsigned gap = 0; gap < 2; gap++) {
        const cv_seen next = cv_expect_next(t, last, watched->pdo->id, timeout_ns, what);
        const cv_span span = cv_between(last, next);
        watched->gap = span.ns > watched->gap.ns ? span : watched->gap;
        watched->same_data &= memcmp(last.frame.data, next.frame.data, next.frame.length) == 0;
        last = next;
    }
}

/* The application may send the same data again, so only a TPDO that stops with its timer counts. */
static void need_timer_as_cause(cv_test *t, void *context)
{
    const timed *watched = context;
    const cv_address timer = cv_pdo_at(watched->pdo, CV_PDO_EVENT_TIMER);
    const uint64_t timer_ms = cv_get(t, timer);
    cv_set(t, timer, 0);
    cv_enter(t, CV_OPERATIONAL);
    cv_wait(t, watched->period_ns); /* the period that has begun may run out */
    const bool goes_on = cv_next(t, cv_now(t), watched->pdo->id, 2 * watched->period_ns).found;
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_set(t, timer, timer_ms);
    if (goes_on) {
        cv_skip(t, "it also comes unasked");
    }
}

static void judge(cv_test *t, timed *watched)
{
    name_step(t, watched);
    if (watched->gap.ns + cv_tolerance_ns(t, watched->period_ns) < watched->period_ns) {
        const char *doubt = watched->same_data ? cv_try_or_skip(t, need_timer_as_cause, watched)
                                               : "its data change";
        if (doubt != NULL) {
            cv_note(t,
                    "%s comes more often than its power-on event timer, but events may be the "
                    "cause: %s",
                    watched->pdo->name, doubt);
            return;
        }
    }
    const bool is_late = watched->gap.ns > watched->period_ns;
    cv_expect_cycle(t, "TPDO", watched->gap,
                    is_late ? cv_min(watched->gap.ns, watched->period_ns + watched->slack_ns)
                            : watched->period_ns);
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
    for (timed *watched = all; watched < end; watched++) {
        watch(t, watched, start);
    }
    cv_enter(t, CV_PRE_OPERATIONAL);
    for (timed *watched = all; watched < end; watched++) {
        judge(t, watched);
    }
    cv_step(t, "%s", "");
    return true;
}
