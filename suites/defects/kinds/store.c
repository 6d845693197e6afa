/* Faults of storing and restoring parameters, and of setting services up from stored ones. */
#include "suites/defects/faulty.h"

static bool writes_to(const cv_faulty *node, const cv_frame *frame, uint16_t index)
{
    return cv_is_request(node, frame, CV_SDO_DOWNLOAD) &&
           cv_index_of(cv_sdo_frame_address(frame)) == index;
}

static bool lose_restores(cv_faulty *node)
{
    return !writes_to(node, &node->request, CV_INDEX_RESTORE);
}

static bool take_any_signature(cv_faulty *node, cv_frame *frame)
{
    if (writes_to(node, frame, CV_INDEX_STORE)) {
        cv_put_le(&frame->data[4], 4, CV_SIGNATURE_SAVE);
    }
    return true;
}

static bool ignore_case_of_load(cv_faulty *node, cv_frame *frame)
{
    if (writes_to(node, frame, CV_INDEX_RESTORE)) {
        frame->data[7] |= 0x20;
    }
    return true;
}

static bool refuse_afterwards(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_DOWNLOAD_ANSWER) &&
        writes_to(node, &node->request, CV_INDEX_STORE) &&
        cv_sdo_frame_value(&node->request) != CV_SIGNATURE_SAVE) {
        *frame =
            cv_sdo_frame(frame->id, CV_SDO_ABORT, cv_sdo_frame_address(frame), CV_ABORT_NOT_STORED);
    }
    return true;
}

static bool restore_at_once(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_DOWNLOAD_ANSWER) &&
        writes_to(node, &node->request, CV_INDEX_RESTORE)) {
        cv_faulty_poke(node, CV_HEARTBEAT_TIME, 0, 2);
    }
    return true;
}

static uint32_t drop_date(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return cv_index_of(address) == CV_INDEX_VERIFY_CONFIGURATION ? 0 : value;
}

/* The hooks below spoil what the master has not written since the boot-up. */
static bool is_from_memory(const cv_faulty *node, cv_address address)
{
    return cv_faulty_written(node, address, UINT32_MAX) == UINT32_MAX;
}

/* Keeps in memory[0] what had been written to the entry at the last store, or else 0. */
static bool note_stored(cv_faulty *node, const cv_frame *frame, cv_address address)
{
    const uint16_t index = cv_index_of(cv_sdo_frame_address(frame));
    if (cv_is_request(node, frame, CV_SDO_DOWNLOAD) &&
        (index == CV_INDEX_STORE || index == CV_INDEX_RESTORE)) {
        node->memory[0] = index == CV_INDEX_STORE ? cv_faulty_written(node, address, 0) : 0;
    }
    return true;
}

static bool is_on_stored_id(const cv_faulty *node, const cv_frame *frame, cv_address cob_id)
{
    return node->memory[0] != 0 && frame->id == (node->memory[0] & CV_ID_MASK) &&
           is_from_memory(node, cob_id);
}

static bool note_tpdo_id(cv_faulty *node, cv_frame *frame)
{
    return note_stored(node, frame, CV_AT(CV_INDEX_TPDO, CV_PDO_COB_ID));
}

static bool keep_default_tpdo_id(cv_faulty *node, cv_frame *frame)
{
    if (is_on_stored_id(node, frame, CV_AT(CV_INDEX_TPDO, CV_PDO_COB_ID))) {
        frame->id = CV_ID_TPDO1 + (uint32_t)node->node_id;
    }
    return true;
}

static bool keep_default_rpdo_id(cv_faulty *node, cv_frame *frame)
{
    const cv_address cob_id = CV_AT(CV_INDEX_RPDO, CV_PDO_COB_ID);
    note_stored(node, frame, cob_id);
    return !is_on_stored_id(node, frame, cob_id);
}

/* memory[0] is the time that was last written to a timer of TPDO 1, which a store would keep. */
static bool wrap_at_start(cv_faulty *node, const cv_frame *frame, cv_pdo_parameter parameter,
                          uint32_t unit_us)
{
    const cv_address address = CV_AT(CV_INDEX_TPDO, parameter);
    const cv_address cob_id = CV_AT(CV_INDEX_TPDO, CV_PDO_COB_ID);
    if (cv_is_request(node, frame, CV_SDO_DOWNLOAD) &&
        cv_index_of(cv_sdo_frame_address(frame)) == CV_INDEX_STORE) {
        node->memory[0] = cv_faulty_written(node, address, 0) * (uint64_t)unit_us;
    }
    if (cv_is_command(node, frame, CV_NMT_START) && node->memory[0] > UINT16_MAX &&
        is_from_memory(node, address)) {
        const uint32_t id = CV_ID_TPDO1 + (uint32_t)node->node_id;
        cv_faulty_poke(node, cob_id, id | CV_COB_ID_INVALID, 4);
        cv_faulty_poke(node, address, (uint16_t)node->memory[0] / unit_us, 2);
        cv_faulty_poke(node, cob_id, id, 4);
        node->memory[0] = 0;
    }
    return true;
}

static bool wrap_event_timer(cv_faulty *node, cv_frame *frame)
{
    return wrap_at_start(node, frame, CV_PDO_EVENT_TIMER, 1000);
}

static bool wrap_inhibit_time(cv_faulty *node, cv_frame *frame)
{
    return wrap_at_start(node, frame, CV_PDO_INHIBIT_TIME, 100);
}

static bool note_heartbeat_time(cv_faulty *node, cv_frame *frame)
{
    return note_stored(node, frame, CV_HEARTBEAT_TIME);
}

static bool wait_for_heartbeat_write(cv_faulty *node, cv_frame *frame)
{
    return node->memory[0] == 0 || !cv_is_state_report(node, frame) ||
           !is_from_memory(node, CV_HEARTBEAT_TIME);
}

static bool wait_for_sync_write(cv_faulty *node, cv_frame *frame)
{
    return frame->id != CV_ID_SYNC || !is_from_memory(node, CV_SYNC_COB_ID);
}

static bool count_from_zero(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_SYNC && is_from_memory(node, CV_SYNC_OVERFLOW)) {
        frame->data[0]--;
    }
    return true;
}

static bool show_signature(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_STORE_ALL)) {
        cv_put_le(&frame->data[4], 4,
                  cv_faulty_written(node, CV_STORE_ALL, cv_sdo_frame_value(frame)));
    }
    return true;
}

static bool ignore_group(cv_faulty *node, cv_frame *frame)
{
    if (writes_to(node, frame, CV_INDEX_STORE) && frame->data[3] == 3) {
        frame->data[3] = 1;
    }
    return true;
}

static bool name_requested_group(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_SDO_ANSWER) &&
        writes_to(node, &node->request, CV_INDEX_STORE)) {
        frame->data[3] = node->request.data[3];
    }
    return true;
}

/* `memory` holds the entry of the first long download, whether a store has followed, and the entry
 * being read. */
static bool note_long_entry(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_request(node, frame, CV_SDO_UPLOAD)) {
        node->memory[2] = cv_sdo_frame_address(frame);
    } else if (cv_is_request(node, frame, CV_SDO_DOWNLOAD) &&
               (frame->data[0] & CV_SDO_EXPEDITED) == 0 && cv_sdo_frame_value(frame) > 8 &&
               node->memory[0] == 0) {
        node->memory[0] = cv_sdo_frame_address(frame);
    } else if (writes_to(node, frame, CV_INDEX_STORE) || writes_to(node, frame, CV_INDEX_RESTORE)) {
        node->memory[1] = writes_to(node, frame, CV_INDEX_STORE);
    }
    return true;
}

static bool keep_one_segment(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_UPLOAD_SEGMENT_ANSWER) && node->memory[1] != 0 &&
        node->memory[2] == node->memory[0] && (frame->data[0] & CV_SDO_TOGGLE) != 0) {
        cv_put_le(&frame->data[2], 6, 0);
    }
    return true;
}

/* memory[0] is the heartbeat time that was stored, and memory[1] is set from a restore to reset
 * node. */
static bool note_restore(cv_faulty *node, cv_frame *frame)
{
    if (writes_to(node, frame, CV_INDEX_STORE)) {
        node->memory[0] = cv_faulty_written(node, CV_HEARTBEAT_TIME, 0);
    } else if (writes_to(node, frame, CV_INDEX_RESTORE) ||
               cv_is_command(node, frame, CV_NMT_RESET_NODE)) {
        node->memory[1] = writes_to(node, frame, CV_INDEX_RESTORE);
    }
    return true;
}

static bool reload_from_ram(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame) && node->memory[1] != 0) {
        cv_faulty_poke(node, CV_HEARTBEAT_TIME, (uint32_t)node->memory[0], 2);
    }
    return true;
}

/* memory[0] is the date that was last written. */
static bool keep_date(cv_faulty *node, cv_frame *frame)
{
    const cv_address date = CV_AT(CV_INDEX_VERIFY_CONFIGURATION, 1);
    node->memory[0] = cv_faulty_written(node, date, (uint32_t)node->memory[0]);
    if (cv_is_value_of(node, frame, date)) {
        cv_put_le(&frame->data[4], 4, node->memory[0]);
    }
    return true;
}

#define RESTORES "store.restore-all,store.restore-communication"

static const cv_defect defects[] = {
    {"store-lost", "The node confirms a store and keeps nothing",
     "store.all-keeps-values,store.communication-keeps-values", "cia401", .stores = cv_lose_store},
    {"store-any-signature", "Any value in 1010h stores", "store.wrong-signature-refused",
     .inbound = take_any_signature},
    {"store-despite-refusal", "A wrong signature is refused after the store has been made",
     "store.wrong-signature-refused", .inbound = take_any_signature, .outbound = refuse_afterwards},
    {"restore-sloppy-signature", "1011h also takes \"loaD\"", "store.wrong-signature-refused",
     .inbound = ignore_case_of_load},
    {"restore-ignored", "The node confirms a restore and keeps what it has stored", RESTORES,
     "cia401", .stores = lose_restores},
    {"restore-at-once", "A restore ends the heartbeat without waiting for the reset", RESTORES,
     "cia401", .outbound = restore_at_once},
    {"store-drops-date", "1020h is not stored", "store.configuration-date", "cia401",
     .distort = drop_date},
    {"stored-tpdo-id-unused", "A stored TPDO identifier reads back, but the default is used",
     "store.pdos-come-back", .inbound = note_tpdo_id, .outbound = keep_default_tpdo_id},
    {"stored-rpdo-id-unused", "A stored RPDO identifier reads back, but is not listened to",
     "store.pdos-come-back", .inbound = keep_default_rpdo_id},
    {"stored-event-timer-wraps", "A stored event timer is loaded into 16 bits of microseconds",
     "store.timers-come-back", .inbound = wrap_event_timer},
    {"stored-inhibit-wraps", "A stored inhibit time is loaded into 16 bits of microseconds",
     "store.timers-come-back", .inbound = wrap_inhibit_time},
    {"stored-heartbeat-idle", "Only a write to 1017h starts the heartbeat",
     "store.timers-come-back", "cia401", .inbound = note_heartbeat_time,
     .outbound = wait_for_heartbeat_write},
    {"stored-sync-idle", "Only a write to 1005h starts the SYNC producer",
     "store.sync-producer-comes-back", "cia401", .outbound = wait_for_sync_write},
    {"stored-sync-counts-from-zero", "After a boot the SYNC counter begins at 0",
     "store.sync-producer-comes-back", "cia401", .outbound = count_from_zero},
    {"store-shows-signature", "After a store, 1010h:01 reads as the signature",
     "store.capabilities", "cia401", .outbound = show_signature},
    {"store-ignores-group", "1010h:03 stores all parameters", "store.groups-apart", "cia401",
     .inbound = ignore_group, .outbound = name_requested_group, .only_warns = true},
    {"store-cuts-long-entry", "A store keeps only the first eight bytes of a text",
     "store.long-entries-come-back", "cia401", .inbound = note_long_entry,
     .outbound = keep_one_segment},
    {"restore-waits-for-reset-node", "Restored defaults do not take effect at reset communication",
     "store.restore-communication", "cia401", .inbound = note_restore, .outbound = reload_from_ram},
    {"store-date-outlasts-change", "1020h stays as it is when a parameter changes",
     "store.configuration-date", "cia401", .outbound = keep_date},
};

CV_DEFECTS(store, defects);
