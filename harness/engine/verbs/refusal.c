/* How the outcome of a transfer is judged and put into words. */
#include "harness/engine/case.h"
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
    if (reply.answer.found) {
        cv_point_at(t, reply.answer);
    }
    cv_note_expectation(t, CV_EXPECTED_SUCCESS, 0, NULL);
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

static void note_codes(cv_test *t, const cv_refusal *refusal)
{
    cv_unmet *expected = cv_note_expectation(t, CV_EXPECTED_ABORT, 0, NULL);
    size_t count = 0;
    for (; count < CV_COUNT(refusal->specific) && refusal->specific[count] != 0; count++) {
        expected->codes[count] = refusal->specific[count];
    }
    expected->value = count;
    for (size_t i = 0; i < CV_COUNT(refusal->vaguer) && refusal->vaguer[i] != 0; i++) {
        expected->codes[count++] = refusal->vaguer[i];
    }
    expected->codes[count] = CV_ABORT_GENERAL;
}

static void grade(cv_test *t, const char *what, uint32_t code, const cv_refusal *refusal)
{
    if (is_listed(refusal->specific, code)) {
        return;
    }
    if (code == CV_ABORT_GENERAL || is_listed(refusal->vaguer, code)) {
        cv_note(t, "the node answers with %s, where %08Xh would say more", cv_abort_text(t, code),
                refusal->specific[0]);
    } else if (!cv_abort_is_defined(code) && cv_edition_of(t) >= CV_EDITION_4_2) {
        cv_mismatch(t, cv_say(t, "%s is refused with a code that CiA 301 reserves", what),
                    expected_text(t, refusal), cv_abort_text(t, code), NULL);
    } else if (refusal->disputed) {
        cv_warn(t, "%s is refused with %s; other tools expect %s", what, cv_abort_text(t, code),
                expected_text(t, refusal));
    } else {
        note_codes(t, refusal);
        cv_mismatch(t, cv_say(t, "%s is refused with the wrong code", what),
                    expected_text(t, refusal), cv_abort_text(t, code), NULL);
    }
}

static _Noreturn void not_refused(cv_test *t, const char *what, const cv_refusal *refusal,
                                  const char *observed)
{
    cv_note_expectation(t, CV_EXPECTED_ABORT, 0, NULL);
    cv_mismatch(t, cv_say(t, "%s is not refused", what), expected_text(t, refusal), observed, NULL);
}

void cv_need_confirmation_stands(cv_test *t, cv_reply reply)
{
    const uint64_t passed_ns = cv_between(reply.answer, cv_now(t)).ns;
    if (!reply.is_write || reply.status != CV_SDO_DONE ||
        cv_next_own(t, reply.answer, cv_sdo_request_id(t), passed_ns).found) {
        return; /* after another request, an abort may be the answer to that */
    }
    const cv_seen next = cv_next(t, reply.answer, cv_sdo_answer_id(t), 2 * cv_settle_ns(t));
    if (next.found && cv_is_abort(&next.frame)) {
        cv_blocked(t, "sdo.answers-once", "the node confirms a write to %s, and then sends %s",
                   cv_name_of(t, reply.address), cv_abort_text(t, cv_sdo_frame_value(&next.frame)));
    }
    cv_point_at(t, reply.answer);
}

void cv_expect_refusal(cv_test *t, const char *what, cv_reply reply, cv_refusal refusal)
{
    cv_need_confirmation_stands(t, reply);
    cv_point_at(t, reply.answer);
    if (reply.status != CV_SDO_ABORTED) {
        not_refused(t, what, &refusal, cv_reply_text(t, reply));
    }
    grade(t, what, reply.abort_code, &refusal);
}

/* How long after covet's last request the answer came. */
static uint64_t delay_ns(const cv_test *t, cv_seen answer)
{
    for (size_t i = answer.next_record; i > 0; i--) {
        const cv_record *record = &t->run->trace.records[i - 1];
        if (record->origin == CV_FROM_MASTER && record->frame.id == cv_sdo_request_id(t)) {
            return answer.at_ns - cv_min(record->end_ns, answer.at_ns);
        }
    }
    return 0;
}

static bool is_mere_timeout(const cv_test *t, cv_seen answer, const cv_refusal *refusal)
{
    return cv_sdo_frame_value(&answer.frame) == CV_ABORT_TIMEOUT &&
           !is_listed(refusal->specific, CV_ABORT_TIMEOUT) &&
           delay_ns(t, answer) > 4 * cv_settle_ns(t);
}

void cv_expect_abort_frame(cv_test *t, const char *what, cv_seen answer, cv_refusal refusal)
{
    cv_point_at(t, answer);
    if (cv_is_abort(&answer.frame) && is_mere_timeout(t, answer, &refusal)) {
        const char *observed =
            cv_say(t, "only the server's time-out, after %.0f ms", cv_to_ms(delay_ns(t, answer)));
        if (!refusal.disputed) {
            cv_mismatch(t, cv_say(t, "%s is ignored", what), expected_text(t, &refusal), observed,
                        NULL);
        }
        cv_warn(t, "%s is ignored: there follows %s", what, observed);
        return;
    }
    if (!cv_is_abort(&answer.frame)) {
        not_refused(t, what, &refusal, cv_frame_text(t, &answer.frame));
    }
    grade(t, what, cv_sdo_frame_value(&answer.frame), &refusal);
}
