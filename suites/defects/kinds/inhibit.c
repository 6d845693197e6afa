/* Faults of the inhibit times. */
#include "suites/defects/faulty.h"

static uint32_t ignore_inhibit_time(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return cv_tpdo_parameter(address) == CV_PDO_INHIBIT_TIME ? 0 : value;
}

static uint32_t ignore_first_inhibit_time(cv_faulty *node, cv_address address, uint32_t value)
{
    return cv_index_of(address) == CV_INDEX_TPDO ? ignore_inhibit_time(node, address, value)
                                                 : value;
}

static uint32_t wrap_at_16_bits(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return cv_tpdo_parameter(address) == CV_PDO_INHIBIT_TIME ? (value * 100 & 0xFFFFU) / 100
                                                             : value;
}

static uint32_t count_milliseconds(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return cv_tpdo_parameter(address) == CV_PDO_INHIBIT_TIME
               ? (uint32_t)cv_min(UINT64_C(10) * value, UINT16_MAX)
               : value;
}

static uint32_t ignore_emcy_inhibit_time(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_EMCY_INHIBIT_TIME ? 0 : value;
}

/* The hooks below keep the first TPDO's inhibit time in the node's stead. memory[0] is its end. */
static uint64_t first_inhibit_ns(const cv_faulty *node)
{
    return cv_faulty_written(node, CV_AT(CV_INDEX_TPDO, CV_PDO_INHIBIT_TIME), 0) * (100 * CV_US);
}

static bool opens_window(cv_faulty *node)
{
    if (node->now_ns < node->memory[0]) {
        return false;
    }
    node->memory[0] = node->now_ns + first_inhibit_ns(node);
    return true;
}

static bool drop_inside_window(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_on(node, frame, CV_ID_TPDO1) || opens_window(node);
}

static bool hold_oldest(cv_faulty *node, cv_frame *frame)
{
    uint64_t *held_until_ns = &node->memory[1];
    if (drop_inside_window(node, frame)) {
        return true;
    }
    if (node->now_ns >= *held_until_ns) {
        *held_until_ns = node->memory[0];
        node->memory[0] += first_inhibit_ns(node);
        cv_faulty_emit(node, frame, *held_until_ns - node->now_ns);
    }
    return false;
}

static bool delay_by_inhibit_time(cv_faulty *node, cv_frame *frame)
{
    if (!cv_is_on(node, frame, CV_ID_TPDO1) || first_inhibit_ns(node) == 0) {
        return true;
    }
    cv_faulty_emit(node, frame, first_inhibit_ns(node));
    return false;
}

static bool share_one_timer(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_tpdo(node, frame) || cv_is_on(node, frame, CV_ID_TPDO1) || opens_window(node);
}

static bool hold_back_error_reset(cv_faulty *node, cv_frame *frame)
{
    const uint64_t inhibit_ns = cv_faulty_written(node, CV_EMCY_INHIBIT_TIME, 0) * (100 * CV_US);
    if (inhibit_ns == 0 || !cv_is_on(node, frame, CV_ID_EMCY) || cv_is_error_emcy(node, frame)) {
        return true;
    }
    cv_faulty_emit(node, frame, 2 * inhibit_ns);
    return false;
}

static const cv_defect defects[] = {
    {"inhibit-ignored", "TPDOs keep no inhibit time",
     "inhibit.spaces-events,inhibit.spaces-event-timer", .distort = ignore_inhibit_time},
    {"inhibit-in-milliseconds", "The inhibit time is counted in milliseconds",
     "inhibit.spaces-event-timer,inhibit.long-time", .distort = count_milliseconds},
    {"inhibit-wraps", "The inhibit time is kept as 16 bits of microseconds",
     "inhibit.spaces-events,inhibit.long-time", .distort = wrap_at_16_bits},
    {"inhibit-drops-changes", "A change inside the inhibit time of TPDO 1 is never sent",
     "inhibit.held-change-sent", .outbound = drop_inside_window,
     .distort = ignore_first_inhibit_time},
    {"inhibit-sends-oldest", "After its inhibit time, TPDO 1 carries the first change within it",
     "inhibit.held-change-is-newest", .outbound = hold_oldest,
     .distort = ignore_first_inhibit_time},
    {"inhibit-delays-everything", "TPDO 1 waits for its inhibit time before each frame",
     "inhibit.first-change-not-delayed", .outbound = delay_by_inhibit_time},
    {"inhibit-shared", "The inhibit time of TPDO 1 holds for all TPDOs", "inhibit.timer-per-pdo",
     .outbound = share_one_timer},
    {"emcy-inhibit-ignored", "EMCYs keep no inhibit time", "inhibit.spaces-emcy", "cia401",
     .distort = ignore_emcy_inhibit_time},
    {"emcy-overtakes-reset",
     "Under an inhibit time, a new error overtakes the error reset before it",
     "inhibit.emcy-keeps-order", "cia401", .outbound = hold_back_error_reset},
};

CV_DEFECTS(inhibit, defects);
