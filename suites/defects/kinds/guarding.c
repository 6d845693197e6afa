/* Faults of node guarding and life guarding. */
#include "suites/defects/faulty.h"

static bool is_request(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_on(node, frame, CV_ID_ERROR_CONTROL) && cv_is_remote(frame);
}

static bool is_reply(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_state_report(node, frame) && cv_faulty_written(node, CV_HEARTBEAT_TIME, 0) == 0;
}

static bool clear_toggle(cv_faulty *node, cv_frame *frame)
{
    if (is_reply(node, frame)) {
        frame->data[0] &= CV_STATE_MASK;
    }
    return true;
}

static bool invert_toggle(cv_faulty *node, cv_frame *frame)
{
    if (is_reply(node, frame)) {
        frame->data[0] ^= CV_GUARD_TOGGLE;
    }
    return true;
}

/* The toggle bit comes from memory[0] instead of the node. */
static bool use_own_toggle(cv_faulty *node, cv_frame *frame)
{
    if (is_reply(node, frame)) {
        frame->data[0] = (uint8_t)((frame->data[0] & CV_STATE_MASK) | node->memory[0]);
        node->memory[0] ^= CV_GUARD_TOGGLE;
    }
    return true;
}

static bool restart_on_any_command(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_NMT) {
        node->memory[0] = 0;
    }
    return true;
}

static bool pad_reply(cv_faulty *node, cv_frame *frame)
{
    if (is_reply(node, frame)) {
        frame->length = 2;
    }
    return true;
}

static bool always_pre_operational(cv_faulty *node, cv_frame *frame)
{
    if (is_reply(node, frame)) {
        frame->data[0] |= CV_PRE_OPERATIONAL;
    }
    return true;
}

static bool demand_length(cv_faulty *node, cv_frame *frame)
{
    return !is_request(node, frame) || frame->length == 1;
}

static bool compare_six_bits(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_remote(frame) && frame->id == ((CV_ID_ERROR_CONTROL + node->node_id) ^ 0x40U)) {
        frame->id ^= 0x40U;
    }
    return true;
}

static uint32_t add_to_factor(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_LIFE_TIME_FACTOR && value != 0 ? value + 1 : value;
}

static uint32_t ignore_factor(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_LIFE_TIME_FACTOR && value != 0 ? 1 : value;
}

static uint32_t take_zero_for_one(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_LIFE_TIME_FACTOR && value == 0 ? 1 : value;
}

static bool is_event(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_on(node, frame, CV_ID_EMCY) &&
           cv_get_le(frame->data, 2) == CV_EMCY_GUARD_OR_HEARTBEAT;
}

static bool call_event_generic(cv_faulty *node, cv_frame *frame)
{
    if (is_event(node, frame)) {
        cv_put_le(frame->data, 2, CV_EMCY_GENERIC);
    }
    return true;
}

static bool stop_on_event(cv_faulty *node, cv_frame *frame)
{
    if (is_event(node, frame)) {
        cv_faulty_command(node, CV_NMT_STOP, 0);
    }
    return true;
}

static bool arm_on_start(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_command(node, frame, CV_NMT_START) &&
        cv_faulty_written(node, CV_LIFE_TIME_FACTOR, 0) != 0) {
        const cv_frame request = {
            CV_ID_ERROR_CONTROL + (uint32_t)node->node_id, CV_FRAME_REMOTE, 1, {0}};
        cv_faulty_inject(node, &request, 0);
        node->memory[0] = true;
    }
    return true;
}

static bool hide_own_request(cv_faulty *node, cv_frame *frame)
{
    const bool hidden = node->memory[0] != 0 && is_reply(node, frame);
    node->memory[0] &= !hidden;
    return !hidden;
}

/* memory[1] says that a request has come since the power did. */
static bool stay_armed(cv_faulty *node, cv_frame *frame)
{
    node->memory[1] |= is_request(node, frame);
    return node->memory[1] == 0 || arm_on_start(node, frame);
}

static bool demand_life_time(cv_faulty *node, cv_frame *frame)
{
    return !is_request(node, frame) || (cv_faulty_written(node, CV_GUARD_TIME, 0) != 0 &&
                                        cv_faulty_written(node, CV_LIFE_TIME_FACTOR, 0) != 0);
}

static uint32_t never_guard(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_LIFE_TIME_FACTOR ? 0 : value;
}

static uint32_t count_in_tenths(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_GUARD_TIME ? (value + 9) / 10 : value;
}

static bool never_reset_errors(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_on(node, frame, CV_ID_EMCY) || cv_get_le(frame->data, 2) != CV_EMCY_NO_ERROR;
}

static bool answer_beside_heartbeat(cv_faulty *node, cv_frame *frame)
{
    if (is_request(node, frame) && cv_faulty_written(node, CV_HEARTBEAT_TIME, 0) != 0) {
        const cv_frame reply = {frame->id, 0, 1, {(uint8_t)(node->state | node->memory[0])}};
        node->memory[0] ^= CV_GUARD_TOGGLE;
        cv_faulty_emit(node, &reply, 0);
    }
    return true;
}

static const cv_defect defects[] = {
    {"toggle-stuck", "The toggle bit of guarding answers stays 0", "guarding.toggle-alternates",
     .outbound = clear_toggle},
    {"toggle-inverted", "The toggle bit begins at 1", "guarding.first-toggle-is-zero",
     .outbound = invert_toggle},
    {"toggle-never-reset", "No reset sets the toggle bit back",
     "guarding.toggle-restarts-after-reset,guarding.first-toggle-is-zero",
     .outbound = use_own_toggle},
    {"toggle-reset-by-any-command", "Every NMT command sets the toggle bit back",
     "guarding.toggle-survives-state-changes", .inbound = restart_on_any_command,
     .outbound = use_own_toggle},
    {"guard-reply-padded", "Guarding answers have two bytes", "guarding.request-answered",
     .outbound = pad_reply},
    {"guard-reply-stale-state", "Guarding answers always say Pre-operational",
     "guarding.state-reported", .outbound = always_pre_operational},
    {"guard-request-needs-length", "Only guarding requests with DLC 1 are answered",
     "guarding.request-without-length-answered", .inbound = demand_length, .only_warns = true},
    {"guard-id-half-compared", "The node also answers guarding for its node-ID plus or minus 64",
     "guarding.other-ids-unanswered", .inbound = compare_six_bits},
    {"life-time-one-too-long", "Life guarding waits one guard time too long",
     "guarding.life-time,guarding.long-life-time", .distort = add_to_factor},
    {"life-time-factor-ignored", "The life time is one guard time, whatever the factor",
     "guarding.timely-requests-hold", .distort = ignore_factor},
    {"life-guarding-always-on", "A life time factor of 0 is taken as 1", "guarding.off-at-zero",
     .distort = take_zero_for_one},
    {"life-guarding-generic-code", "The life guarding event is reported as EMCY 1000h",
     "guarding.event-code", .outbound = call_event_generic},
    {"life-guarding-stops", "The life guarding event takes the node to Stopped",
     "guarding.event-leaves-operational", .outbound = stop_on_event},
    {"life-guarding-armed-by-start", "Life guarding begins with NMT start",
     "guarding.armed-by-first-request", .inbound = arm_on_start, .outbound = hide_own_request},
    {"life-guarding-outlasts-reset", "A node that has once been guarded expects it after any reset",
     "guarding.armed-by-first-request", .inbound = stay_armed, .outbound = hide_own_request},
    {"life-guarding-dead", "The node takes a life time, and never acts on it", "guarding.life-time",
     .distort = never_guard},
    {"guard-time-in-tenths", "The guard time is counted in tenths of a millisecond",
     "guarding.timely-requests-hold", .distort = count_in_tenths},
    {"guarding-needs-life-time", "Guarding is answered only while 100Ch x 100Dh is not 0",
     "guarding.request-answered", .inbound = demand_life_time, .only_warns = true},
    {"errors-never-reset", "The node never sends EMCY 0000h",
     "guarding.recovers,sync.watchdog-recovers,emcy.error-reset", .outbound = never_reset_errors},
    {"guarding-beside-heartbeat", "Guarding requests are answered while the heartbeat runs",
     "guarding.heartbeat-takes-precedence", .inbound = answer_beside_heartbeat},
};

CV_DEFECTS(guarding, defects);
