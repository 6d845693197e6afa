/* Faults of the SYNC consumer and producer. */
#include "suites/defects/faulty.h"

static uint32_t halve_period(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_CYCLE_PERIOD ? value / 2 : value;
}

static uint32_t quarter_period(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_CYCLE_PERIOD ? value / 4 : value;
}

static uint32_t drop_whole_seconds(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_CYCLE_PERIOD ? value % 1000000 : value;
}

static uint32_t ignore_period_zero(cv_faulty *node, cv_address address, uint32_t value)
{
    return address == CV_CYCLE_PERIOD && value == 0 ? cv_faulty_written(node, address, 0) : value;
}

static uint32_t keep_identifier(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_SYNC_COB_ID ? (value & ~(uint32_t)CV_ID_MASK) | CV_ID_SYNC : value;
}

static uint32_t count_one_more(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    const bool cyclic = cv_tpdo_parameter(address) == CV_PDO_TYPE && value > CV_TYPE_EVERY_SYNC &&
                        value < CV_TYPE_LAST_CYCLIC;
    return cyclic ? value + 1 : value;
}

static uint32_t ignore_start_value(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return cv_tpdo_parameter(address) == CV_PDO_SYNC_START ? 0 : value;
}

static bool add_node_id(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_SYNC_COB_ID)) {
        frame->data[4] |= node->node_id;
    }
    return true;
}

static bool miss_every_other(cv_faulty *node, cv_frame *frame)
{
    return frame->id != CV_ID_SYNC || node->memory[0]++ % 2 == 0;
}

static bool ignore_sync_with_data(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    return frame->id != CV_ID_SYNC || frame->length == 0;
}

static bool wait_out_window(cv_faulty *node, cv_frame *frame)
{
    const uint64_t window_us = cv_faulty_written(node, CV_SYNC_WINDOW, 0);
    if (window_us == 0 || !cv_is_tpdo(node, frame)) {
        return true;
    }
    cv_faulty_emit(node, frame, 2 * window_us * CV_US);
    return false;
}

static bool always_send_counter(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    if (frame->id == CV_ID_SYNC) {
        frame->length = 1;
    }
    return true;
}

static bool count_from_zero(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    if (frame->id == CV_ID_SYNC && frame->length == 1) {
        frame->data[0]--;
    }
    return true;
}

static bool plan_next_sync(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_SYNC) {
        node->kept[0] = *frame;
        cv_faulty_start_timer(node, cv_faulty_written(node, CV_CYCLE_PERIOD, 0) * CV_US);
    }
    return true;
}

static void produce_when_stopped(cv_faulty *node)
{
    if (node->state == CV_STOPPED) {
        cv_emit_kept(node);
        plan_next_sync(node, &node->kept[0]);
    }
}

static bool never_lock_counter(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, CV_ABORT_DEVICE_STATE) &&
        cv_sdo_frame_address(frame) == CV_SYNC_OVERFLOW) {
        cv_feign_success(node, frame);
    }
    return true;
}

static bool drop_low_bit_of_moved(cv_faulty *node, cv_frame *frame)
{
    const uint32_t id = cv_faulty_written(node, CV_SYNC_COB_ID, CV_ID_SYNC) & CV_ID_MASK;
    if (id != CV_ID_SYNC && frame->id == (id ^ 1U)) {
        frame->id = id;
    }
    return true;
}

static uint32_t finish_long_period(cv_faulty *node, cv_address address, uint32_t value)
{
    const uint32_t old = cv_faulty_written(node, address, 0);
    const bool shortens = cv_tpdo_parameter(address) == CV_PDO_TYPE && value > 0 && value < old &&
                          old <= CV_TYPE_LAST_CYCLIC;
    return shortens && node->state == CV_OPERATIONAL ? old : value;
}

static const cv_defect defects[] = {
    {"sync-period-halved", "The node works with half of the cycle period in 1006h",
     "sync.watchdog-holds,sync.watchdog-trips", .distort = halve_period},
    {"sync-period-quartered", "The node works with a quarter of the cycle period in 1006h",
     "sync.watchdog-holds,sync.watchdog-trips", .distort = quarter_period},
    {"sync-period-wraps", "The whole seconds of the cycle period are lost",
     "sync.watchdog-follows-period,sync.producer-long-period", "cia401",
     .distort = drop_whole_seconds},
    {"sync-period-zero-ignored", "Writing 0 to 1006h leaves the old period in force",
     "sync.watchdog-off-at-zero,sync.producer-switches-off", "cia401",
     .distort = ignore_period_zero},
    {"clock-slow", "The node's clock runs 30 % slow", "sync.producer-period,guarding.life-time",
     "cia401", .clock_percent = 70},
    {"sync-identifier-fixed", "The node keeps listening for the SYNC on 080h",
     "sync.changed-identifier", .distort = keep_identifier},
    {"sync-identifier-with-node-id", "1005h reads 080h plus the node-ID", "sync.default-identifier",
     .outbound = add_node_id},
    {"sync-count-off-by-one", "A TPDO of type n waits for n + 1 SYNCs", "sync.every-nth-cycle",
     .distort = count_one_more},
    {"sync-start-value-ignored", "Cyclic TPDOs do not wait for their start value",
     "sync.start-value", "cia401", .distort = ignore_start_value},
    {"sync-every-other-missed", "The node misses every second SYNC", "sync.every-cycle",
     .inbound = miss_every_other},
    {"sync-with-counter-ignored", "The node ignores a SYNC that has a counter",
     "sync.counter-accepted", "cia401", .inbound = ignore_sync_with_data},
    {"sync-window-waited-out", "TPDOs are sent after the synchronous window, not within it",
     "sync.window-kept", "cia401", .outbound = wait_out_window},
    {"sync-always-with-counter", "The produced SYNC always has a data byte",
     "sync.producer-without-counter", "cia401", .outbound = always_send_counter},
    {"sync-counter-from-zero", "The SYNC counter begins at 0", "sync.producer-counter-wraps",
     "cia401", .outbound = count_from_zero},
    {"sync-produced-when-stopped", "The node goes on producing the SYNC in Stopped",
     "sync.producer-follows-state", "cia401", .outbound = plan_next_sync,
     .timer = produce_when_stopped},
    {"sync-counter-never-locked", "A write to 1019h is confirmed while 1006h is set",
     "sync.counter-locked-by-period", "cia401", .outbound = never_lock_counter},
    {"sync-moved-filter-wide", "After a write to 1005h the SYNC's filter ignores the lowest bit",
     "sync.ignores-other-frames", .inbound = drop_low_bit_of_moved},
    {"sync-count-outlasts-type", "A running TPDO keeps its count of SYNCs when its type is lowered",
     "sync.shortened-period", "cia401", .distort = finish_long_period, .only_warns = true},
};

CV_DEFECTS(sync, defects);
