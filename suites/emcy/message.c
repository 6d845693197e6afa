/* The emergency message: its form, what it says of the error register, and when it comes. */
#include "suites/support/consumers.h"
#include "suites/support/provoke.h"

enum {
    EMCY_BYTES = 8,
    GENERIC_ERROR = 0x01
};

static void form(cv_test *t)
{
    const cv_provoked error = cv_need_error(t);
    cv_step(t, "after %s", error.name);
    if ((error.emcy.frame.flags & CV_FRAME_REMOTE) != 0) {
        cv_mismatch(t, "the EMCY is no data frame", "a data frame", "a remote frame", NULL);
    }
    cv_expect_equal(t, "length of the EMCY", error.emcy.frame.length, EMCY_BYTES);
}

/* The vendor's bytes may tell two errors of one code apart, or merely count the repetitions. */
static void sent_once(cv_test *t)
{
    const cv_provoked error = cv_need_error(t);
    const cv_frame *first = &error.emcy.frame;
    cv_wait_after(t, error.emcy, cv_max(cv_scaled_ms(t, 300), 1100) * CV_MS);
    unsigned alike = 0;
    for (cv_seen again = cv_emcy_since(t, error.emcy); again.found;
         again = cv_emcy_since(t, again)) {
        alike += cv_emcy_code(&again.frame) == cv_emcy_code(first);
        if (cv_get_le(again.frame.data, EMCY_BYTES) == cv_get_le(first->data, EMCY_BYTES)) {
            cv_mismatch(t, cv_say(t, "the EMCY for %s is repeated without a new cause", error.name),
                        "one EMCY",
                        cv_say(t, "the same again after %.1f ms",
                               cv_to_ms(cv_between(error.emcy, again).ns)),
                        NULL);
        }
    }
    if (alike > 0) {
        cv_warn(t, "%s gives %u EMCYs %04Xh, which differ only in their other bytes", error.name,
                alike + 1, cv_emcy_code(first));
    }
}

/* 1001h, and what the last EMCY before that reading, `emcy` or a later one, said of it. */
typedef struct {
    uint8_t read;
    uint8_t sent;
} registers;

/* An EMCY just after the reading may tell of a change before it or after it, so either may match.
 */
static registers compare_registers(cv_test *t, cv_seen emcy)
{
    const cv_seen asked = cv_now(t);
    registers is = {.read = (uint8_t)cv_get(t, CV_ERROR_REGISTER)};
    is.sent = emcy.frame.data[CV_EMCY_REGISTER_BYTE];
    cv_settle(t);
    for (; emcy.found; emcy = cv_emcy_since(t, emcy)) {
        if (emcy.next_record <= asked.next_record || is.sent != is.read) {
            is.sent = emcy.frame.data[CV_EMCY_REGISTER_BYTE];
        }
    }
    return is;
}

static void expect_register_after(cv_test *t, void *context)
{
    const uint64_t before = cv_read(t, CV_ERROR_REGISTER);
    const cv_provoked error = cv_need_error_by(t, *(const cv_means *)context);
    cv_step(t, "after %s", error.name);
    const registers is = compare_registers(t, error.emcy);
    if (is.read != is.sent && is.read == before) {
        cv_warn(t,
                "the EMCY gives the error register as %02Xh, but 1001h is still %02Xh; only an "
                "error that ends at once and unreported would explain that",
                is.sent, is.read);
    } else {
        cv_expect_hex(t, "error register in the EMCY, against 1001h", is.sent, is.read);
    }
    cv_reset_communication(t);
}

static void after_each_error(cv_test *t, cv_action *action)
{
    cv_means means[] = {CV_BY_SHORT_RPDO, CV_BY_LOST_HEARTBEAT, CV_BY_LOST_GUARDING,
                        CV_BY_LOST_SYNC};
    cv_need_prompt_emcy(t);
    cv_sweep(t, action, means, CV_COUNT(means), sizeof means[0], "");
}

static void error_register(cv_test *t)
{
    after_each_error(t, expect_register_after);
}

/* The EMCY is sent while its error stands, however soon that ends. */
static void expect_generic_bit(cv_test *t, void *means)
{
    const cv_provoked error = cv_need_error_by(t, *(const cv_means *)means);
    const uint8_t sent = error.emcy.frame.data[CV_EMCY_REGISTER_BYTE];
    const uint8_t read = (uint8_t)cv_get(t, CV_ERROR_REGISTER);
    cv_reset_communication(t);
    cv_step(t, "after %s", error.name);
    if ((sent & GENERIC_ERROR) == 0 || (read != 0 && (read & GENERIC_ERROR) == 0)) {
        cv_point_at(t, error.emcy);
        cv_fail_since(t, CV_EDITION_4_2,
                      "bit 0 of the error register is clear: the EMCY has %02Xh, and 1001h %02Xh",
                      sent, read);
    }
}

static void generic_bit(cv_test *t)
{
    after_each_error(t, expect_generic_bit);
}

static void error_reset(cv_test *t)
{
    cv_need_prompt_emcy(t);
    const uint64_t before = cv_get(t, CV_ERROR_REGISTER);
    const cv_provoked error = cv_need_error(t);
    cv_step(t, "after %s", error.name);
    const cv_seen reset = cv_try_end_error(t, &error);
    if (!reset.found && cv_get(t, CV_ERROR_REGISTER) == 0) {
        cv_fail_since(t, CV_EDITION_4_2, "1001h is 0 again, but no EMCY 0000h has said so");
        return;
    }
    if (!reset.found) { /* the node may hold that the error stands */
        cv_warn(t, "no EMCY 0000h follows when the cause has gone and the node has been started");
        return;
    }
    cv_expect_equal(t, "length of the error reset", reset.frame.length, EMCY_BYTES);
    const registers is = compare_registers(t, reset);
    cv_expect_hex(t, "error register in the error reset, against 1001h", is.sent, is.read);
    if ((is.read & ~before) != 0) {
        cv_warn(t, "1001h is %02Xh after the error reset, and was %02Xh before the error", is.read,
                (unsigned)before);
    }
    const cv_seen cause = cv_repeat_cause(t, &error);
    if (!cv_next_provoked_emcy(t, cause, error.within_ns + cv_patience_ns(t)).found) {
        cv_mismatch(t, "the error is not reported when it comes a second time",
                    cv_say(t, "EMCY %04Xh", cv_emcy_code(&error.emcy.frame)), "none", NULL);
    }
}

/* An error reset with bits left in its register tells of the end of some other error. */
static void expect_error_stands(cv_test *t, cv_seen emcy, const char *why)
{
    const cv_seen start = cv_now(t);
    cv_wait(t, 2 * cv_reporting_ns(t));
    cv_seen reset = emcy;
    do {
        reset = cv_next_error_reset(t, reset, cv_between(reset, cv_now(t)).ns);
    } while (reset.found && reset.frame.data[CV_EMCY_REGISTER_BYTE] != 0);
    if (reset.found) {
        cv_mismatch(t, cv_say(t, "the node says that all errors have ended, although %s", why),
                    "no error reset",
                    cv_say(t, "%s, %.1f ms after the EMCY", cv_frame_text(t, &reset.frame),
                           cv_to_ms(cv_between(emcy, reset).ns)),
                    NULL);
    }
    if (emcy.frame.data[CV_EMCY_REGISTER_BYTE] != 0 && cv_get(t, CV_ERROR_REGISTER) == 0) {
        cv_fail(t, "1001h is 0 again %.0f ms after the EMCY, although %s",
                cv_to_ms(cv_between(emcy, start).ns + 2 * cv_reporting_ns(t)), why);
    }
}

/* Two producers fall silent, and only one comes back. */
static void lose_two_producers(cv_test *t)
{
    const unsigned last = cv_need_consumers(t);
    if (last < 2) {
        return;
    }
    const uint16_t time_ms = cv_scaled_ms(t, 100);
    const cv_consumer first = cv_watch_producer(t, 1, time_ms);
    const cv_consumer second = cv_set_consumer(t, last, cv_absent_node(t, 1), time_ms);
    cv_enter(t, CV_OPERATIONAL);
    cv_send(t, second.watchdog.trigger_frame);
    const cv_seen silent = cv_send(t, first.watchdog.trigger_frame);
    const cv_seen emcy = cv_next_provoked_emcy(t, silent, first.time_ns + cv_patience_ns(t));
    cv_control(t, "heartbeat.consumer-time,heartbeat.event", emcy.found, "EMCY for two producers");
    cv_wait_after(t, silent, first.time_ns + 2 * cv_settle_ns(t));
    cv_produce(t, first.watchdog.trigger_frame, first.watchdog.period_ns);
    expect_error_stands(t, emcy, "only one of two lost producers is back");
    cv_stop_producing(t, first.watchdog.trigger_frame.id);
}

static void keep_master_away(cv_test *t, void *means)
{
    const cv_provoked error = cv_need_error_by(t, *(const cv_means *)means);
    cv_step(t, "after %s", error.name);
    expect_error_stands(t, error.emcy, "the frames still stay away");
    cv_reset_node(t);
    if (error.means == CV_BY_LOST_HEARTBEAT && cv_walks_all(t)) {
        cv_need_prompt_emcy(t);
        lose_two_producers(t);
        cv_reset_node(t);
    }
}

/* Only for these two errors does CiA 301 say what ends them. */
static void error_stands(cv_test *t)
{
    cv_means means[] = {CV_BY_LOST_HEARTBEAT, CV_BY_LOST_GUARDING};
    cv_need_prompt_emcy(t);
    cv_sweep(t, keep_master_away, means, CV_COUNT(means), sizeof means[0], "");
}

/* An error of the node's own may come after one request, or two, but not after each. */
static void expect_remote_unanswered(cv_test *t, const char *when)
{
    static const uint8_t lengths[] = {EMCY_BYTES, 0};
    const uint32_t id = cv_emcy_id(t);
    const uint64_t wait_ns = 2 * cv_settle_ns(t);
    for (size_t i = 0; i < CV_COUNT(lengths); i++) {
        unsigned followed = 0;
        for (; followed < 3; followed++) {
            const cv_seen request = cv_send_remote(t, id, lengths[i]);
            const cv_seen emcy = cv_next(t, request, id, wait_ns);
            if (!emcy.found) {
                break;
            }
            if (cv_emcy_code(&emcy.frame) >> 8U != 0 &&
                !cv_next_provoked_emcy(t, request, cv_between(request, cv_now(t)).ns).found) {
                cv_leave_out(t, "remote frames %s, because the node's own errors come and go",
                             when);
                return;
            }
        }
        if (followed == 3) {
            cv_expect_silence(t, cv_send_remote(t, id, lengths[i]), id, wait_ns,
                              cv_say(t, "EMCY on a remote frame %s", when));
        }
    }
}

/* A node may answer only when it has an EMCY in its buffer. */
static void remote_unanswered(cv_test *t)
{
    cv_need_prompt_emcy(t);
    expect_remote_unanswered(t, "before any error");
    const cv_provoked error = cv_need_error(t);
    cv_wait_after(t, error.emcy, cv_reporting_ns(t)); /* one cause may give further EMCYs */
    expect_remote_unanswered(t, "while an error stands");
}

/* Only these two errors can arise in Stopped. */
static void silent_when_stopped(cv_test *t)
{
    cv_provoked error = cv_need_error_among(t, CV_BY_LOST_HEARTBEAT, CV_BY_LOST_GUARDING);
    cv_need_error_ended(t, &error);
    cv_enter(t, CV_STOPPED);
    cv_stop_producing(t, error.watchdog.trigger_frame.id);
    cv_expect_silence(t, cv_now(t), cv_emcy_id(t), error.within_ns,
                      cv_say(t, "EMCY for %s in Stopped", error.name));
}

static void see_own_error(cv_test *t, void *context)
{
    (void)context;
    cv_need_error(t);
}

static void foreign_ignored(cv_test *t)
{
    cv_need_prompt_emcy(t);
    if (cv_cob_id_is_valid(
            cv_get_or(t, CV_AT(CV_INDEX_EMCY_CONSUMER, cv_absent_node(t, 0)), CV_COB_ID_INVALID))) {
        cv_skip(t, "the node consumes EMCYs (1028h), and may act on them");
    }
    const uint32_t id = CV_ID_EMCY + (uint32_t)cv_absent_node(t, 0);
    cv_enter(t, CV_OPERATIONAL);
    cv_wait(t, cv_reporting_ns(t)); /* what the start itself raises is not the other node's doing */
    const cv_seen start = cv_now(t);
    const uint64_t before = cv_get(t, CV_ERROR_REGISTER);
    const cv_seen cause =
        cv_send(t, (cv_frame){.id = id, .length = EMCY_BYTES, .data = {0x30, 0x81, 0x11}});
    const cv_seen emcy = cv_next_provoked_emcy(t, cause, cv_reporting_ns(t));
    const uint64_t after = cv_get(t, CV_ERROR_REGISTER);
    cv_send(t, (cv_frame){.id = id, .length = EMCY_BYTES});
    if (emcy.found) {
        cv_point_at(t, emcy);
        cv_mismatch(t, "the node reports an error after another node's EMCY", "no EMCY",
                    cv_frame_text(t, &emcy.frame), NULL);
    }
    /* An error of its own, such as heat, may have come or gone meanwhile. */
    cv_settle(t);
    const uint64_t judged = cv_emcy_since(t, start).found ? CV_COMMUNICATION_ERROR : UINT8_MAX;
    cv_expect_hex(t, "value of 1001h after another node's EMCY", after,
                  (before & judged) | (after & ~judged));
    cv_enter(t, CV_PRE_OPERATIONAL);
    const char *reason = cv_try_or_skip(t, see_own_error, NULL);
    if (reason != NULL) {
        cv_leave_out(t, "the EMCY, so only 1001h is judged: %s", reason);
    }
}

#define EMERGENCY "CiA 301 4.2, 7.2.7"

static const cv_check checks[] = {
    {"emcy.form", form, "An EMCY is a data frame of eight bytes", EMERGENCY, NULL},
    {"emcy.sent-once", sent_once, "An error that lasts is reported only once", EMERGENCY, NULL},
    {"emcy.error-register", error_register, "The EMCY carries the error register that 1001h shows",
     EMERGENCY " and 7.5.2.2", "Emergency 02,Emergency 05"},
    {"emcy.generic-bit", generic_bit, "Bit 0 of the error register is set during any error",
     "CiA 301 4.2, 7.5.2.2", NULL},
    {"emcy.error-reset", error_reset,
     "The end of an error is reported as EMCY 0000h, and its return as a new error",
     "CiA 301 4.2, 7.2.7.1", NULL},
    {"emcy.silent-when-stopped", silent_when_stopped, "No EMCY is sent in Stopped",
     "CiA 301 4.2, 7.3.2.2.4 and 7.3.2.2.5", NULL},
    {"emcy.foreign-ignored", foreign_ignored, "Another node's EMCY is no error of this node",
     EMERGENCY, NULL},
    {"emcy.error-stands", error_stands, "No error reset comes while the master is still lost",
     "CiA 301 4.2, 7.2.7.1, 7.2.8.2.2.2 and 7.2.8.2.2.3", NULL},
    {"emcy.remote-unanswered", remote_unanswered,
     "A remote frame on the EMCY's identifier gets no answer", "CiA 301 4.2, 7.2.7.3.1", NULL},
};

CV_CHECKS(emcy_message, checks);
