/* How the coupler reports the communication faults that a master can cause. */
#include "suites/bk51xx/support/bk51xx.h"
#include "suites/support/lost_master.h"
#include "suites/support/sync_watchdog.h"

/* The bytes of an EMCY after its error register. */
enum {
    COMMUNICATION_BITS = CV_EMCY_REGISTER_BYTE + 1,
    DEVICE_BITS,
    TRIGGER,
    INFO_0,
    INFO_1
};

enum {
    COMMUNICATION_REGISTER = 0x91,
    GUARDING_BIT = 0x01,
    SYNC_BIT = 0x02,
    LONGEST_GAP = 6, /* in periods */
    TIME_OUTS = 4    /* the first of `faults`; the manual names no state for the rest */
};

typedef struct fault {
    const char *name;
    uint8_t bit;
    uint8_t trigger;
    cv_watchdog (*arm)(cv_test *t);
    bool is_length; /* caused by a short frame, not by a missing one */
} fault;

/* The manual promises the watchdog for synchronous PDO operation only. */
static cv_watchdog arm_sync(cv_test *t)
{
    if (cv_try_or_skip(t, cv_need_sync_tpdo, NULL) != NULL) {
        cv_need_pdo(t, CV_RPDO, (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
    }
    return cv_need_sync_watchdog(t);
}

static cv_watchdog arm_rpdo(cv_test *t, uint16_t timer_ms)
{
    const cv_pdo rpdo = cv_need_pdo(
        t, CV_RPDO, (cv_pdo_setup){.type = CV_TYPE_PROFILE_EVENT, .event_timer_ms = timer_ms});
    cv_watch_state(t);
    return (cv_watchdog){.trigger_frame = cv_rpdo_frame(t, &rpdo),
                         .period_ns = cv_scaled_ms(t, 50) * CV_MS,
                         .sees_state = true};
}

static cv_watchdog arm_rpdo_timer(cv_test *t)
{
    return arm_rpdo(t, cv_scaled_ms(t, 150));
}

static cv_watchdog arm_rpdo_length(cv_test *t)
{
    return arm_rpdo(t, 0);
}

static const fault faults[] = {
    {"missing guarding", GUARDING_BIT, 0x08, cv_need_guarding_watchdog, false},
    {"missing heartbeat", GUARDING_BIT, 0x08, cv_need_heartbeat_watchdog, false},
    {"missing SYNC", SYNC_BIT, 0x07, arm_sync, false},
    {"missing RPDO", 0x08, 0x0A, arm_rpdo_timer, false},
    {"short RPDO", 0x04, 0x06, arm_rpdo_length, true},
};

typedef struct incident {
    const fault *fault;
    void (*judge)(cv_test *t, const struct incident *event);
    cv_watchdog watchdog;
    cv_seen emcy;
} incident;

static void begin_without_errors(cv_test *t)
{
    cv_need_coupler(t);
    cv_need_emcy(t);
    cv_reset_communication(t);
    if (cv_get(t, CV_ERROR_REGISTER) != 0) {
        cv_reset_node(t);
    }
    const uint64_t standing = cv_get(t, CV_ERROR_REGISTER);
    if (standing != 0) {
        cv_skip(t, "the coupler has an error already: 1001h is %02Xh", (unsigned)standing);
    }
}

static void provoke(cv_test *t, void *context)
{
    incident *event = context;
    begin_without_errors(t);
    event->watchdog = event->fault->arm(t);
    cv_step(t, "%s", event->fault->name);
    cv_seen cause = cv_trigger_watchdog(t, &event->watchdog, 2);
    if (event->fault->is_length) {
        cv_frame frame = event->watchdog.trigger_frame;
        frame.length--;
        cause = cv_send(t, frame);
    }
    event->emcy =
        cv_next_emcy(t, cause, LONGEST_GAP * event->watchdog.period_ns + cv_patience_ns(t));
    event->judge(t, event);
}

static void for_each_fault(cv_test *t, size_t count,
                           void (*judge)(cv_test *t, const incident *event))
{
    incident incidents[CV_COUNT(faults)];
    for (size_t i = 0; i < CV_COUNT(faults); i++) {
        incidents[i] = (incident){.fault = &faults[i], .judge = judge};
    }
    cv_for_each(t, provoke, incidents, count, sizeof incidents[0], "");
}

/* The manual's words for the two lengths allow either order. */
static void expect_lengths(cv_test *t, const cv_frame *emcy, uint8_t mapped)
{
    const uint8_t *data = emcy->data;
    if (cv_max(data[INFO_0], data[INFO_1]) != mapped ||
        cv_min(data[INFO_0], data[INFO_1]) != mapped - 1U) {
        cv_mismatch(t, "wrong lengths in the EMCY", cv_say(t, "%u and %u", mapped - 1U, mapped),
                    cv_say(t, "%u and %u", data[INFO_0], data[INFO_1]), NULL);
    }
}

static void expect_history(cv_test *t, const incident *event)
{
    const uint64_t newest = cv_read(t, CV_AT(CV_INDEX_ERROR_HISTORY, 1));
    cv_expect_hex(t, "code in 1003h:01", newest & 0xFFFF, cv_emcy_code(&event->emcy.frame));
    /* The manual does not say which of the two upper bytes holds it. */
    if (newest >> 24 != event->fault->trigger) {
        cv_expect_hex(t, "trigger in 1003h:01", newest >> 16 & 0xFF, event->fault->trigger);
    }
}

static void judge_emcy(cv_test *t, const incident *event)
{
    if (!event->emcy.found) {
        cv_mismatch(t, "the fault is not reported", "an EMCY", "none", NULL);
    }
    const cv_frame *emcy = &event->emcy.frame;
    const bool brief = cv_emcy_code(emcy) == CV_EMCY_GUARD_OR_HEARTBEAT; /* four bytes count */
    cv_expect_equal(t, "length of the EMCY", emcy->length, 8);
    if (!brief) {
        cv_expect_hex(t, "error code", cv_emcy_code(emcy), CV_EMCY_COMMUNICATION);
        cv_expect_hex(t, "field of device errors", emcy->data[DEVICE_BITS], 0);
    }
    cv_expect_hex(t, "error register in the EMCY", emcy->data[CV_EMCY_REGISTER_BYTE],
                  COMMUNICATION_REGISTER);
    cv_expect_hex(t, "field of communication errors", emcy->data[COMMUNICATION_BITS],
                  event->fault->bit);
    if (brief && emcy->data[TRIGGER] != event->fault->trigger) {
        cv_warn(t, "the trigger is %02Xh, not %02Xh", emcy->data[TRIGGER], event->fault->trigger);
        return;
    }
    cv_expect_hex(t, "trigger", emcy->data[TRIGGER], event->fault->trigger);
    if (event->fault->is_length && !brief) {
        expect_lengths(t, emcy, event->watchdog.trigger_frame.length);
    }
    expect_history(t, event);
}

static void emcy_layout(cv_test *t)
{
    for_each_fault(t, CV_COUNT(faults), judge_emcy);
}

static void need_reported(cv_test *t, cv_seen emcy)
{
    if (!emcy.found) {
        cv_blocked(t, "bk51xx.emcy-layout", "a fault is not reported");
    }
}

static void judge_error_reset(cv_test *t, const incident *event)
{
    need_reported(t, event->emcy);
    cv_trigger_watchdog(t, &event->watchdog, 2);
    cv_produce(t, event->watchdog.trigger_frame, event->watchdog.period_ns);
    const cv_seen reset = cv_next_error_reset(
        t, event->emcy, cv_between(event->emcy, cv_now(t)).ns + cv_patience_ns(t));
    if (!reset.found) {
        cv_mismatch(t, "the end of the fault is not reported",
                    "EMCY 0000h after a start and proper frames", "none", NULL);
    }
    /* The manual's text keeps the trigger, and its example does not. */
    const uint64_t data = cv_get_le(reset.frame.data, reset.frame.length);
    if (data != 0 && data != (uint64_t)event->fault->trigger << 8 * TRIGGER) {
        cv_mismatch(t, "wrong EMCY at the end of the last fault",
                    cv_say(t, "zeros, or the trigger %02Xh alone", event->fault->trigger),
                    cv_frame_text(t, &reset.frame), NULL);
    }
}

static void emcy_reset_layout(cv_test *t)
{
    for_each_fault(t, CV_COUNT(faults), judge_error_reset);
}

static void judge_state(cv_test *t, const incident *event)
{
    need_reported(t, event->emcy);
    cv_settle(t);
    const bool guarded = (event->watchdog.trigger_frame.flags & CV_FRAME_REMOTE) != 0;
    const uint8_t state = guarded ? cv_expect_guard_reply(t).state : cv_state(t);
    cv_expect_same_state(t, state, CV_PRE_OPERATIONAL, "wrong state after the fault");
}

static void faults_end_operational(cv_test *t)
{
    for_each_fault(t, TIME_OUTS, judge_state);
}

static void emcy_shows_all_faults(cv_test *t)
{
    begin_without_errors(t);
    const cv_watchdog sync = arm_sync(t);
    const cv_watchdog master = cv_need_heartbeat_watchdog(t);
    cv_produce(t, master.trigger_frame, master.period_ns);
    const cv_seen first =
        cv_next_emcy(t, cv_trigger_watchdog(t, &sync, 2), LONGEST_GAP * sync.period_ns);
    need_reported(t, first);
    cv_stop_producing(t, master.trigger_frame.id);
    const cv_seen second = cv_next_emcy(t, first, LONGEST_GAP * master.period_ns);
    if (!second.found) {
        cv_warn(t, "the coupler does not report a missing heartbeat on top of a missing SYNC");
        return;
    }
    cv_expect_hex(t, "field of communication errors with SYNC and heartbeat missing",
                  second.frame.data[COMMUNICATION_BITS], SYNC_BIT | GUARDING_BIT);
}

static void sync_watchdog_factor(cv_test *t)
{
    cv_need_coupler(t);
    const cv_watchdog watchdog = arm_sync(t);
    const uint64_t nominal_ns = watchdog.period_ns * 3 / 2;
    if (!cv_withhold(t, &watchdog, CV_LONGEST_SYNC_GAP * watchdog.period_ns).tripped) {
        cv_mismatch(t, "a missing SYNC is not noticed",
                    cv_say(t, "an error after %.0f ms", cv_to_ms(nominal_ns)),
                    cv_say(t, "none in %d periods", CV_LONGEST_SYNC_GAP), NULL);
    }
    const uint64_t timeout_ns = cv_need_sync_timeout(t, &watchdog);
    cv_plot_limit_add(t, "1.5 x 1006h", cv_to_ms(nominal_ns));
    cv_expect_time(t, "SYNC time-out", (cv_span){.ns = timeout_ns}, nominal_ns);
}

#define EMERGENCY CV_BK_MANUAL "8.2"

static const cv_check checks[] = {
    {"bk51xx.emcy-layout", emcy_layout,
     "The EMCY and 1003h name each communication fault by its bit and its trigger", EMERGENCY,
     NULL},
    {"bk51xx.emcy-reset-layout", emcy_reset_layout,
     "The EMCY at the end of the last fault is empty but for the trigger", EMERGENCY, NULL},
    {"bk51xx.emcy-shows-all-faults", emcy_shows_all_faults,
     "The bit field of an EMCY also holds the faults that came before and still stand", EMERGENCY,
     NULL},
    {"bk51xx.faults-end-operational", faults_end_operational,
     "Missing guarding, heartbeat, SYNC or RPDO leads to Pre-operational", CV_BK_MANUAL "8.1",
     NULL},
    {"bk51xx.sync-watchdog-factor", sync_watchdog_factor,
     "The SYNC watchdog trips after 1.5 times 1006h", CV_BK_MANUAL "7.1.3, object 1006h", NULL},
};

CV_CHECKS(bk51xx_faults, checks);
