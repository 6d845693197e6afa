#include "suites/support/lost_master.h"

enum {
    PERIOD_MS = 50,
    LOST_NODE_CODES = 0x8F00 /* plus the node-ID, by corrigendum 3 */
};

cv_guard_reply cv_need_guard_reply(cv_test *t)
{
    const cv_guard_reply reply = cv_try_guard(t);
    if (!reply.answer.found) {
        cv_blocked(t, "guarding.request-answered", "the node does not answer guarding");
    }
    return reply;
}

cv_watchdog cv_guarding_watchdog(const cv_test *t, uint64_t period_ns)
{
    const cv_frame request = {.id = cv_error_control_id(t), .flags = CV_FRAME_REMOTE, .length = 1};
    return (cv_watchdog){.trigger_frame = request,
                         .period_ns = period_ns,
                         .sees_state = true,
                         .early_owner = "guarding.timely-requests-hold",
                         .late_owner = "guarding.life-time"};
}

cv_watchdog cv_heartbeat_watchdog(uint8_t producer, uint64_t period_ns)
{
    return (cv_watchdog){.trigger_frame = cv_heartbeat_of(producer),
                         .period_ns = period_ns,
                         .sees_state = true,
                         .early_owner = "heartbeat.consumer-holds",
                         .late_owner = "heartbeat.consumer-time"};
}

void cv_make_loss_visible(cv_test *t)
{
    const cv_address behaviour = CV_COMMUNICATION_ERROR_BEHAVIOUR;
    if (cv_can_write(t, behaviour) &&
        cv_get_or(t, behaviour, CV_BEHAVIOUR_PRE_OPERATIONAL) != CV_BEHAVIOUR_PRE_OPERATIONAL) {
        cv_try_write(t, behaviour, CV_BEHAVIOUR_PRE_OPERATIONAL);
    }
}

cv_watchdog cv_need_guarding_watchdog(cv_test *t)
{
    const uint16_t period_ms = cv_scaled_ms(t, PERIOD_MS);
    cv_need_guarding(t);
    cv_need_guard_reply(t);
    cv_set(t, CV_GUARD_TIME, period_ms);
    cv_set(t, CV_LIFE_TIME_FACTOR, CV_MASTER_LOST_AFTER);
    return cv_guarding_watchdog(t, period_ms * CV_MS);
}

cv_watchdog cv_need_heartbeat_watchdog(cv_test *t)
{
    cv_need_writable(t, cv_consumer_at(1), "heartbeat consumer");
    const uint16_t time_ms = cv_scaled_ms(t, CV_MASTER_LOST_AFTER * PERIOD_MS);
    const uint8_t master = cv_absent_node(t, 0);
    cv_watch_state(t);
    cv_set(t, cv_consumer_at(1), cv_consumer_entry(master, time_ms));
    return cv_heartbeat_watchdog(master, time_ms * CV_MS / CV_MASTER_LOST_AFTER);
}

void cv_expect_loss_reported(cv_test *t, cv_seen emcy, const char *event)
{
    const unsigned code = cv_emcy_code(&emcy.frame);
    const bool names_node = code > LOST_NODE_CODES && code <= LOST_NODE_CODES + CV_HIGHEST_NODE_ID;
    if (!emcy.found && cv_has_emcy(t)) {
        cv_warn(t, "the node has EMCY, but sends none for the %s", event);
    } else if (emcy.found && code != CV_EMCY_GUARD_OR_HEARTBEAT && !names_node) {
        cv_warn(t, "the %s is reported as %04Xh; masters look for 8130h, or 8F00h plus a node-ID",
                event, code);
    }
}

/* The gap is waited out, since a node may send its EMCY first and change its state later. */
void cv_expect_loss_ends_operational(cv_test *t, const cv_watchdog *watchdog, uint64_t gap_ns,
                                     const char *event)
{
    const bool is_guarded = (watchdog->trigger_frame.flags & CV_FRAME_REMOTE) != 0;
    cv_wait_after(t, cv_trigger_watchdog(t, watchdog, 2), gap_ns);
    const uint8_t state = is_guarded ? cv_expect_guard_reply(t).state : cv_state(t);
    if (state == CV_PRE_OPERATIONAL) {
        return;
    }
    if (cv_has(t, CV_COMMUNICATION_ERROR_BEHAVIOUR)) {
        cv_mismatch(t, cv_say(t, "the %s does not have the effect that 1029h:01 names", event),
                    "Pre-operational", cv_state_name(state), NULL);
    }
    cv_fail_since(t, CV_EDITION_4_2,
                  "the node is %s after the %s, and not Pre-operational, although it has no 1029h",
                  cv_state_name(state), event);
}

cv_address cv_consumer_at(unsigned slot)
{
    return CV_AT(CV_INDEX_HEARTBEAT_CONSUMER, slot);
}

uint32_t cv_consumer_entry(uint8_t producer, uint16_t time_ms)
{
    return (uint32_t)producer << 16 | time_ms;
}

cv_frame cv_heartbeat_of(uint8_t producer)
{
    return (cv_frame){
        .id = CV_ID_ERROR_CONTROL + (uint32_t)producer, .length = 1, .data = {CV_OPERATIONAL}};
}
