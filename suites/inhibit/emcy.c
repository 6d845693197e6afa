/* The inhibit time of emergency messages. */
#include "harness/engine/test.h"

/* A short RPDO raises an error, and a whole one ends it: two EMCYs at will. */
static cv_seen raise_and_clear(cv_test *t, cv_frame whole)
{
    cv_frame cut = whole;
    cut.length--;
    const cv_seen start = cv_send(t, cut);
    cv_settle(t);
    cv_send(t, whole);
    return start;
}

static void spaces_emcy(cv_test *t)
{
    cv_need_writable(t, CV_EMCY_INHIBIT_TIME, "EMCY inhibit time");
    cv_need_emcy(t);
    const uint64_t inhibit_ms = cv_min(cv_scaled_ms(t, 200), 6500);
    const uint64_t timeout_ns = 2 * inhibit_ms * CV_MS + cv_patience_ns(t);
    const cv_pdo rpdo = cv_need_pdo(t, CV_RPDO, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    const cv_frame whole = cv_rpdo_frame(t, &rpdo);

    cv_set(t, CV_EMCY_INHIBIT_TIME, 0);
    cv_enter(t, CV_OPERATIONAL);
    const cv_seen trial = raise_and_clear(t, whole);
    cv_wait(t, inhibit_ms * CV_MS / 2);
    if (cv_count(t, trial, cv_emcy_id(t)) == 0) {
        cv_blocked(t, "emcy.short-rpdo", "no EMCY reports an RPDO that is too short");
    }
    if (cv_count(t, trial, cv_emcy_id(t)) < 2) {
        cv_skip(t, "a short RPDO and a whole one do not give two EMCYs on this node");
    }

    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_set(t, CV_EMCY_INHIBIT_TIME, inhibit_ms * 10);
    cv_enter(t, CV_OPERATIONAL);
    cv_wait(t, inhibit_ms * CV_MS);
    const cv_seen first =
        cv_expect_next(t, raise_and_clear(t, whole), cv_emcy_id(t), timeout_ns, "EMCY");
    const cv_seen second =
        cv_expect_next(t, first, cv_emcy_id(t), timeout_ns, "EMCY after the inhibit time");
    cv_figure_add(t, "gap", cv_to_ms(cv_between(first, second).ns), "ms");
    cv_expect_at_least(t, "gap between two EMCYs", cv_between(first, second), inhibit_ms * CV_MS);
}

static const cv_check checks[] = {
    {"inhibit.spaces-emcy", spaces_emcy,
     "No two EMCYs are closer than 1015h, and the second is not lost",
     "CiA 301 4.2, 7.5.2.18, object 1015h", NULL},
};

CV_CHECKS(inhibit_emcy, checks);
