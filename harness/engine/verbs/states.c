#include "harness/engine/case.h"
#include "harness/engine/judge/passive.h"
#include "harness/engine/restore/restore.h"
#include "harness/engine/safety/safety.h"
#include "harness/engine/state.h"

/* A node that still answers this long after a reset, without a boot-up, will not send one. */
#define RESET_REACTION_NS (2 * CV_SECOND)
#define QUIET_BOOT_NS (200 * CV_MS)
#define AUTO_BAUD_PERIOD_NS (20 * CV_MS)

/* A life time that outlasts any check, and still fits into 16 bits of milliseconds. */
enum {
    LONG_GUARD_TIME_MS = 10000,
    LONG_LIFE_TIME_FACTOR = 6
};

uint32_t cv_error_control_id(const cv_test *t)
{
    return CV_ID_ERROR_CONTROL + (uint32_t)cv_node_id(t);
}

cv_seen cv_nmt_to(cv_test *t, uint8_t command, uint8_t node_id)
{
    return cv_send(t, (cv_frame){.id = CV_ID_NMT, .length = 2, .data = {command, node_id}});
}

cv_seen cv_nmt(cv_test *t, cv_nmt_command command)
{
    return cv_nmt_to(t, (uint8_t)command, cv_node_id(t));
}

cv_nmt_command cv_nmt_for(cv_nmt_state state)
{
    if (state == CV_OPERATIONAL) {
        return CV_NMT_START;
    }
    return state == CV_STOPPED ? CV_NMT_STOP : CV_NMT_ENTER_PRE_OPERATIONAL;
}

cv_seen cv_enter(cv_test *t, cv_nmt_state state)
{
    if (state == CV_OPERATIONAL && !t->traits.starts) {
        cv_blocked(t, cv_owners_of(t, CV_FAULT_START, 0), "the node does not enter Operational");
    }
    if (state == CV_STOPPED && !t->traits.stops) {
        cv_blocked(t, cv_owners_of(t, CV_FAULT_STOP, 0), "the node does not enter Stopped");
    }
    const cv_seen command = cv_nmt(t, cv_nmt_for(state));
    cv_settle(t);
    return command;
}

bool cv_answers(cv_test *t)
{
    return cv_answers_within(t, cv_sdo_timeout_ns(t, CV_DEVICE_TYPE));
}

bool cv_answers_within(cv_test *t, uint64_t timeout_ns)
{
    const cv_seen request =
        cv_send(t, cv_sdo_frame(cv_sdo_request_id(t), CV_SDO_UPLOAD, CV_DEVICE_TYPE, 0));
    const cv_seen answer = cv_next(t, request, cv_sdo_answer_id(t), timeout_ns);
    if (answer.found && (answer.frame.data[0] & ~CV_SDO_SIZED) == CV_SDO_UPLOAD_ANSWER) {
        /* The server wants to send even four bytes in a segment: finish that transfer. */
        cv_exchange_command(t, CV_SDO_UPLOAD_SEGMENT, 0, 0);
    }
    return answer.found;
}

bool cv_is_v3_boot_up(const cv_record *record, const void *t)
{
    return record->origin == CV_FROM_NODE && record->frame.flags == 0 &&
           record->frame.length == 0 && record->frame.id == CV_ID_EMCY + (uint32_t)cv_node_id(t);
}

/* Whatever its length: the form of a boot-up is for one check to judge, not for all. */
static bool is_boot_up(const cv_record *record, const void *context)
{
    if (cv_traits_of(context)->boots_as_v3) {
        return cv_is_v3_boot_up(record, context);
    }
    return record->origin == CV_FROM_NODE && record->frame.id == cv_error_control_id(context) &&
           record->frame.data[0] == CV_BOOT_UP;
}

cv_seen cv_boot_up_since(cv_test *t, cv_seen after)
{
    return cv_next_match(t, after, is_boot_up, t, cv_between(after, cv_now(t)).ns);
}

/* A node that finds its bit rate by listening needs frames. An abort asks nothing of any node. */
static cv_seen send_until_boot_up(cv_test *t, cv_seen after)
{
    const cv_frame abort = cv_sdo_frame(cv_sdo_request_id(t), CV_SDO_ABORT, 0, CV_ABORT_GENERAL);
    cv_seen boot_up = cv_next_match(t, after, is_boot_up, t, QUIET_BOOT_NS);
    while (!boot_up.found && cv_between(after, cv_now(t)).ns < RESET_REACTION_NS) {
        cv_wait_after(t, cv_send(t, abort), AUTO_BAUD_PERIOD_NS);
        boot_up = cv_boot_up_since(t, after);
    }
    return boot_up;
}

cv_seen cv_await_boot_up(cv_test *t, cv_seen after)
{
    cv_seen boot_up = send_until_boot_up(t, after);
    bool answers = false;
    while (!boot_up.found && !answers &&
           cv_between(after, cv_now(t)).ns < t->settings.boot_timeout_ns) {
        answers = cv_answers(t);
        boot_up = cv_boot_up_since(t, after);
    }
    return boot_up;
}

cv_seen cv_expect_boot_up(cv_test *t, cv_seen after)
{
    const cv_seen boot_up = cv_await_boot_up(t, after);
    if (!boot_up.found) {
        t->current->marks.stimulus = after.found ? after.next_record : 0;
        t->current->marks.offending = 0;
        t->current->marks.id = cv_error_control_id(t);
        cv_note_expectation(t, CV_EXPECTED_BOOT_UP, t->settings.boot_timeout_ns, &after);
        cv_mismatch(t, "no boot-up", cv_say(t, "%03X#00", cv_error_control_id(t)),
                    cv_say(t, "none in %.1f s", cv_to_seconds(cv_between(after, boot_up).ns)),
                    NULL);
    }
    return boot_up;
}

void cv_come_to_rest(cv_test *t)
{
    cv_wait(t, t->traits.startup_ns + cv_settle_ns(t));
    cv_enter(t, CV_PRE_OPERATIONAL);
}

static cv_seen reset(cv_test *t, cv_nmt_command command, cv_basic_fault fault)
{
    cv_seen boot_up = {0};
    if (t->traits.boots) {
        boot_up = cv_await_boot_up(t, cv_nmt(t, command));
    } else {
        fault = CV_FAULT_RESET_COMMUNICATION;
    }
    if (!boot_up.found) {
        cv_blocked(t, cv_owners_of(t, fault, 0), "the node sends no boot-up after a reset");
    }
    cv_come_to_rest(t);
    return boot_up;
}

cv_seen cv_reset_communication(cv_test *t)
{
    return reset(t, CV_NMT_RESET_COMMUNICATION, CV_FAULT_RESET_COMMUNICATION);
}

cv_seen cv_reset_node(cv_test *t)
{
    return reset(t, CV_NMT_RESET_NODE, CV_FAULT_RESET_NODE);
}

bool cv_can_cycle_power(const cv_test *t)
{
    return t->target->power_cycle != NULL;
}

cv_seen cv_cycle_power(cv_test *t)
{
    const cv_target *target = t->target;
    if (!cv_can_cycle_power(t)) {
        cv_skip(t, "covet cannot cycle this node's power");
    }
    t->clean_up->disturbed = true;
    const cv_seen now = cv_now(t);
    cv_passive_enter(t, NULL);
    cv_note_intervention(t, 0, 0);
    t->link.lost = !target->power_cycle(target->context, &t->link.error);
    if (t->link.lost) {
        cv_lost(t, "%s", t->link.error.text);
    }
    return now;
}

void cv_watch_state(cv_test *t)
{
    if (t->traits.state_source == CV_STATE_HIDDEN) {
        if (cv_has(t, CV_HEARTBEAT_TIME)) {
            cv_need_permission(t, CV_HEARTBEAT_TIME);
        }
        /* CiA 301, 7.2.8.2.2, makes one of the two mandatory. */
        cv_blocked(t, cv_owners_of(t, CV_FAULT_STATE_HIDDEN, 0),
                   "the node's state cannot be seen: neither heartbeat nor guarding works");
    }
    if (t->traits.state_source == CV_STATE_BY_GUARDING) {
        cv_set_if_present(t, CV_HEARTBEAT_TIME, 0);
        cv_avoid_life_guarding(t);
    } else if (cv_can_write(t, CV_HEARTBEAT_TIME)) {
        cv_set(t, CV_HEARTBEAT_TIME, t->traits.watch_ms);
    }
}

uint8_t cv_state(cv_test *t)
{
    if (t->traits.state_source == CV_STATE_BY_GUARDING) {
        return cv_expect_guard_reply(t).state;
    }

    const cv_seen heartbeat =
        cv_expect_next(t, cv_now(t), cv_error_control_id(t),
                       t->traits.watch_ms * CV_MS + cv_patience_ns(t), "heartbeat");
    return heartbeat.frame.data[0] & CV_STATE_MASK;
}

void cv_expect_state(cv_test *t, cv_nmt_state expected, const char *when)
{
    const cv_seen start = cv_now(t);
    uint8_t state = cv_state(t);
    for (unsigned asked = 1; state != expected; asked++) {
        if (asked > 1 && cv_between(start, cv_now(t)).ns > cv_patience_ns(t)) {
            cv_note_expectation(t, CV_EXPECTED_STATE, expected, &start);
            cv_mismatch(t, cv_say(t, "wrong state %s", when), cv_state_name((uint8_t)expected),
                        cv_say(t, "%s (%02Xh)", cv_state_name(state), state), NULL);
        }
        if (t->traits.state_source == CV_STATE_BY_GUARDING) {
            cv_settle(t);
        }
        state = cv_state(t);
    }
}

void cv_avoid_life_guarding(cv_test *t)
{
    if (t->traits.needs_life_time) {
        cv_set(t, CV_GUARD_TIME, LONG_GUARD_TIME_MS);
        cv_set(t, CV_LIFE_TIME_FACTOR, LONG_LIFE_TIME_FACTOR);
    } else {
        cv_set_if_present(t, CV_LIFE_TIME_FACTOR, 0);
    }
}

void cv_need_guarding(cv_test *t)
{
    cv_need(t, CV_GUARD_TIME, "node guarding");
    if (cv_get_or(t, CV_HEARTBEAT_TIME, 0) != 0) {
        cv_set(t, CV_HEARTBEAT_TIME, 0);
        cv_settle(t);
    }
    if (t->traits.needs_life_time &&
        (cv_get(t, CV_GUARD_TIME) == 0 || cv_get(t, CV_LIFE_TIME_FACTOR) == 0)) {
        cv_avoid_life_guarding(t);
    }
}

static cv_guard_reply guard_reply(cv_seen request, cv_seen answer)
{
    return (cv_guard_reply){
        .request = request,
        .answer = answer,
        .toggle = (answer.frame.data[0] & CV_GUARD_TOGGLE) != 0,
        .state = answer.frame.data[0] & CV_STATE_MASK,
    };
}

cv_guard_reply cv_try_guard(cv_test *t)
{
    const cv_seen request = cv_send_remote(t, cv_error_control_id(t), 1);
    return guard_reply(request, cv_next(t, request, cv_error_control_id(t), cv_patience_ns(t)));
}

cv_guard_reply cv_expect_guard_reply(cv_test *t)
{
    const cv_seen request = cv_send_remote(t, cv_error_control_id(t), 1);
    return guard_reply(request, cv_expect_next(t, request, cv_error_control_id(t),
                                               cv_patience_ns(t), "answer to a guarding request"));
}
