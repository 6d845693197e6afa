/* Faults of PDOs and the SYNC that show only with a certain type, trigger, state or boundary. */
#include "harness/canopen/pdo.h"
#include "suites/defects/faulty.h"

enum {
    ANALOG_SOURCES = 0x642201
};

static uint32_t of_first(const cv_faulty *node, unsigned index, unsigned sub)
{
    return cv_faulty_written(node, CV_AT(index, sub), 0);
}

static uint32_t first_type(const cv_faulty *node, unsigned index)
{
    return cv_faulty_written(node, CV_AT(index, CV_PDO_TYPE), CV_TYPE_PROFILE_EVENT);
}

static cv_frame first_tpdo(const cv_faulty *node, uint8_t flags)
{
    return (cv_frame){.id = CV_ID_TPDO1 + (uint32_t)node->node_id, .flags = flags, .length = 1};
}

static void send_first(cv_faulty *node)
{
    const cv_frame request = first_tpdo(node, CV_FRAME_REMOTE);
    cv_faulty_inject(node, &request, 0);
}

static uint64_t send_on_change(cv_faulty *node, cv_address address, uint64_t value)
{
    (void)address;
    if (first_type(node, CV_INDEX_TPDO) == CV_TYPE_RTR_EVENT) {
        send_first(node);
    }
    return value;
}

static bool start_timer_for_any_type(cv_faulty *node, cv_frame *frame)
{
    const uint32_t timer_ms = of_first(node, CV_INDEX_TPDO, CV_PDO_EVENT_TIMER);
    if (cv_is_command(node, frame, CV_NMT_START) && timer_ms != 0 &&
        first_type(node, CV_INDEX_TPDO) < CV_TYPE_VENDOR_EVENT) {
        cv_faulty_start_timer(node, timer_ms * CV_MS);
    }
    return true;
}

static bool send_254_at_sync(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_SYNC && first_type(node, CV_INDEX_TPDO) == CV_TYPE_VENDOR_EVENT) {
        send_first(node);
    }
    return true;
}

static bool answer_from_buffer(cv_faulty *node, cv_frame *frame, bool is_off)
{
    if (is_off && cv_is_remote(frame) && cv_is_on(node, frame, CV_ID_TPDO1) &&
        first_type(node, CV_INDEX_TPDO) == CV_TYPE_RTR_SYNCHRONOUS) {
        const cv_frame sample = first_tpdo(node, 0);
        cv_faulty_emit(node, &sample, 0);
    }
    return true;
}

static bool answer_in_any_state(cv_faulty *node, cv_frame *frame)
{
    return answer_from_buffer(node, frame, node->state != CV_OPERATIONAL);
}

static bool answer_while_invalid(cv_faulty *node, cv_frame *frame)
{
    return answer_from_buffer(node, frame,
                              !cv_cob_id_is_valid(of_first(node, CV_INDEX_TPDO, CV_PDO_COB_ID)));
}

static bool is_synchronous_rpdo(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_on(node, frame, CV_ID_RPDO1) &&
           first_type(node, CV_INDEX_RPDO) <= CV_TYPE_LAST_CYCLIC;
}

/* kept[0] is the buffer. */
static bool apply_buffer_in_any_state(cv_faulty *node, cv_frame *frame)
{
    if (is_synchronous_rpdo(node, frame)) {
        node->kept[0] = *frame;
    } else if (frame->id == CV_ID_SYNC && node->kept[0].length > 0) {
        cv_faulty_poke(node, CV_AT(0x6200, 1), node->kept[0].data[0], 1);
        node->kept[0].length = 0;
    }
    return true;
}

static bool never_empty_buffer(cv_faulty *node, cv_frame *frame)
{
    if (is_synchronous_rpdo(node, frame)) {
        node->kept[0] = *frame;
    } else if (frame->id == CV_ID_NMT) {
        node->kept[0].length = 0;
    } else if (frame->id == CV_ID_SYNC && node->kept[0].length > 0) {
        cv_faulty_inject(node, &node->kept[0], CV_MS);
    }
    return true;
}

/* memory[0] is the time of the last SYNC, and memory[1] is set once the window has been missed. */
static bool keep_window_shut(cv_faulty *node, cv_frame *frame)
{
    const uint64_t window_ns = cv_faulty_written(node, CV_SYNC_WINDOW, 0) * CV_US;
    node->memory[0] = frame->id == CV_ID_SYNC ? node->now_ns : node->memory[0];
    if (window_ns == 0 || !is_synchronous_rpdo(node, frame)) {
        return true;
    }
    node->memory[1] |= node->now_ns > node->memory[0] + window_ns;
    return node->memory[1] == 0;
}

static uint32_t keep_type_while_running(cv_faulty *node, cv_address address, uint32_t value)
{
    const bool is_type =
        cv_tpdo_parameter(address) == CV_PDO_TYPE || cv_rpdo_parameter(address) == CV_PDO_TYPE;
    return is_type && node->state == CV_OPERATIONAL ? cv_faulty_written(node, address, value)
                                                    : value;
}

static bool is_cob_id(cv_address address)
{
    return cv_tpdo_parameter(address) == CV_PDO_COB_ID ||
           cv_rpdo_parameter(address) == CV_PDO_COB_ID;
}

static uint32_t end_range_early(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    const uint32_t id = value & CV_ID_MASK;
    return is_cob_id(address) && (id == 0x6DF || id == 0x57F) ? value - 1 : value;
}

static uint32_t cut_extended(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return is_cob_id(address) || address == CV_SYNC_COB_ID
               ? value & (CV_COB_ID_INVALID | CV_COB_ID_NO_RTR | CV_ID_MASK)
               : value;
}

static bool ignore_frame_format(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_SYNC || cv_is_tpdo(node, &(cv_frame){.id = frame->id})) {
        frame->flags &= (uint8_t)~CV_FRAME_EXTENDED;
    }
    return true;
}

static bool take_emcy_for_sync(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    if ((frame->id & ~(uint32_t)CV_HIGHEST_NODE_ID) == CV_ID_SYNC && frame->length == 8) {
        *frame = (cv_frame){.id = CV_ID_SYNC};
    }
    return true;
}

static bool lose_odd_byte(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_tpdo(node, frame) && frame->length > 1 && frame->length % 2 == 1) {
        frame->data[frame->length - 1] = 0;
    }
    return true;
}

static bool need_written_parameters(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_on(node, frame, CV_ID_RPDO1) || of_first(node, CV_INDEX_RPDO, CV_PDO_COB_ID) != 0;
}

static bool never_lock(cv_faulty *node, cv_frame *frame)
{
    const cv_address address = cv_sdo_frame_address(frame);
    const bool is_producing =
        (cv_faulty_written(node, CV_SYNC_COB_ID, 0) & CV_COB_ID_PRODUCER) != 0;
    if (cv_is_abort_with(node, frame, CV_ABORT_VALUE) &&
        (cv_tpdo_parameter(address) == CV_PDO_INHIBIT_TIME ||
         (address == CV_SYNC_COB_ID && is_producing))) {
        cv_feign_success(node, frame);
    }
    return true;
}

static bool await_start_value(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_on(node, frame, CV_ID_TPDO1) ||
           of_first(node, CV_INDEX_TPDO, CV_PDO_SYNC_START) == 0 ||
           cv_faulty_written(node, CV_SYNC_OVERFLOW, 0) != 0;
}

static bool miss_own_sync(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_on(node, frame, CV_ID_TPDO1) ||
           first_type(node, CV_INDEX_TPDO) > CV_TYPE_LAST_CYCLIC ||
           (cv_faulty_written(node, CV_SYNC_COB_ID, 0) & CV_COB_ID_PRODUCER) == 0;
}

static bool count_on(cv_faulty *node, cv_frame *frame)
{
    const uint32_t overflow = cv_faulty_written(node, CV_SYNC_OVERFLOW, 0);
    if (frame->id == CV_ID_SYNC && overflow != 0) {
        frame->data[0] = (uint8_t)(node->memory[0]++ % overflow + 1);
    }
    return true;
}

static bool note_start(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_command(node, frame, CV_NMT_START)) {
        node->memory[0] = node->now_ns + 2 * CV_MS;
    }
    return true;
}

static bool start_silently(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_tpdo(node, frame) || node->now_ns > node->memory[0];
}

static bool keep_sources(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, ANALOG_SOURCES)) {
        node->memory[0] |= cv_sdo_frame_value(frame);
        cv_put_le(&frame->data[4], 4, node->memory[0]);
    }
    return true;
}

static const cv_defect defects[] = {
    {"tpdo-253-on-change", "An input sends TPDO 1 with type 253", "pdo.change-spares-other-types",
     .inputs = send_on_change},
    {"event-timer-for-any-type", "The event timer sends TPDO 1 whatever its type",
     "pdo.timer-spares-other-types", .inbound = start_timer_for_any_type, .timer = send_first},
    {"tpdo-254-at-sync", "The SYNC sends TPDO 1 with type 254", "pdo.sync-spares-other-types",
     .inbound = send_254_at_sync},
    {"tpdo-sample-in-any-state", "The sample of type 252 can be requested outside Operational",
     "pdo.tpdo-rests-with-state", .inbound = answer_in_any_state},
    {"tpdo-sample-while-invalid", "The sample of type 252 can be requested from an invalid TPDO",
     "pdo.tpdo-rests-while-invalid", .inbound = answer_while_invalid},
    {"rpdo-buffer-in-any-state", "A SYNC applies a buffered RPDO in any state",
     "pdo.synchronous-rpdo-rests", "cia401", .inbound = apply_buffer_in_any_state},
    {"rpdo-buffer-never-emptied", "Each SYNC applies the last synchronous RPDO again",
     "pdo.rpdo-applied-once", "cia401", .inbound = never_empty_buffer},
    {"rpdo-window-stays-shut", "After one late RPDO, none is taken any more",
     "pdo.rpdo-resumes-after-window", "cia401", .inbound = keep_window_shut},
    {"pdo-type-fixed-while-running", "A type that is written in Operational has no effect",
     "pdo.tpdo-type-changes,pdo.rpdo-type-changes", .distort = keep_type_while_running},
    {"pdo-ranges-end-early", "The last identifier of a free range becomes the one before",
     "pdo.tpdo-identifier-range,pdo.rpdo-identifier-range", .distort = end_range_early},
    {"extended-identifiers-cut", "Identifiers of 29 bits are confirmed, and cut to 11",
     "pdo.extended-identifier,sync.extended-identifier", .distort = cut_extended},
    {"frame-format-ignored", "Extended frames are taken for RPDOs and for the SYNC",
     "pdo.rpdo-ignores-other-frames,sync.ignores-other-frames", .inbound = ignore_frame_format},
    {"sync-taken-from-emcy", "Any EMCY is taken for the SYNC", "sync.ignores-other-frames",
     .inbound = take_emcy_for_sync},
    {"pdo-odd-byte-lost", "PDOs are copied in words, without an odd last byte",
     "pdo.tpdo-layouts,pdo.rpdo-layouts", "cia401", .inbound = lose_odd_byte,
     .outbound = lose_odd_byte},
    {"rpdo-dead-as-shipped", "RPDO 1 works only once its COB-ID has been written",
     "pdo.run-as-shipped", .inbound = need_written_parameters},
    {"running-objects-never-locked",
     "A valid TPDO takes an inhibit time, and a SYNC producer an identifier",
     "pdo.timing-locked-while-valid,sync.producer-identifier-locked", "cia401",
     .outbound = never_lock},
    {"sync-start-value-without-counter", "TPDO 1 waits for its start value although 1019h is 0",
     "sync.unused-parameters-ignored", "cia401", .outbound = await_start_value},
    {"sync-own-missed", "The node's own SYNC does not send TPDO 1", "sync.producer-sends-own-tpdo",
     "cia401", .outbound = miss_own_sync},
    {"sync-counter-never-restarts", "The SYNC counter goes on where it has paused",
     "sync.producer-counter-restarts", "cia401", .outbound = count_on},
    {"io-start-is-no-event", "Entering Operational sends no TPDO", "cia401.start-sends-tpdos",
     "cia401", .inbound = note_start, .outbound = start_silently},
    {"io-sources-never-cleared", "Reading 6422h does not clear it", "cia401.interrupt-source",
     "cia401", .outbound = keep_sources},
};

CV_DEFECTS(pdo_matrix, defects);
