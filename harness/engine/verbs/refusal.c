/* How the outcome of a transfer is judged and put into words. */
#include "harness/engine/state.h"

const char *cv_abort_text(cv_test *t, uint32_t code)
{
    return cv_say(t, "abort %08Xh (%s)", code, cv_abort_name(code));
}

const char *cv_reply_text(cv_test *t, cv_reply reply)
{
    switch (reply.status) {
    case CV_SDO_ABORTED:
        return cv_abort_text(t, reply.abort_code);
    case CV_SDO_VIOLATION:
        return cv_say(t, "a broken transfer: %s", reply.violation);
    case CV_SDO_TIMEOUT:
        return cv_say(t, "no answer within %.0f ms", cv_to_ms(cv_sdo_timeout_ns(t, reply.address)));
    default:
        return reply.is_write ? "a confirmation" : "data";
    }
}

bool cv_says_absent(cv_reply reply)
{
    return reply.status == CV_SDO_ABORTED &&
           (reply.abort_code == CV_ABORT_NO_OBJECT || reply.abort_code == CV_ABORT_NO_SUB_INDEX);
}

bool cv_declined(cv_reply reply)
{
    return reply.status == CV_SDO_ABORTED && !reply.accepted;
}

bool cv_says_locked(cv_reply reply)
{
    return reply.status == CV_SDO_ABORTED && (reply.abort_code == CV_ABORT_DEVICE_STATE ||
                                              reply.abort_code == CV_ABORT_LOCAL_CONTROL);
}

void cv_expect_done(cv_test *t, cv_reply reply)
{
    if (reply.status == CV_SDO_DONE) {
        return;
    }
    const bool misdescribed = cv_says_absent(reply) && cv_has(t, reply.address);
    cv_mismatch(t,
                cv_say(t, "%s %s fails%s", reply.is_write ? "writing" : "reading",
                       cv_name_of(t, reply.address),
                       misdescribed ? ": the description lists an entry that the node lacks" : ""),
                reply.is_write ? "a confirmation" : "data", cv_reply_text(t, reply), NULL);
}

static bool is_listed(const uint32_t codes[4], uint32_t code)
{
    for (size_t i = 0; i < 4 && codes[i] != 0; i++) {
        if (codes[i] == code) {
            return true;
        }
    }
    return false;
}

static const char *expected_text(cv_test *t, const cv_refusal *refusal)
{
    const char *text = cv_abort_text(t, refusal->specific[0]);
    for (size_t i = 1; i < CV_COUNT(refusal->specific) && refusal->specific[i] != 0; i++) {
        text = cv_say(t, "%s or %08Xh", text, refusal->specific[i]);
    }
    return text;
}

static void grade(cv_test *t, const char *what, uint32_t code, const cv_refusal *refusal)
{
    if (is_listed(refusal->specific, code)) {
        return;
    }
    if (code == CV_ABORT_GENERAL || is_listed(refusal->vaguer, code)) {
        cv_note(t, "the node answers with %s, where %08Xh would say more", cv_abort_text(t, code),
                refusal->specific[0]);
    } else if (refusal->disputed) {
        cv_warn(t, "%s is refused with %s; other tools expect %s", what, cv_abort_text(t, code),
                expected_text(t, refusal));
    } else {
        cv_mismatch(t, cv_say(t, "%s is refused with the wrong code", what),
                    expected_text(t, refusal), cv_abort_text(t, code), NULL);
    }
}

static _Noreturn void not_refused(cv_test *t, const char *what, const cv_refusal *refusal,
                                  const char *observed)
{
    cv_mismatch(t, cv_say(t, "%s is not refused", what), expected_text(t, refusal), observed, NULL);
}

void cv_expect_refusal(cv_test *t, const char *what, cv_reply reply, cv_refusal refusal)
{
    if (reply.status != CV_SDO_ABORTED) {
        not_refused(t, what, &refusal, cv_reply_text(t, reply));
    }
    grade(t, what, reply.abort_code, &refusal);
}

void cv_expect_abort_frame(cv_test *t, const char *what, cv_seen answer, cv_refusal refusal)
{
    if (!cv_is_abort(&answer.frame)) {
        not_refused(t, what, &refusal, cv_frame_text(t, &answer.frame));
    }
    grade(t, what, cv_sdo_frame_value(&answer.frame), &refusal);
}
