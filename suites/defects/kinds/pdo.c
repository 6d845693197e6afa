/* Faults in receiving and sending PDOs. */
#include <string.h>

#include "harness/canopen/pdo.h"
#include "suites/defects/faulty.h"

enum {
    FIRST_OUTPUT = 0x620001,
    RPDO1_FIRST_ENTRY = 0x160001,
    TPDO_MAPPING = CV_INDEX_TPDO + CV_PDO_LIMIT
};

static bool is_rpdo1(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_on(node, frame, CV_ID_RPDO1) && !cv_is_remote(frame);
}

static uint32_t type_of_first(const cv_faulty *node, unsigned index)
{
    return cv_faulty_written(node, CV_AT(index, CV_PDO_TYPE), CV_TYPE_PROFILE_EVENT);
}

static bool swap_rpdo_bytes(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_RPDO1 + CV_ID_PDO_STEP)) {
        cv_put_le(frame->data, 2, (uint64_t)frame->data[0] << 8 | frame->data[1]);
    }
    return true;
}

static uint32_t never_wait_for_sync(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    const bool waits = cv_rpdo_parameter(address) == CV_PDO_TYPE && value <= CV_TYPE_LAST_CYCLIC;
    return waits ? CV_TYPE_PROFILE_EVENT : value;
}

/* memory[0] counts the SYNCs. */
static bool shift_second_buffer(cv_faulty *node, cv_frame *frame)
{
    node->memory[0] += frame->id == CV_ID_SYNC;
    if (is_rpdo1(node, frame) && type_of_first(node, CV_INDEX_RPDO) <= CV_TYPE_LAST_CYCLIC &&
        node->memory[0] % 2 == 0) {
        memmove(frame->data, frame->data + 1, sizeof frame->data - 1);
    }
    return true;
}

static bool receive_in_pre_operational(cv_faulty *node, cv_frame *frame)
{
    if (is_rpdo1(node, frame) && node->state == CV_PRE_OPERATIONAL) {
        cv_faulty_poke(node, FIRST_OUTPUT, frame->data[0], 1);
    }
    return true;
}

/* Keeps the first PDO of each direction on its predefined identifier. */
static uint32_t keep_identifier(cv_faulty *node, cv_address address, uint32_t value)
{
    const uint32_t flags = value & ~(uint32_t)CV_ID_MASK;
    if (address == CV_AT(CV_INDEX_RPDO, CV_PDO_COB_ID)) {
        return flags | (CV_ID_RPDO1 + (uint32_t)node->node_id);
    }
    return address == CV_AT(CV_INDEX_TPDO, CV_PDO_COB_ID)
               ? flags | (CV_ID_TPDO1 + (uint32_t)node->node_id)
               : value;
}

static uint32_t ignore_valid_bit(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    const bool second = address == CV_AT(CV_INDEX_RPDO + 1, CV_PDO_COB_ID) ||
                        address == CV_AT(CV_INDEX_TPDO + 1, CV_PDO_COB_ID);
    return second ? value & ~CV_COB_ID_INVALID : value;
}

static bool pad_rpdo(cv_faulty *node, cv_frame *frame)
{
    if (is_rpdo1(node, frame)) {
        frame->length = 8;
    }
    return true;
}

/* An RPDO's first frame after a start sets the length that the node then insists on. */
static bool drop_long_rpdo(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_NMT) {
        node->memory[0] = 0;
    } else if (is_rpdo1(node, frame)) {
        node->memory[0] = node->memory[0] == 0 ? frame->length : node->memory[0];
        return frame->length <= node->memory[0];
    }
    return true;
}

static bool give_dummy_no_room(cv_faulty *node, cv_frame *frame)
{
    const uint32_t first = cv_faulty_written(node, RPDO1_FIRST_ENTRY, UINT32_MAX);
    if (is_rpdo1(node, frame) && cv_index_of(cv_mapped_address(first)) < CV_INDEX_COMMUNICATION) {
        cv_put_le(frame->data, 8, cv_get_le(frame->data, 8) << (first & 0x3FU));
    }
    return true;
}

static bool swap_tpdo_bytes(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_TPDO1 + CV_ID_PDO_STEP)) {
        cv_put_le(frame->data, 2, (uint64_t)frame->data[0] << 8 | frame->data[1]);
    }
    return true;
}

static bool keep_old_length(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_TPDO1 + CV_ID_PDO_STEP) &&
        cv_faulty_written(node, CV_AT(TPDO_MAPPING + 1, 0), 0) != 0) {
        frame->length = 8;
    }
    return true;
}

static bool follow_sync_when_stopped(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_SYNC && node->state == CV_STOPPED &&
        type_of_first(node, CV_INDEX_TPDO) == CV_TYPE_EVERY_SYNC) {
        const cv_frame tpdo = {.id = CV_ID_TPDO1 + (uint32_t)node->node_id, .length = 1};
        cv_faulty_emit(node, &tpdo, 100 * CV_US);
    }
    return true;
}

static bool ignore_remote_frames(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_remote(frame) || !cv_is_tpdo(node, frame);
}

static uint32_t ignore_bit_30(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return cv_tpdo_parameter(address) == CV_PDO_COB_ID ? value & ~CV_COB_ID_NO_RTR : value;
}

static uint32_t swap_type(cv_address address, uint32_t value, uint32_t from, uint32_t to)
{
    return cv_tpdo_parameter(address) == CV_PDO_TYPE && value == from ? to : value;
}

static uint32_t sample_on_request(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return swap_type(address, value, CV_TYPE_RTR_SYNCHRONOUS, CV_TYPE_RTR_EVENT);
}

static uint32_t acyclic_at_every_sync(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return swap_type(address, value, CV_TYPE_ACYCLIC, CV_TYPE_EVERY_SYNC);
}

static uint32_t acyclic_at_once(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return swap_type(address, value, CV_TYPE_ACYCLIC, CV_TYPE_PROFILE_EVENT);
}

static uint32_t share_sync_count(cv_faulty *node, cv_address address, uint32_t value)
{
    const uint32_t first = type_of_first(node, CV_INDEX_TPDO);
    const bool follows = address == CV_AT(CV_INDEX_TPDO + 1, CV_PDO_TYPE) &&
                         value <= CV_TYPE_LAST_CYCLIC && first <= CV_TYPE_LAST_CYCLIC;
    return follows ? first : value;
}

/* The time is converted to microseconds in 16 bits. */
static uint32_t wrap_timer(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return cv_tpdo_parameter(address) == CV_PDO_EVENT_TIMER ? (value * 1000 & 0xFFFFU) / 1000
                                                            : value;
}

static uint32_t drop_whole_seconds(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return cv_tpdo_parameter(address) == CV_PDO_EVENT_TIMER ? value % 1000 : value;
}

static uint32_t ignore_timer_zero(cv_faulty *node, cv_address address, uint32_t value)
{
    const bool stops = cv_tpdo_parameter(address) == CV_PDO_EVENT_TIMER && value == 0;
    return stops ? cv_faulty_written(node, address, 0) : value;
}

/* kept[0] is the last TPDO 1, and memory[0] is when its timer last sent it. */
static bool keep_timer_grid(cv_faulty *node, cv_frame *frame)
{
    const uint64_t period_ns =
        cv_faulty_written(node, CV_AT(CV_INDEX_TPDO, CV_PDO_EVENT_TIMER), 0) * CV_MS;
    if (period_ns == 0 || !cv_is_on(node, frame, CV_ID_TPDO1)) {
        return true;
    }
    const uint64_t due_ns = node->memory[0] + period_ns;
    if (memcmp(frame->data, node->kept[0].data, frame->length) == 0) {
        node->memory[0] = node->now_ns;
    } else if (due_ns > node->now_ns) {
        cv_faulty_emit(node, frame, due_ns - node->now_ns);
    }
    node->kept[0] = *frame;
    return true;
}

static uint32_t double_deadline(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return cv_rpdo_parameter(address) == CV_PDO_EVENT_TIMER ? 2 * value : value;
}

/* Like a stack that tells an RPDO by the function code in its identifier. */
static bool filter_free_identifiers(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    const bool carries_data = !cv_is_remote(frame) && frame->length > 0;
    return !carries_data || frame->id <= CV_ID_SDO_REQUEST + CV_HIGHEST_NODE_ID ||
           frame->id >= CV_ID_ERROR_CONTROL;
}

static bool send_on_first_identifier(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_tpdo(node, frame)) {
        const uint32_t predefined = CV_ID_TPDO1 + (uint32_t)node->node_id;
        frame->id =
            cv_faulty_written(node, CV_AT(CV_INDEX_TPDO, CV_PDO_COB_ID), predefined) & CV_ID_MASK;
    }
    return true;
}

static const cv_defect defects[] = {
    {"rpdo-bytes-swapped", "The first two bytes of RPDO 2 change places",
     "pdo.rpdo-reaches-dictionary", .inbound = swap_rpdo_bytes},
    {"rpdo-ignores-sync", "Synchronous RPDOs take effect at once", "pdo.rpdo-waits-for-sync",
     .distort = never_wait_for_sync},
    {"rpdo-second-buffer-shifted", "In every other cycle, a synchronous RPDO 1 is off by a byte",
     "pdo.rpdo-waits-for-sync", .inbound = shift_second_buffer},
    {"rpdo-in-pre-operational", "RPDO 1 sets outputs in Pre-operational",
     "pdo.rpdo-only-in-operational", "cia401", .inbound = receive_in_pre_operational},
    {"pdo-identifier-fixed", "RPDO 1 and TPDO 1 stay on their predefined identifiers",
     "pdo.rpdo-follows-cob-id,pdo.tpdo-follows-cob-id", .distort = keep_identifier},
    {"pdo-valid-bit-ignored", "RPDO 2 and TPDO 2 work while they are invalid",
     "pdo.rpdo-follows-cob-id,pdo.tpdo-follows-cob-id", .distort = ignore_valid_bit},
    {"rpdo-filter-narrow",
     "An RPDO that is moved beyond the predefined identifiers is not received",
     "pdo.rpdo-follows-cob-id", .inbound = filter_free_identifiers},
    {"tpdos-on-one-identifier", "Every TPDO is sent on the identifier of TPDO 1",
     "sync.every-cycle,pdo.event-timer-period", .outbound = send_on_first_identifier},
    {"rpdo-length-unchecked", "RPDO 1 is used however short it is", "pdo.short-rpdo-ignored",
     .inbound = pad_rpdo},
    {"rpdo-long-dropped", "RPDO 1 is dropped if it has surplus bytes", "pdo.long-rpdo-used",
     .inbound = drop_long_rpdo},
    {"rpdo-dummy-takes-no-room", "A dummy at the start of RPDO 1 skips no byte",
     "pdo.dummies-skip-bytes", "cia401", .inbound = give_dummy_no_room},
    {"tpdo-bytes-swapped", "The first two bytes of TPDO 2 change places",
     "pdo.tpdo-carries-dictionary", .outbound = swap_tpdo_bytes},
    {"tpdo-keeps-old-length", "TPDO 2 keeps its eight bytes when it is remapped",
     "pdo.tpdo-follows-mapping", .outbound = keep_old_length},
    {"tpdo-when-stopped", "A cyclic TPDO 1 follows the SYNC in Stopped",
     "pdo.tpdo-only-in-operational", .inbound = follow_sync_when_stopped},
    {"tpdo-remote-ignored", "Remote frames for TPDOs are ignored",
     "pdo.remote-answered,pdo.remote-only-types", .inbound = ignore_remote_frames},
    {"tpdo-bit-30-ignored", "Remote frames are answered although the COB-ID forbids them",
     "pdo.remote-forbidden", .distort = ignore_bit_30},
    {"tpdo-sampled-on-request", "A TPDO of type 252 is sampled at the remote frame",
     "pdo.remote-sampled-at-sync", .distort = sample_on_request},
    {"tpdo-acyclic-every-sync", "A TPDO of type 0 comes after every SYNC", "pdo.acyclic-rests",
     .distort = acyclic_at_every_sync, .only_warns = true},
    {"tpdo-acyclic-at-once", "A TPDO of type 0 does not wait for the SYNC",
     "pdo.acyclic-rests,pdo.acyclic-follows-event", .distort = acyclic_at_once},
    {"tpdo-sync-count-shared", "A cyclic TPDO 2 is sent whenever a cyclic TPDO 1 is",
     "pdo.cyclic-side-by-side", .distort = share_sync_count},
    {"event-timer-wraps", "Event timers wrap at 65.5 ms", "pdo.event-timer-period",
     .distort = wrap_timer},
    {"event-timer-loses-seconds", "The whole seconds of an event timer are lost",
     "pdo.event-timer-long-period", .distort = drop_whole_seconds},
    {"event-timer-zero-ignored", "Writing 0 leaves an event timer running",
     "pdo.event-timer-set-in-operational", .distort = ignore_timer_zero},
    {"event-timer-runs-free", "An event does not restart the timer of TPDO 1",
     "pdo.event-timer-restarts", .outbound = keep_timer_grid, .only_warns = true},
    {"rpdo-deadline-doubled", "A missing RPDO is reported after twice its event timer",
     "pdo.rpdo-deadline", .distort = double_deadline},
};

CV_DEFECTS(pdo, defects);
