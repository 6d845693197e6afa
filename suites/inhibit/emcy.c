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

/* Returns the whole frame, once the node is in Operational with that inhibit time, and at rest. */
static cv_frame need_inhibited_emcys(cv_test *t, uint64_t inhibit_ms)
{
    cv_need_writable(t, CV_EMCY_INHIBIT_TIME, "EMCY inhibit time");
    cv_need_emcy(t);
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
    return whole;
}

static void spaces_emcy(cv_test *t)
{
    const uint64_t inhibit_ms = cv_min(cv_scaled_ms(t, 200), 6500);
    const uint64_t timeout_ns = 2 * inhibit_ms * CV_MS + cv_patience_ns(t);
    const cv_frame whole = need_inhibited_emcys(t, inhibit_ms);
    const cv_seen first =
        cv_expect_next(t, raise_and_clear(t, whole), cv_emcy_id(t), timeout_ns, "EMCY");
    const cv_seen second =
        cv_expect_next(t, first, cv_emcy_id(t), timeout_ns, "EMCY after the inhibit time");
    cv_figure_add(t, "gap", cv_to_ms(cv_between(first, second).ns), "ms");
    cv_expect_at_least(t, "gap between two EMCYs", cv_between(first, second), inhibit_ms * CV_MS);
}

/* An error comes, goes and comes again, so that its end and its return wait together. */
static void emcy_keeps_order(cv_test *t)
{
    const uint64_t inhibit_ms = cv_min(cv_scaled_ms(t, 100), 6500);
    const cv_frame whole = need_inhibited_emcys(t, inhibit_ms);
    cv_frame cut = whole;
    cut.length--;
    cv_seen last = raise_and_clear(t, whole);
    cv_settle(t);
    cv_send(t, cut);
    uint16_t codes[3] = {0};
    for (size_t i = 0; i < CV_COUNT(codes); i++) {
        last = cv_next(t, last, cv_emcy_id(t), 4 * inhibit_ms * CV_MS);
        if (!last.found) {
            cv_skip(t, "the node does not keep two EMCYs waiting");
        }
        codes[i] = cv_emcy_code(&last.frame);
    }
    if (codes[0] != 0 && codes[1] == codes[0] && codes[2] == 0) {
        cv_mismatch(
            t, "the error reset comes after the error's return, and so denies an error that stands",
            "error, reset, error", "error, error, reset", NULL);
    }
    cv_wait_after(t, cv_send(t, whole), inhibit_ms * CV_MS + cv_settle_ns(t)); /* ends the error */
}

static const cv_check checks[] = {
    {"inhibit.spaces-emcy", spaces_emcy,
     "No two EMCYs are closer than 1015h, and the second is not lost",
     "CiA 301 4.2, 7.5.2.18, object 1015h", NULL},
    {"inhibit.emcy-keeps-order", emcy_keeps_order,
     "EMCYs that wait for 1015h come in the order of their causes",
     "CiA 301 4.2, 7.2.7.1 and 7.5.2.18", NULL},
};

CV_CHECKS(inhibit_emcy, checks);
