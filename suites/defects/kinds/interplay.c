/* Faults by which one service disturbs another. */
#include "suites/defects/faulty.h"

static bool confirms_write_to(const cv_faulty *node, const cv_frame *frame, cv_address address)
{
    return cv_is_answer(node, frame, CV_SDO_DOWNLOAD_ANSWER) &&
           cv_sdo_frame_address(frame) == address;
}

/* The sound node is given the value once more, and so starts its timer over. */
static void restart_timer(cv_faulty *node, cv_address address, size_t size)
{
    const uint32_t value = cv_faulty_written(node, address, 0);
    if (value != 0) {
        cv_faulty_poke(node, address, value, size);
    }
}

static bool share_error_control_timer(cv_faulty *node, cv_frame *frame)
{
    if (confirms_write_to(node, frame, CV_LIFE_TIME_FACTOR)) {
        restart_timer(node, CV_HEARTBEAT_TIME, 2);
    }
    return true;
}

static bool is_foreign_emcy(const cv_frame *frame)
{
    return frame->id > CV_ID_EMCY && frame->id < CV_ID_TIME && !cv_is_remote(frame);
}

/* memory[0] is when the last SDO request came. */
static bool note_request(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_SDO_REQUEST)) {
        node->memory[0] = node->now_ns;
    }
    return true;
}

static bool starve_sync(cv_faulty *node, cv_frame *frame)
{
    return frame->id != CV_ID_SYNC || node->now_ns > node->memory[0] + 2 * CV_MS;
}

static bool restart_event_timer(cv_faulty *node, cv_frame *frame)
{
    if (is_foreign_emcy(frame)) {
        restart_timer(node, CV_AT(CV_INDEX_TPDO, CV_PDO_EVENT_TIMER), 2);
    }
    return true;
}

/* kept[0] is the last frame of TPDO 1. */
static bool keep_tpdo(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_TPDO1)) {
        node->kept[0] = *frame;
    }
    return true;
}

static bool answer_rpdo_with_tpdo(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_RPDO1) && node->state == CV_OPERATIONAL &&
        node->kept[0].id != 0 &&
        cv_faulty_written(node, CV_AT(CV_INDEX_TPDO, CV_PDO_INHIBIT_TIME), 0) != 0) {
        cv_faulty_emit(node, &node->kept[0], 0);
    }
    return true;
}

static bool reload_consumers(cv_faulty *node, cv_frame *frame)
{
    if (confirms_write_to(node, frame, CV_HEARTBEAT_TIME)) {
        restart_timer(node, CV_AT(CV_INDEX_HEARTBEAT_CONSUMER, 1), 4);
    }
    return true;
}

static bool count_rpdo_as_guarding(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_RPDO1)) {
        restart_timer(node, CV_GUARD_TIME, 2);
    }
    return true;
}

/* memory[0] is set by another node's EMCY, and cleared by the next boot-up. */
static bool lose_sync_filter(cv_faulty *node, cv_frame *frame)
{
    node->memory[0] |= is_foreign_emcy(frame);
    return node->memory[0] == 0 || frame->id != CV_ID_SYNC;
}

static bool forget_at_boot_up(cv_faulty *node, cv_frame *frame)
{
    node->memory[0] = cv_is_boot_up(node, frame) ? 0 : node->memory[0];
    return true;
}

/* memory[0] is what has become of the toggle bit. */
static bool flip_on_foreign_sdo(cv_faulty *node, cv_frame *frame)
{
    if ((frame->id & ~(uint32_t)CV_HIGHEST_NODE_ID) == CV_ID_SDO_REQUEST &&
        !cv_is_on(node, frame, CV_ID_SDO_REQUEST)) {
        node->memory[0] ^= CV_GUARD_TOGGLE;
    }
    return true;
}

static bool send_flipped(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_state_report(node, frame) && cv_faulty_written(node, CV_HEARTBEAT_TIME, 0) == 0) {
        frame->data[0] ^= (uint8_t)node->memory[0];
    }
    return forget_at_boot_up(node, frame);
}

static cv_frame abort_on(const cv_faulty *node, uint32_t base)
{
    return cv_sdo_frame(base + node->node_id, CV_SDO_ABORT, cv_sdo_frame_address(&node->request),
                        CV_ABORT_DEVICE_STATE);
}

static bool drop_transfer(cv_faulty *node, cv_frame *frame)
{
    if (is_foreign_emcy(frame)) {
        const cv_frame abort = abort_on(node, CV_ID_SDO_REQUEST);
        cv_faulty_inject(node, &abort, 0);
    }
    return true;
}

/* memory[0] says that the last answer has opened a segmented upload. */
static bool note_open_upload(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_SDO_ANSWER)) {
        node->memory[0] = frame->data[0] == (CV_SDO_UPLOAD_ANSWER | CV_SDO_SIZED);
    }
    return true;
}

static bool abort_on_stop(cv_faulty *node, cv_frame *frame)
{
    if (node->memory[0] != 0 && cv_is_command(node, frame, CV_NMT_STOP)) {
        const cv_frame abort = abort_on(node, CV_ID_SDO_ANSWER);
        cv_faulty_emit(node, &abort, 0);
        node->memory[0] = 0;
    }
    return true;
}

static const cv_defect defects[] = {
    {"guarding-restarts-heartbeat", "A write to 100Dh starts the heartbeat's period over",
     "interplay.heartbeat", .outbound = share_error_control_timer},
    {"sync-starved-by-sdo", "A SYNC that falls due just after an SDO request is lost",
     "interplay.sync-producer", "cia401", .inbound = note_request, .outbound = starve_sync},
    {"foreign-emcy-restarts-timer", "Another node's EMCY starts the event timer of TPDO 1 over",
     "interplay.event-timer", "cia401", .inbound = restart_event_timer},
    {"rpdo-lifts-inhibit-time", "An RPDO sends an inhibited TPDO at once", "interplay.inhibit-time",
     .inbound = answer_rpdo_with_tpdo, .outbound = keep_tpdo},
    {"producer-time-disarms-consumer",
     "A write to 1017h makes a consumer wait for a first heartbeat", "interplay.heartbeat-consumer",
     .outbound = reload_consumers},
    {"life-time-fed-by-rpdo", "An RPDO starts the life time over", "interplay.life-guarding",
     .inbound = count_rpdo_as_guarding},
    {"foreign-emcy-hides-sync", "After another node's EMCY the node hears no SYNC",
     "interplay.sync-watchdog", .inbound = lose_sync_filter, .outbound = forget_at_boot_up},
    {"toggle-shared-with-sdo", "Another node's SDO request changes the toggle bit of guarding",
     "interplay.node-guarding", .inbound = flip_on_foreign_sdo, .outbound = send_flipped},
    {"foreign-emcy-drops-transfer", "Another node's EMCY ends an open transfer without a word",
     "interplay.open-transfer", .inbound = drop_transfer},
    {"stop-aborts-transfer", "NMT stop makes the node abort an open transfer",
     "interplay.stopped-transfer", "cia401", .inbound = abort_on_stop,
     .outbound = note_open_upload},
};

CV_DEFECTS(interplay, defects);
