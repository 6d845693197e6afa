#include "suites/support/emcy_pair.h"

cv_seen cv_raise_and_clear(cv_test *t, cv_frame whole)
{
    cv_frame cut = whole;
    cut.length--;
    const cv_seen start = cv_send(t, cut);
    cv_settle(t);
    cv_send(t, whole);
    return start;
}

cv_frame cv_need_emcy_pair(cv_test *t)
{
    cv_need_emcy(t);
    const cv_pdo rpdo = cv_need_pdo(t, CV_RPDO, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    const cv_frame whole = cv_rpdo_frame(t, &rpdo);
    cv_set(t, CV_EMCY_INHIBIT_TIME, 0);
    cv_enter(t, CV_OPERATIONAL);
    const cv_seen trial = cv_raise_and_clear(t, whole);
    cv_wait(t, cv_scaled_ms(t, 100) * CV_MS);
    if (cv_count(t, trial, cv_emcy_id(t)) == 0) {
        cv_blocked(t, "emcy.short-rpdo", "no EMCY reports an RPDO that is too short");
    }
    if (cv_count(t, trial, cv_emcy_id(t)) < 2) {
        cv_skip(t, "a short RPDO and a whole one do not give two EMCYs on this node");
    }
    cv_enter(t, CV_PRE_OPERATIONAL);
    return whole;
}

cv_span cv_expect_emcy_gap(cv_test *t, cv_frame whole, uint64_t inhibit_ms)
{
    const uint64_t timeout_ns = 2 * inhibit_ms * CV_MS + cv_patience_ns(t);
    cv_enter(t, CV_OPERATIONAL);
    cv_wait(t, inhibit_ms * CV_MS);
    const cv_seen first =
        cv_expect_next(t, cv_raise_and_clear(t, whole), cv_emcy_id(t), timeout_ns, "EMCY");
    const cv_seen second =
        cv_expect_next(t, first, cv_emcy_id(t), timeout_ns, "EMCY after the inhibit time");
    const cv_span gap = cv_between(first, second);
    cv_expect_at_least(t, "gap between two EMCYs", gap, inhibit_ms * CV_MS);
    return gap;
}
