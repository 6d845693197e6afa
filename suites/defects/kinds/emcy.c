/* Faults of emergency messages, the error history and the error behaviour. */
#include "suites/defects/faulty.h"

enum {
    NEWEST_ERROR = CV_ERROR_COUNT + 1
};

static bool cut_short(cv_faulty *node, cv_frame *frame)
{
    frame->length = cv_is_on(node, frame, CV_ID_EMCY) ? 3 : frame->length;
    return true;
}

static bool mute(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_on(node, frame, CV_ID_EMCY);
}

static bool repeat(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_error_emcy(node, frame)) {
        cv_faulty_emit(node, frame, 100 * CV_MS);
    }
    return true;
}

static bool repeat_with_count(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_error_emcy(node, frame)) {
        cv_frame again = *frame;
        again.data[7]++;
        cv_faulty_emit(node, &again, CV_SECOND);
    }
    return true;
}

/* memory[0] is the error register of the EMCY before. */
static bool send_former_register(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_EMCY)) {
        const uint8_t former = (uint8_t)node->memory[0];
        node->memory[0] = frame->data[2];
        frame->data[2] = former;
    }
    return true;
}

/* memory[0] is the code last reported since the boot-up. */
static bool report_once(cv_faulty *node, cv_frame *frame)
{
    node->memory[0] = cv_is_boot_up(node, frame) ? 0 : node->memory[0];
    if (!cv_is_error_emcy(node, frame)) {
        return true;
    }
    const uint64_t former = node->memory[0];
    node->memory[0] = cv_get_le(frame->data, 2);
    return node->memory[0] != former;
}

/* The sound node is only Pre-operational, and all but its EMCY is made to look stopped. */
static bool half_stop(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_NMT && cv_is_command(node, frame, frame->data[0])) {
        node->memory[0] = frame->data[0] == CV_NMT_STOP;
        frame->data[0] = node->memory[0] != 0 ? CV_NMT_ENTER_PRE_OPERATIONAL : frame->data[0];
    }
    return node->memory[0] == 0 || !cv_is_on(node, frame, CV_ID_SDO_REQUEST);
}

static bool claim_stopped(cv_faulty *node, cv_frame *frame)
{
    if (node->memory[0] != 0 && cv_is_state_report(node, frame)) {
        frame->data[0] = (frame->data[0] & CV_GUARD_TOGGLE) | CV_STOPPED;
    }
    return true;
}

static bool adopt(cv_faulty *node, cv_frame *frame)
{
    if (frame->id > CV_ID_EMCY && frame->id < CV_ID_TIME && frame->length == 8) {
        cv_frame own = *frame;
        own.id = CV_ID_EMCY + (uint32_t)node->node_id;
        cv_faulty_emit(node, &own, CV_MS);
    }
    return true;
}

static bool hide_cob_id(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_EMCY_COB_ID)) {
        *frame = cv_sdo_frame(frame->id, CV_SDO_ABORT, CV_EMCY_COB_ID, CV_ABORT_NO_OBJECT);
    }
    return true;
}

static bool omit_node_id(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_EMCY_COB_ID)) {
        frame->data[4] &= CV_ID_EMCY;
    }
    return true;
}

static uint32_t ignore_cob_id(cv_faulty *node, cv_address address, uint32_t value)
{
    return address == CV_EMCY_COB_ID ? CV_ID_EMCY + (uint32_t)node->node_id : value;
}

static bool is_history_entry(cv_address address)
{
    return cv_index_of(address) == CV_INDEX_ERROR_HISTORY && cv_sub_of(address) > 0;
}

static bool swap_halves(cv_faulty *node, cv_frame *frame)
{
    const cv_address address = cv_sdo_frame_address(frame);
    if (is_history_entry(address) && cv_is_value_of(node, frame, address)) {
        const uint32_t entry = cv_sdo_frame_value(frame);
        cv_put_le(&frame->data[4], 4, entry << 16 | entry >> 16);
    }
    return true;
}

/* memory[0] is the count that the master last read. The mirroring is its own inverse. */
static void mirror(const cv_faulty *node, cv_frame *frame)
{
    const cv_address address = cv_sdo_frame_address(frame);
    if (address >= NEWEST_ERROR && address <= CV_ERROR_COUNT + node->memory[0]) {
        frame->data[3] = (uint8_t)(node->memory[0] + 1 - frame->data[3]);
    }
}

static bool mirror_request(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_request(node, frame, CV_SDO_UPLOAD)) {
        mirror(node, frame);
    }
    return true;
}

static bool mirror_answer(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_ERROR_COUNT)) {
        node->memory[0] = frame->data[4];
    } else if (cv_is_answer(node, frame, CV_SDO_UPLOAD_ANSWER)) {
        mirror(node, frame);
    }
    return true;
}

static bool ignore_count(cv_faulty *node, cv_frame *frame)
{
    if (!cv_is_request(node, frame, CV_SDO_DOWNLOAD) ||
        cv_sdo_frame_address(frame) != CV_ERROR_COUNT || node->state == CV_STOPPED) {
        return true;
    }
    cv_frame answer;
    cv_feign_success(node, &answer);
    cv_faulty_emit(node, &answer, 0);
    return false;
}

static bool read_unused_entry(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_ABORT) && cv_sdo_frame_address(frame) == NEWEST_ERROR &&
        cv_is_request(node, &node->request, CV_SDO_UPLOAD)) {
        cv_feign_success(node, frame);
    }
    return true;
}

static bool drop_empty_pdos(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_on(node, frame, CV_ID_RPDO1) || frame->length != 0;
}

static bool call_long_short(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_EMCY) && cv_get_le(frame->data, 2) == CV_EMCY_PDO_TOO_LONG) {
        cv_put_le(frame->data, 2, CV_EMCY_PDO_TOO_SHORT);
    }
    return true;
}

static uint32_t ignore_behaviour(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_COMMUNICATION_ERROR_BEHAVIOUR ? 0 : value;
}

static bool clear_generic_bit(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_EMCY)) {
        frame->data[2] &= 0xFEU;
    } else if (cv_is_value_of(node, frame, CV_ERROR_REGISTER)) {
        frame->data[4] &= 0xFEU;
    }
    return true;
}

static bool shift_register(cv_faulty *node, cv_frame *frame)
{
    const size_t byte = cv_is_on(node, frame, CV_ID_EMCY)                ? 2
                        : cv_is_value_of(node, frame, CV_ERROR_REGISTER) ? 4
                                                                         : 0;
    if (byte != 0 && frame->data[byte] != 0) {
        frame->data[byte] |= CV_ERROR_RESERVED;
    }
    return true;
}

static bool reset_at_once(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_error_emcy(node, frame) && cv_get_le(frame->data, 2) == CV_EMCY_GUARD_OR_HEARTBEAT) {
        cv_faulty_emit(node, &(cv_frame){.id = frame->id, .length = 8}, CV_MS);
    }
    return true;
}

static bool omit_error_reset(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_on(node, frame, CV_ID_EMCY) || cv_is_error_emcy(node, frame);
}

/* kept[0] is the last EMCY, as in a CAN controller's buffer. */
static bool keep_emcy(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_EMCY)) {
        node->kept[0] = *frame;
    }
    return true;
}

static bool answer_remote(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_remote(frame) && frame->id == node->kept[0].id && frame->id != 0) {
        cv_faulty_emit(node, &node->kept[0], 0);
    }
    return true;
}

static bool fall_back_on_any_emcy(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_EMCY) && node->state == CV_OPERATIONAL &&
        cv_get_le(frame->data, 2) != CV_EMCY_GUARD_OR_HEARTBEAT) {
        cv_faulty_command(node, CV_NMT_ENTER_PRE_OPERATIONAL, 0);
    }
    return true;
}

/* memory[0] counts the errors since the history was emptied. */
static bool count_past_length(cv_faulty *node, cv_frame *frame)
{
    node->memory[0] += cv_is_error_emcy(node, frame);
    if (cv_is_value_of(node, frame, CV_ERROR_COUNT)) {
        const bool is_full = frame->data[4] > 4 && node->memory[0] > frame->data[4];
        node->memory[0] = is_full ? node->memory[0] : frame->data[4];
        frame->data[4] = (uint8_t)node->memory[0];
    }
    return true;
}

static uint32_t drop_bit_29(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_EMCY_COB_ID ? value & ~CV_COB_ID_EXTENDED : value;
}

static bool unlock(cv_faulty *node, cv_frame *frame)
{
    return cv_move_cob_id(node, frame, CV_EMCY_COB_ID,
                          CV_COB_ID_INVALID | (CV_ID_EMCY + (uint32_t)node->node_id));
}

static bool accept_any_consumer(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, CV_ABORT_VALUE) &&
        cv_index_of(cv_sdo_frame_address(frame)) == CV_INDEX_EMCY_CONSUMER) {
        cv_feign_success(node, frame);
    }
    return true;
}

static bool call_short_generic(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_EMCY) && cv_get_le(frame->data, 2) == CV_EMCY_PDO_TOO_SHORT) {
        cv_put_le(frame->data, 2, CV_EMCY_GENERIC);
    }
    return true;
}

static const cv_defect defects[] = {
    {"emcy-cut-short", "An EMCY has only its first three bytes", "emcy.form",
     .outbound = cut_short},
    {"emcy-never-sent", "The node has a valid 1014h, and sends no EMCY",
     "emcy.short-rpdo,heartbeat.event,guarding.event-code", "cia401", .outbound = mute},
    {"emcy-repeated", "Each error is reported again after 100 ms", "emcy.sent-once",
     .outbound = repeat},
    {"emcy-repeated-with-count", "Each error is reported again after a second, with a counter",
     "emcy.sent-once", .outbound = repeat_with_count},
    {"emcy-stale-register", "An EMCY carries the error register from before its event",
     "emcy.error-register,emcy.error-reset", .outbound = send_former_register},
    {"emcy-only-once", "An error that comes back is not reported again", "emcy.error-reset",
     .outbound = report_once},
    {"emcy-in-stopped", "The node sends EMCYs in Stopped", "emcy.silent-when-stopped",
     .inbound = half_stop, .outbound = claim_stopped},
    {"emcy-adopted", "The node reports other nodes' errors as its own", "emcy.foreign-ignored",
     .inbound = adopt},
    {"emcy-id-without-node-id", "1014h reads 80h, without the node-ID", "emcy.default-identifier",
     .outbound = omit_node_id},
    {"emcy-id-missing", "The node sends EMCYs, but has no 1014h", "emcy.identifier-present",
     .outbound = hide_cob_id},
    {"emcy-id-ignored", "What is written to 1014h has no effect",
     "emcy.off-when-invalid,emcy.follows-identifier", .distort = ignore_cob_id},
    {"history-halves-swapped", "The entries of 1003h have the error code in their upper half",
     "emcy.history-records", .outbound = swap_halves},
    {"history-oldest-first", "1003h lists the oldest error first", "emcy.history-newest-first",
     .inbound = mirror_request, .outbound = mirror_answer},
    {"history-never-cleared", "Any write to 1003h:00 is confirmed, and has no effect",
     "emcy.history-clears,emcy.history-takes-only-zero", .inbound = ignore_count},
    {"history-entry-always-readable", "1003h:01 reads 0 while the history is empty",
     "emcy.empty-history-has-no-entry", .outbound = read_unused_entry, .only_warns = true},
    {"empty-rpdo-unreported", "An RPDO without data is dropped without an EMCY", "emcy.short-rpdo",
     "cia401", .inbound = drop_empty_pdos},
    {"long-rpdo-called-short", "An RPDO that is too long is reported as not processed",
     "emcy.long-rpdo", "cia401", .outbound = call_long_short, .only_warns = true},
    {"error-behaviour-ignored",
     "A communication error leads to Pre-operational, whatever 1029h says", "emcy.error-behaviour",
     "cia401", .distort = ignore_behaviour},
    {"generic-bit-missing", "Bit 0 of the error register is never set", "emcy.generic-bit",
     "cia401", .outbound = clear_generic_bit},
    {"register-has-bit-6", "Every error sets the reserved bit 6 of the error register",
     "frames.emcy-reserved-bit", .outbound = shift_register},
    {"error-reset-at-once", "The error reset follows the EMCY for a lost master after 1 ms",
     "emcy.error-stands", "cia401", .outbound = reset_at_once},
    {"error-reset-missing", "The end of an error is never reported", "emcy.error-reset", "cia401",
     .outbound = omit_error_reset},
    {"emcy-on-request", "A remote frame makes the node repeat its last EMCY",
     "emcy.remote-unanswered", .inbound = answer_remote, .outbound = keep_emcy},
    {"any-emcy-ends-operational", "Any EMCY, even an error reset, leads to Pre-operational",
     "emcy.harmless-error-keeps-state", "cia401", .outbound = fall_back_on_any_emcy},
    {"history-count-runs-on", "1003h:00 counts on when the history is full",
     "emcy.history-overflows", "cia401", .outbound = count_past_length},
    {"emcy-bit-29-ignored", "1014h takes bit 29, and the EMCY stays a base frame",
     "emcy.extended-identifier", "cia401", .distort = drop_bit_29},
    {"emcy-id-unlocked", "1014h takes another identifier while it is valid",
     "emcy.identifier-locked", "cia401", .inbound = unlock},
    {"emcy-consumer-unchecked", "1028h confirms values that it does not take",
     "emcy.consumer-identifiers", "cia401", .outbound = accept_any_consumer},
    {"short-rpdo-called-generic", "A short RPDO is reported as EMCY 1000h", "emcy.short-rpdo",
     "cia401", .outbound = call_short_generic},
};

CV_DEFECTS(emcy, defects);
