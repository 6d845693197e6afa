/* Faults of the heartbeat producer and consumers. */
#include "suites/defects/faulty.h"

#define TIME_MASK UINT32_C(0xFFFF)

static bool is_heartbeat(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_state_report(node, frame) && cv_faulty_written(node, CV_HEARTBEAT_TIME, 0) != 0;
}

static bool lack_error_control(cv_faulty *node, cv_frame *frame)
{
    const cv_address address = cv_sdo_frame_address(frame);
    if (cv_is_value_of(node, frame, CV_HEARTBEAT_TIME) ||
        cv_is_value_of(node, frame, CV_GUARD_TIME)) {
        *frame = cv_sdo_frame(frame->id, CV_SDO_ABORT, address, CV_ABORT_NO_OBJECT);
    }
    return true;
}

static uint32_t add_two_ms(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_HEARTBEAT_TIME && value != 0 ? value + 2 : value;
}

static uint32_t wrap_period(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_HEARTBEAT_TIME && value > 1000 ? value - 1000 : value;
}

static uint32_t keep_period(cv_faulty *node, cv_address address, uint32_t value)
{
    return address == CV_HEARTBEAT_TIME && value == 0 ? cv_faulty_written(node, address, 0) : value;
}

/* memory[0] is when the last heartbeat came, and memory[1] whether one has since the boot-up. */
static bool catch_up(cv_faulty *node, cv_frame *frame)
{
    const uint64_t period_ns = cv_faulty_written(node, CV_HEARTBEAT_TIME, 0) * CV_MS;
    if (is_heartbeat(node, frame) && node->memory[1] != 0) {
        const uint64_t missed = cv_min((node->now_ns - node->memory[0]) / period_ns, 4);
        for (uint64_t i = 1; missed > 2 && i < missed; i++) {
            cv_faulty_emit(node, frame, i * CV_MS);
        }
    }
    if (is_heartbeat(node, frame) || cv_is_boot_up(node, frame)) {
        node->memory[0] = node->now_ns;
        node->memory[1] = !cv_is_boot_up(node, frame);
    }
    return true;
}

static bool keep_state(cv_faulty *node, cv_frame *frame)
{
    if (is_heartbeat(node, frame)) {
        frame->data[0] = CV_PRE_OPERATIONAL;
    }
    return true;
}

static bool ignore_start_and_stop(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_command(node, frame, CV_NMT_START) && !cv_is_command(node, frame, CV_NMT_STOP);
}

static bool toggle(cv_faulty *node, cv_frame *frame)
{
    if (is_heartbeat(node, frame)) {
        frame->data[0] |= (uint8_t)node->memory[0];
        node->memory[0] ^= CV_GUARD_TOGGLE;
    }
    return true;
}

static bool is_consumer(cv_address address)
{
    return cv_index_of(address) == CV_INDEX_HEARTBEAT_CONSUMER;
}

static cv_frame heartbeat_for(uint32_t entry)
{
    return (cv_frame){
        .id = CV_ID_ERROR_CONTROL + (entry >> 16), .length = 1, .data = {CV_OPERATIONAL}};
}

static uint32_t first_entry(const cv_faulty *node)
{
    return cv_faulty_written(node, CV_AT(CV_INDEX_HEARTBEAT_CONSUMER, 1), 0);
}

static bool hide_producer(cv_faulty *node, cv_frame *frame)
{
    const cv_address address = cv_sdo_frame_address(frame);
    if (is_consumer(address) && cv_sub_of(address) > 0 && cv_is_value_of(node, frame, address)) {
        frame->data[6] = 0;
    }
    return true;
}

static bool accept_duplicate(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, CV_ABORT_INCOMPATIBLE) &&
        is_consumer(cv_sdo_frame_address(frame))) {
        cv_feign_success(node, frame);
    }
    return true;
}

static uint32_t halve_time(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return is_consumer(address) ? value - (value & TIME_MASK) / 2 : value;
}

static uint32_t wrap_time(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return is_consumer(address) && (value & TIME_MASK) > 1000 ? value - 1000 : value;
}

static uint32_t keep_time(cv_faulty *node, cv_address address, uint32_t value)
{
    return is_consumer(address) && value != 0 && (value & TIME_MASK) == 0
               ? cv_faulty_written(node, address, value)
               : value;
}

static uint32_t use_first_only(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return is_consumer(address) && cv_sub_of(address) > 1 ? 0 : value;
}

static uint32_t watch_nobody(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return is_consumer(address) ? 0 : value;
}

static void trigger_first(cv_faulty *node)
{
    if (first_entry(node) != 0) {
        const cv_frame heartbeat = heartbeat_for(first_entry(node));
        cv_faulty_inject(node, &heartbeat, 0);
    }
}

static bool arm_on_start(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_command(node, frame, CV_NMT_START)) {
        trigger_first(node);
    }
    return true;
}

static bool trigger_on_any(cv_faulty *node, cv_frame *frame)
{
    if ((frame->id & ~(uint32_t)CV_HIGHEST_NODE_ID) == CV_ID_ERROR_CONTROL &&
        !cv_is_remote(frame)) {
        trigger_first(node);
    }
    return true;
}

static bool is_event(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_on(node, frame, CV_ID_EMCY) && first_entry(node) != 0 &&
           cv_get_le(frame->data, 2) == CV_EMCY_GUARD_OR_HEARTBEAT;
}

static bool hide_event(cv_faulty *node, cv_frame *frame)
{
    return !is_event(node, frame);
}

/* memory[0] says that the event has come since the last boot-up. */
static bool latch_event(cv_faulty *node, cv_frame *frame)
{
    const bool latched = node->memory[0] != 0 && !cv_is_boot_up(node, frame);
    node->memory[0] = latched || is_event(node, frame);
    return !latched || !cv_is_on(node, frame, CV_ID_EMCY);
}

static uint32_t miss_last_node(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return is_consumer(address) && value >> 16 == CV_HIGHEST_NODE_ID ? 0 : value;
}

static uint32_t mask_node_id(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return is_consumer(address) ? value & ~UINT32_C(0x800000) : value;
}

/* As a timer that counts nanoseconds in 32 bits. */
static uint32_t count_in_32_bits(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    const uint32_t wrapped_ms = (uint32_t)((uint32_t)((value & TIME_MASK) * CV_MS) / CV_MS);
    return is_consumer(address) || address == CV_HEARTBEAT_TIME ? (value & ~TIME_MASK) | wrapped_ms
                                                                : value;
}

static bool trigger_on_neighbour(cv_faulty *node, cv_frame *frame)
{
    const uint32_t neighbour = heartbeat_for(first_entry(node)).id ^ 1U;
    if (frame->id == neighbour && !cv_is_remote(frame)) {
        trigger_first(node);
    }
    return true;
}

static const cv_defect defects[] = {
    {"no-error-control", "The node has neither 1017h nor 100Ch", "heartbeat.or-guarding",
     .outbound = lack_error_control},
    {"heartbeat-drifts", "Each heartbeat period is 2 ms too long", "heartbeat.period",
     .distort = add_two_ms},
    {"heartbeat-period-wraps", "The heartbeat timer overflows at one second",
     "heartbeat.long-period", .distort = wrap_period},
    {"heartbeat-never-off", "Writing 0 to 1017h leaves the heartbeat running",
     "heartbeat.off-at-zero", .distort = keep_period},
    {"heartbeat-catches-up",
     "The heartbeats that were due while 1017h was 0 are made up for in a burst",
     "heartbeat.off-at-zero", .outbound = catch_up},
    {"heartbeat-stale-state", "The heartbeat always says Pre-operational",
     "heartbeat.state-byte,nmt.start-from-pre-operational", .outbound = keep_state},
    {"heartbeat-follows-no-command",
     "Neither the heartbeat nor the SDO server heeds start and stop", "heartbeat.state-byte",
     .inbound = ignore_start_and_stop},
    {"heartbeat-toggles", "The heartbeat has the toggle bit of guarding", "heartbeat.state-byte",
     .outbound = toggle},
    {"consumer-entry-cut", "The entries of 1016h read back without their node-ID",
     "heartbeat.consumer-entries", .outbound = hide_producer},
    {"consumer-takes-duplicate",
     "A producer that is already watched is confirmed in a second entry",
     "heartbeat.duplicate-producer-refused", "cia401", .outbound = accept_duplicate},
    {"consumer-time-halved", "A heartbeat consumer waits only half its time",
     "heartbeat.consumer-holds,heartbeat.consumer-time", .distort = halve_time},
    {"consumer-time-wraps", "The heartbeat consumer's timer overflows at one second",
     "heartbeat.long-consumer-time", .distort = wrap_time},
    {"consumer-never-off", "A consumer time of 0 leaves the former time in force",
     "heartbeat.consumer-off-at-zero", .distort = keep_time},
    {"consumer-first-only", "Only the first entry of 1016h is watched", "heartbeat.consumer-time",
     "cia401", .distort = use_first_only},
    {"consumer-dead", "The node takes entries of 1016h, and never acts on them",
     "heartbeat.consumer-time", .distort = watch_nobody},
    {"consumer-armed-by-start", "The heartbeat consumer begins with NMT start",
     "heartbeat.consumer-armed-by-first", .inbound = arm_on_start},
    {"consumer-fed-by-anyone", "Any node's heartbeat feeds the consumer",
     "heartbeat.fed-only-by-producer", .inbound = trigger_on_any},
    {"consumer-event-unreported", "A lost heartbeat gives no EMCY", "heartbeat.event",
     .outbound = hide_event},
    {"consumer-event-latched", "A lost heartbeat is reported once, and never reset or repeated",
     "heartbeat.consumer-recovers", .outbound = latch_event},
    {"consumer-misses-node-127", "A consumer never watches node 127",
     "heartbeat.consumer-any-node-id", .distort = miss_last_node},
    {"consumer-node-id-masked", "A consumer drops bit 7 of its node-ID", "heartbeat.consumer-range",
     .distort = mask_node_id},
    {"heartbeat-times-in-32-bits", "The heartbeat's timers overflow at 4.3 s",
     "heartbeat.long-period,heartbeat.long-consumer-time", .distort = count_in_32_bits},
    {"consumer-filter-wide", "The first consumer ignores the lowest bit of the producer's node-ID",
     "heartbeat.fed-only-by-producer", .inbound = trigger_on_neighbour},
};

CV_DEFECTS(heartbeat, defects);
