/* The inhibit time of emergency messages. */
#include "suites/support/emcy_pair.h"

static void spaces_emcy(cv_test *t)
{
    cv_need_writable(t, CV_EMCY_INHIBIT_TIME, "EMCY inhibit time");
    const cv_frame whole = cv_need_emcy_pair(t);
    const uint64_t inhibit_ms = cv_min(cv_scaled_ms(t, 200), 6500);
    cv_set(t, CV_EMCY_INHIBIT_TIME, inhibit_ms * 10);
    cv_figure_add(t, "gap", cv_to_ms(cv_expect_emcy_gap(t, whole, inhibit_ms).ns), "ms");
}

/* An error comes, goes and comes again, so that its end and its return wait together. */
static void emcy_keeps_order(cv_test *t)
{
    const uint64_t inhibit_ms = cv_min(cv_scaled_ms(t, 100), 6500);
    cv_need_writable(t, CV_EMCY_INHIBIT_TIME, "EMCY inhibit time");
    const cv_frame whole = cv_need_emcy_pair(t);
    cv_set(t, CV_EMCY_INHIBIT_TIME, inhibit_ms * 10);
    cv_enter(t, CV_OPERATIONAL);
    cv_wait(t, inhibit_ms * CV_MS);
    cv_frame cut = whole;
    cut.length--;
    cv_seen last = cv_raise_and_clear(t, whole);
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
