/* Faults of multiplexed PDOs. They are those of the first PDO of each direction. */
#include "harness/canopen/mpdo.h"

#include "harness/canopen/pdo.h"
#include "suites/defects/faulty.h"

#define RPDO_MODE CV_AT(CV_INDEX_RPDO + CV_PDO_LIMIT, 0)
#define TPDO_MODE CV_AT(CV_INDEX_TPDO + CV_PDO_LIMIT, 0)

static bool is_received(const cv_faulty *node, const cv_frame *frame, cv_mpdo_mode mode)
{
    return cv_is_on(node, frame, CV_ID_RPDO1) && cv_faulty_written(node, RPDO_MODE, 0) == mode &&
           cv_mpdo_of(frame).mode == mode;
}

static bool produces(const cv_faulty *node)
{
    return cv_faulty_written(node, TPDO_MODE, 0) >= CV_MPDO_SOURCE;
}

static bool is_sent(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_on(node, frame, CV_ID_TPDO1) && produces(node);
}

static bool refuse_modes(cv_faulty *node, cv_frame *frame)
{
    const cv_address address = cv_sdo_frame_address(frame);
    if (cv_is_request(node, frame, CV_SDO_DOWNLOAD) && cv_is_mapping_index(cv_index_of(address)) &&
        cv_sub_of(address) == 0 && frame->data[4] >= CV_MPDO_SOURCE) {
        frame->data[4] = CV_MPDO_SOURCE - 1;
    }
    return true;
}

static bool drop_broadcasts(cv_faulty *node, cv_frame *frame)
{
    return !is_received(node, frame, CV_MPDO_DESTINATION) ||
           cv_mpdo_of(frame).node_id != CV_MPDO_ALL_NODES;
}

static bool drop_short_values(cv_faulty *node, cv_frame *frame)
{
    return !is_received(node, frame, CV_MPDO_DESTINATION) || cv_mpdo_of(frame).value > UINT16_MAX;
}

static bool compare_six_bits(cv_faulty *node, cv_frame *frame)
{
    if (is_received(node, frame, CV_MPDO_DESTINATION) &&
        (cv_mpdo_of(frame).node_id ^ node->node_id) == 0x40) {
        frame->data[0] ^= 0x40;
    }
    return true;
}

static bool write_in_pre_operational(cv_faulty *node, cv_frame *frame)
{
    if (is_received(node, frame, CV_MPDO_DESTINATION) && node->state == CV_PRE_OPERATIONAL) {
        cv_faulty_command(node, CV_NMT_START, 0);
        cv_faulty_inject(node, frame, CV_US);
        cv_faulty_command(node, CV_NMT_ENTER_PRE_OPERATIONAL, 2 * CV_US);
    }
    return true;
}

static bool drop_emcy(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_error_emcy(node, frame) || cv_get_le(frame->data, 2) != CV_EMCY_NO_DESTINATION;
}

static bool dispatch_to_first(cv_faulty *node, cv_frame *frame)
{
    if (is_received(node, frame, CV_MPDO_SOURCE) && cv_mpdo_of(frame).node_id != node->node_id) {
        frame->data[3] &= 0xFE;
    }
    return true;
}

/* The first producer that is heard stands for all. */
static bool take_any_producer(cv_faulty *node, cv_frame *frame)
{
    if (is_received(node, frame, CV_MPDO_SOURCE)) {
        node->memory[0] = node->memory[0] != 0 ? node->memory[0] : frame->data[0];
        frame->data[0] = (uint8_t)node->memory[0];
    }
    return true;
}

static bool omit_node_id(cv_faulty *node, cv_frame *frame)
{
    if (is_sent(node, frame)) {
        frame->data[0] &= CV_MPDO_DESTINATION_FLAG;
    }
    return true;
}

static bool omit_flag(cv_faulty *node, cv_frame *frame)
{
    if (is_sent(node, frame)) {
        frame->data[0] &= CV_HIGHEST_NODE_ID;
    }
    return true;
}

static uint32_t keep_scanning(cv_faulty *node, cv_address address, uint32_t value)
{
    return cv_index_of(address) == CV_MPDO_SCANNER_LIST && value == 0
               ? cv_faulty_written(node, address, 0)
               : value;
}

static bool keep_mpdo(cv_faulty *node, cv_frame *frame)
{
    if (is_sent(node, frame)) {
        node->kept[0] = *frame;
    }
    return true;
}

static void repeat_mpdo(cv_faulty *node)
{
    if (node->kept[0].length != 0 && produces(node)) {
        cv_faulty_emit(node, &node->kept[0], 100 * CV_US);
    }
}

static bool answer_remote(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_remote(frame) && frame->id == node->kept[0].id) {
        repeat_mpdo(node);
    }
    return true;
}

static bool answer_sync(cv_faulty *node, cv_frame *frame)
{
    const uint32_t type =
        cv_faulty_written(node, CV_AT(CV_INDEX_TPDO, CV_PDO_TYPE), CV_TYPE_PROFILE_EVENT);
    if (frame->id == CV_ID_SYNC && type <= CV_TYPE_LAST_CYCLIC) {
        repeat_mpdo(node);
    }
    return true;
}

static uint64_t send_in_pre_operational(cv_faulty *node, cv_address address, uint64_t value)
{
    const bool is_news = address == cv_mpdo_of(&node->kept[0]).address &&
                         value == cv_mpdo_of(&node->kept[0]).value + 1;
    if (node->state == CV_PRE_OPERATIONAL && is_news) {
        cv_put_le(&node->kept[0].data[4], 4, value);
        repeat_mpdo(node);
    }
    return value;
}

static uint32_t forget_inhibit_time(cv_faulty *node, cv_address address, uint32_t value)
{
    return address == CV_AT(CV_INDEX_TPDO, CV_PDO_INHIBIT_TIME) && produces(node) ? 0 : value;
}

static uint64_t inhibit_ns(const cv_faulty *node)
{
    return cv_faulty_written(node, CV_AT(CV_INDEX_TPDO, CV_PDO_INHIBIT_TIME), 0) * (100 * CV_US);
}

/* memory[0] is the end of the inhibit time. */
static bool note_inhibit_time(cv_faulty *node, cv_frame *frame)
{
    if (is_sent(node, frame)) {
        node->memory[0] = node->now_ns + inhibit_ns(node);
    }
    return true;
}

static bool send_by_timer_alone(cv_faulty *node, cv_frame *frame)
{
    if (!is_sent(node, frame) || inhibit_ns(node) == 0) {
        return true;
    }
    const uint64_t due_ns = cv_max(node->now_ns, node->memory[0]);
    node->memory[0] = due_ns + inhibit_ns(node);
    cv_faulty_emit(node, frame, due_ns - node->now_ns);
    return false;
}

/* memory[1] is the entry of the last MPDO that was held back. */
static bool hold_one_event(cv_faulty *node, cv_frame *frame)
{
    if (!is_sent(node, frame)) {
        return true;
    }
    const bool was_held = node->now_ns < node->memory[0] + CV_MS;
    const bool is_second =
        was_held && node->memory[1] != 0 && node->memory[1] != cv_mpdo_of(frame).address;
    node->memory[1] = was_held ? cv_mpdo_of(frame).address : 0;
    return note_inhibit_time(node, frame) && !is_second;
}

static bool serve_first_mpdo_only(cv_faulty *node, cv_frame *frame)
{
    return !produces(node) || !cv_is_tpdo(node, frame) || is_sent(node, frame) ||
           frame->length != CV_MPDO_LENGTH;
}

static const cv_defect defects[] = {
    {"mpdo-only-described", "The EDS tells of MPDOs, but every mapping refuses FEh and FFh",
     "mpdo.modes-accepted", "cia401", .inbound = refuse_modes, .only_warns = true},
    {"mpdo-broadcast-ignored", "An MPDO that is addressed to all nodes is dropped",
     "mpdo.destination-written", "cia401", .inbound = drop_broadcasts},
    {"mpdo-short-values-lost", "An addressed MPDO writes no value of 8 or 16 bits",
     "mpdo.destination-written", "cia401", .inbound = drop_short_values},
    {"mpdo-six-bit-address", "Only six bits of an MPDO's destination are compared",
     "mpdo.destination-ignores-others", "cia401", .inbound = compare_six_bits},
    {"mpdo-taken-in-pre-operational", "An MPDO is obeyed in Pre-operational",
     "mpdo.received-only-in-operational", "cia401", .inbound = write_in_pre_operational},
    {"mpdo-lost-silently", "An MPDO for an absent object gives no EMCY",
     "mpdo.absent-destination-reported", "cia401", .outbound = drop_emcy, .only_warns = true},
    {"mpdo-sub-index-rounded", "The dispatcher loses the lowest bit of an MPDO's sub-index",
     "mpdo.source-dispatched", "cia401", .inbound = dispatch_to_first},
    {"mpdo-any-producer", "The dispatcher does not tell one producer from another",
     "mpdo.source-ignores-unlisted", "cia401", .inbound = take_any_producer},
    {"mpdo-without-node-id", "An MPDO in source address mode names node 0 as its producer",
     "mpdo.source-sends-scanned", "cia401", .outbound = omit_node_id},
    {"mpdo-scanner-never-cleared", "Writing 0 does not take an entry off the scanner list",
     "mpdo.source-skips-unscanned", "cia401", .distort = keep_scanning},
    {"mpdo-without-flag", "An MPDO in destination address mode lacks its flag",
     "mpdo.destination-sent", "cia401", .outbound = omit_flag},
    {"mpdo-on-request", "A remote frame repeats the last MPDO", "mpdo.sent-only-on-events",
     "cia401", .inbound = answer_remote, .outbound = keep_mpdo},
    {"mpdo-on-sync", "With a synchronous type, each SYNC repeats the last MPDO",
     "mpdo.sent-only-on-events", "cia401", .inbound = answer_sync, .outbound = keep_mpdo},
    {"mpdo-sent-in-pre-operational", "An MPDO that has run goes on in Pre-operational",
     "mpdo.sent-only-in-operational", "cia401", .outbound = keep_mpdo,
     .inputs = send_in_pre_operational},
    {"mpdo-not-inhibited", "An MPDO has no inhibit time", "mpdo.inhibit-time", "cia401",
     .distort = forget_inhibit_time},
    {"mpdo-held-past-state", "An MPDO that waits for its inhibit time is sent in any state",
     "mpdo.held-event-rests", "cia401", .outbound = send_by_timer_alone,
     .distort = forget_inhibit_time},
    {"mpdo-holds-one-event", "Only one event can wait for the inhibit time of an MPDO",
     "mpdo.events-side-by-side", "cia401", .outbound = hold_one_event, .only_warns = true},
    {"mpdo-first-takes-event", "The first MPDO uses an event up, so that a second one misses it",
     "mpdo.events-side-by-side", "cia401", .outbound = serve_first_mpdo_only, .only_warns = true},
};

CV_DEFECTS(mpdo, defects);
