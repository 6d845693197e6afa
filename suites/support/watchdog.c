#include "suites/support/watchdog.h"

#define LONG_GAP_NS (1500 * CV_MS)

bool cv_is_bus_emcy(const cv_frame *emcy)
{
    const unsigned group = cv_emcy_code(emcy) >> 8U;
    return group == 0x81 || group == 0x82 || group == 0x8F;
}

static bool is_bus_emcy(const cv_record *record, const void *t)
{
    return record->origin == CV_FROM_NODE && record->frame.id == cv_emcy_id(t) &&
           cv_is_bus_emcy(&record->frame);
}

cv_seen cv_next_bus_emcy(cv_test *t, cv_seen after, uint64_t timeout_ns)
{
    return cv_next_match(t, after, is_bus_emcy, t, timeout_ns);
}

/* Cyclic, so that the frame keeps coming however long the node takes to start. */
cv_seen cv_trigger_watchdog(cv_test *t, const cv_watchdog *watchdog, unsigned cycles)
{
    cv_produce(t, watchdog->trigger_frame, watchdog->period_ns);
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_enter(t, CV_OPERATIONAL);
    cv_seen trigger_frame = cv_now(t);
    for (unsigned cycle = 0; cycle < cycles; cycle++) {
        trigger_frame = cv_next_own(t, trigger_frame, watchdog->trigger_frame.id,
                                    watchdog->period_ns + cv_patience_ns(t));
    }
    cv_stop_producing(t, watchdog->trigger_frame.id);
    cv_wait_after(t, trigger_frame, watchdog->period_ns / 4); /* a node may object to two at once */
    return trigger_frame;
}

/* Keeps triggering meanwhile, so that looking at the node is not a gap itself. */
static uint8_t state_while_triggered(cv_test *t, const cv_watchdog *watchdog)
{
    if ((watchdog->trigger_frame.flags & CV_FRAME_REMOTE) != 0) {
        const uint8_t state = cv_expect_guard_reply(t).state;
        cv_produce(t, watchdog->trigger_frame, watchdog->period_ns);
        cv_settle(t);
        return state;
    }
    cv_produce(t, watchdog->trigger_frame, watchdog->period_ns);
    cv_settle(t);
    return watchdog->sees_state ? cv_state(t) : CV_OPERATIONAL;
}

/* The node's last heartbeat or answer to guarding from `after` until now. */
static cv_seen last_report(cv_test *t, cv_seen after)
{
    const uint32_t id = cv_error_control_id(t);
    cv_seen report = {0};
    for (size_t left = cv_count(t, after, id); left > 0; left--) {
        report = after = cv_next(t, after, id, cv_patience_ns(t) + cv_between(after, cv_now(t)).ns);
    }
    return report;
}

/* A node that an old error keeps from starting would seem to trip at once. */
static void need_operational(cv_test *t, const cv_watchdog *watchdog, cv_seen last_trigger)
{
    const cv_seen report = last_report(t, last_trigger);
    if (report.found && (report.frame.data[0] & CV_STATE_MASK) != CV_OPERATIONAL) {
        cv_blocked(t, watchdog->early_owner != NULL ? watchdog->early_owner : "",
                   "the node does not stay Operational, although no frame is missing");
    }
}

/* A node that restarts forgets the watchdog, and may be silent for long. */
static void need_no_restart(cv_test *t, const cv_watchdog *watchdog, cv_seen last_trigger)
{
    const cv_traits *traits = cv_traits_of(t);
    const bool beats = watchdog->sees_state &&
                       (watchdog->trigger_frame.flags & CV_FRAME_REMOTE) == 0 &&
                       traits->state_source == CV_STATE_BY_HEARTBEAT;
    const uint64_t due =
        beats ? cv_between(last_trigger, cv_now(t)).ns / (traits->watch_ms * CV_MS) : 0;
    const bool fell_silent = cv_count(t, last_trigger, cv_error_control_id(t)) + 1 < due / 2;
    if ((fell_silent ? cv_await_boot_up(t, last_trigger) : cv_boot_up_since(t, last_trigger))
            .found) {
        cv_come_to_rest(t);
        cv_blocked(t, "frames.boot-up-has-cause", "the node restarts when the frames stay away");
    }
}

cv_expiry cv_withhold(cv_test *t, const cv_watchdog *watchdog, uint64_t gap_ns)
{
    cv_expiry expiry = {.last_trigger = cv_trigger_watchdog(t, watchdog, 2)};
    need_operational(t, watchdog, expiry.last_trigger);
    expiry.emcy = (gap_ns > LONG_GAP_NS ? cv_next_bus_emcy
                                        : cv_next_provoked_emcy)(t, expiry.last_trigger, gap_ns);
    need_no_restart(t, watchdog, expiry.last_trigger);
    expiry.state = state_while_triggered(t, watchdog);
    if (expiry.emcy.found) {
        cv_point_at(t, expiry.emcy);
    } else {
        expiry.emcy = cv_next_provoked_emcy(t, expiry.last_trigger,
                                            cv_between(expiry.last_trigger, cv_now(t)).ns);
    }
    expiry.tripped = expiry.emcy.found || expiry.state != CV_OPERATIONAL;
    return expiry;
}

cv_expiry cv_await_trip(cv_test *t, const cv_watchdog *watchdog, uint64_t gap_ns)
{
    const cv_expiry expiry = cv_withhold(t, watchdog, gap_ns);
    if (!expiry.tripped) { /* CiA 301, 7.2.7.1, demands no EMCY for any particular error */
        const uint64_t behaviour =
            cv_get_or(t, CV_COMMUNICATION_ERROR_BEHAVIOUR, CV_BEHAVIOUR_PRE_OPERATIONAL);
        if (behaviour != CV_BEHAVIOUR_PRE_OPERATIONAL && behaviour != CV_BEHAVIOUR_STOPPED) {
            cv_skip(t,
                    "the event cannot be seen: the node sends no EMCY, and 1029h keeps its state");
        }
    }
    return expiry;
}

cv_expiry cv_need_trip(cv_test *t, const cv_watchdog *watchdog, uint64_t gap_ns)
{
    const cv_expiry expiry = cv_await_trip(t, watchdog, gap_ns);
    if (!expiry.tripped) {
        const char *message =
            cv_say(t, "the node shows no reaction to a gap of %.0f ms", cv_to_ms(gap_ns));
        if (watchdog->late_owner == NULL) {
            cv_skip(t, "%s", message);
        }
        cv_blocked(t, watchdog->late_owner, "%s", message);
    }
    return expiry;
}

void cv_expect_held(cv_test *t, const cv_watchdog *watchdog, cv_seen after, const char *when)
{
    const uint8_t state = state_while_triggered(t, watchdog);
    const cv_seen emcy = cv_next_provoked_emcy(t, after, cv_between(after, cv_now(t)).ns);
    cv_expect_no_emcy(t, emcy, cv_say(t, "the node reports an error %s", when));
    if (state != CV_OPERATIONAL) {
        cv_point_at(t, last_report(t, after));
    }
    cv_expect_same_state(t, state, CV_OPERATIONAL,
                         cv_say(t, "the node leaves Operational %s", when));
}

void cv_expect_recovery(cv_test *t, const cv_watchdog *watchdog, uint64_t gap_ns)
{
    const cv_expiry first = cv_need_trip(t, watchdog, gap_ns);
    /* Some nodes end the error with the first frame, others when they are started again. */
    const cv_seen resumed = cv_now(t);
    cv_trigger_watchdog(t, watchdog, 3);
    const uint8_t state = state_while_triggered(t, watchdog);
    const uint64_t timeout_ns = cv_between(first.emcy, cv_now(t)).ns + cv_patience_ns(t);
    const bool unreported = first.emcy.found && first.state != CV_STOPPED &&
                            !cv_next_error_reset(t, first.emcy, timeout_ns).found;
    /* An EMCY 0000h may be the end of another error, so the communication bit counts in any case.
     */
    const uint64_t errors = cv_get_or(t, CV_ERROR_REGISTER, 0);
    const bool any_counts = unreported || state != CV_OPERATIONAL;
    if ((errors & (any_counts ? UINT8_MAX : CV_COMMUNICATION_ERROR)) != 0) {
        /* A drive keeps it until a fault reset, which its own suite sends. */
        if (cv_profile(t) == CV_PROFILE_DRIVE) {
            cv_skip(t, "a drive keeps the error until a fault reset");
        }
        const char *message =
            "the error stays although the frames have resumed and the node has been started";
        /* CiA 301 says when a lost master is back, but not when a vendor's watchdog lets go. */
        if (watchdog->late_owner != NULL && unreported &&
            (errors & ~(uint64_t)cv_traits_of(t)->error_register) != 0) {
            cv_fail_since(t, CV_EDITION_4_2, "%s", message);
        } else {
            cv_warn(t, "%s", message);
        }
        return;
    }
    cv_expect_held(t, watchdog, resumed, "although the frames have resumed");
    if (unreported) {
        cv_fail_since(t, CV_EDITION_4_2, "the error has ended, but no EMCY 0000h says so");
    }
    const cv_expiry second = cv_withhold(t, watchdog, gap_ns);
    if (!second.tripped || (first.emcy.found && !second.emcy.found)) {
        cv_mismatch(t, "a second gap is not reported as the first was",
                    first.emcy.found ? "an EMCY" : "a change of state", "none", NULL);
    }
}

void cv_expect_no_emcy(cv_test *t, cv_seen emcy, const char *message)
{
    if (emcy.found) {
        cv_point_at(t, emcy);
        cv_mismatch(t, message, "no EMCY", cv_say(t, "EMCY %04Xh", cv_emcy_code(&emcy.frame)),
                    NULL);
    }
}
