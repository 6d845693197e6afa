/* The rules for SDO answers. Within a block transfer only lengths and abort codes are judged. */
#include "harness/base/bytes.h"
#include "harness/canopen/objects.h"
#include "harness/master/sdo_block.h"
#include "harness/trace/rules/watch.h"

/* A write to a command object may restart the node this much later. */
#define RESTART_NS (2 * CV_SECOND)

enum {
    UPLOAD_RESERVED_BIT = 0x10,
    UNUSED_BYTES = 0x0C,
    EXPEDITED_AND_SIZED = CV_SDO_EXPEDITED | CV_SDO_SIZED
};

static unsigned specifier_of(const cv_frame *frame)
{
    return frame->data[0] & (unsigned)CV_SDO_SPECIFIER;
}

static bool is_initiation(const cv_frame *request)
{
    return specifier_of(request) == CV_SDO_UPLOAD || specifier_of(request) == CV_SDO_DOWNLOAD;
}

static bool is_expedited(const cv_frame *frame)
{
    return (frame->data[0] & CV_SDO_EXPEDITED) != 0;
}

static bool may_restart(uint16_t index)
{
    return index == CV_INDEX_STORE || index == CV_INDEX_RESTORE ||
           (index >= CV_INDEX_PROGRAM_DATA && index < CV_INDEX_PROFILE);
}

void cv_watch_write(cv_rules *rules, cv_node_watch *node)
{
    const cv_frame *request = &rules->record->frame;
    const bool in_blocks =
        specifier_of(request) == CV_BLOCK_SENDER && (request->data[0] & CV_BLOCK_END) == 0;
    if (specifier_of(request) != CV_SDO_DOWNLOAD && !in_blocks) {
        return;
    }
    const cv_address address = cv_sdo_frame_address(request);
    if (cv_index_of(address) == CV_INDEX_STORE) {
        cv_cob_ids_store(rules, node);
    }
    if (may_restart(cv_index_of(address))) {
        node->may_boot_until_ns = rules->record->end_ns + RESTART_NS;
    }
    if (!in_blocks && is_expedited(request)) {
        cv_cob_ids_offer(rules, node, address, cv_sdo_frame_value(request));
    } else if (cv_rules_follow(address)) {
        node->opaque = true;
    }
}

void cv_watch_request(cv_rules *rules, cv_node_watch *node)
{
    const cv_frame *request = &rules->record->frame;
    cv_sdo_watch *sdo = &node->sdo;
    if (specifier_of(request) == CV_BLOCK_SENDER || specifier_of(request) == CV_BLOCK_RECEIVER) {
        sdo->in_step = false;
    }
    if (is_initiation(request) || (sdo->in_step && request->data[0] != CV_SDO_ABORT)) {
        sdo->owed += sdo->owed < UINT32_MAX;
    }
    sdo->stands_apart = cv_long_after(rules, sdo->request_ns) &&
                        cv_sdo_frame_address(request) != cv_sdo_frame_address(&sdo->request);
    sdo->overtakes =
        sdo->awaits && cv_sdo_frame_address(request) == cv_sdo_frame_address(&sdo->request);
    sdo->awaits = true;
    sdo->confirmed = false;
    sdo->request = *request;
    sdo->request_ns = rules->record->end_ns;
    cv_watch_write(rules, node);
}

bool cv_watch_answer_length(const cv_rules *rules, cv_node_watch *node)
{
    const bool whole = rules->record->frame.length == 8;
    cv_score(rules, node, CV_RULE_SDO_LENGTH,
             whole ? NULL : "an SDO answer that does not have 8 bytes");
    return whole;
}

static const char *command_fault(const cv_frame *answer)
{
    if (specifier_of(answer) > CV_SDO_ABORT) {
        return "an SDO answer whose command specifier belongs to no expedited or segmented "
               "transfer";
    }
    if (specifier_of(answer) == CV_SDO_UPLOAD_ANSWER &&
        (answer->data[0] & UPLOAD_RESERVED_BIT) != 0) {
        return "an upload answer with bit 4 of its command byte set, as when the count of unused "
               "bytes overflows for an empty value";
    }
    return NULL;
}

static const char *reserved_fault(const cv_frame *answer)
{
    const unsigned flags = answer->data[0] & ~(unsigned)CV_SDO_SPECIFIER;
    unsigned reserved_bits = 0;
    size_t first_reserved_byte = 8;
    switch (specifier_of(answer)) {
    case CV_SDO_DOWNLOAD_SEGMENT_ANSWER:
        reserved_bits = flags & ~(unsigned)CV_SDO_TOGGLE;
        first_reserved_byte = 1;
        break;
    case CV_SDO_UPLOAD_ANSWER:
        reserved_bits =
            (flags & EXPEDITED_AND_SIZED) == EXPEDITED_AND_SIZED ? 0 : flags & UNUSED_BYTES;
        first_reserved_byte = (flags & EXPEDITED_AND_SIZED) == 0 ? 4 : 8;
        break;
    case CV_SDO_DOWNLOAD_ANSWER:
        reserved_bits = flags;
        first_reserved_byte = 4;
        break;
    case CV_SDO_ABORT:
        reserved_bits = flags;
        break;
    default:
        break;
    }
    if (reserved_bits != 0) {
        return "an SDO answer with unused bits set in its command byte";
    }
    return cv_get_le(answer->data + first_reserved_byte, 8 - first_reserved_byte) != 0
               ? "an SDO answer whose reserved bytes are not 0"
               : NULL;
}

/* Whether the answer accepts the last request, and that is an initiation. */
static bool accepts(const cv_frame *answer, const cv_frame *request)
{
    const unsigned expected =
        specifier_of(request) == CV_SDO_UPLOAD ? CV_SDO_UPLOAD_ANSWER : CV_SDO_DOWNLOAD_ANSWER;
    return request->length == 8 && is_initiation(request) && specifier_of(answer) == expected &&
           cv_sdo_frame_address(answer) == cv_sdo_frame_address(request) &&
           cv_index_of(cv_sdo_frame_address(request)) >= CV_INDEX_COMMUNICATION;
}

static void take_acceptance(cv_rules *rules, cv_node_watch *node)
{
    cv_sdo_watch *sdo = &node->sdo;
    const bool written = specifier_of(&sdo->request) == CV_SDO_DOWNLOAD;
    const cv_frame *carrier = written ? &sdo->request : &rules->record->frame;
    node->proven = true;
    sdo->in_step = true;
    sdo->open = !is_expedited(carrier);
    sdo->confirmed = written && is_expedited(carrier) && !sdo->overtakes;
    if (sdo->stands_apart) {
        sdo->owed = (uint32_t)cv_min(sdo->owed, 1);
    }
    if (!node->awaited && cv_long_after(rules, node->cause_ns)) {
        node->boot_ups_due = 0;
    }
    const cv_address address = cv_sdo_frame_address(carrier);
    if (is_expedited(carrier) && (carrier->data[0] & UNUSED_BYTES) == 0) {
        cv_cob_ids_settle(rules, node, address, cv_sdo_frame_value(carrier), written);
    } else if (!is_expedited(carrier) && cv_rules_follow(address)) {
        node->opaque = true;
    }
}

/* A server may abort an open transfer at any time, also before it answers a new initiation. */
static void judge_pairing(const cv_rules *rules, cv_node_watch *node, bool is_abort)
{
    cv_sdo_watch *sdo = &node->sdo;
    const bool timed_out = cv_sdo_frame_value(&rules->record->frame) == CV_ABORT_TIMEOUT;
    const bool unasked_is_legal =
        is_abort && (timed_out || sdo->open || sdo->request.data[0] == CV_SDO_ABORT);
    cv_score(rules, node, CV_RULE_SDO_REQUESTED,
             sdo->owed > 0 || unasked_is_legal
                 ? NULL
                 : "an SDO answer although every request had been answered");
    if (sdo->owed > 0 && !(unasked_is_legal && (timed_out || is_initiation(&sdo->request)))) {
        sdo->owed--;
    }
}

void cv_watch_answer(cv_rules *rules, cv_node_watch *node)
{
    const cv_frame *answer = &rules->record->frame;
    cv_sdo_watch *sdo = &node->sdo;
    const bool retracts = sdo->confirmed && answer->data[0] == CV_SDO_ABORT &&
                          cv_sdo_frame_value(answer) != CV_ABORT_TIMEOUT &&
                          cv_sdo_frame_address(answer) == cv_sdo_frame_address(&sdo->request);
    sdo->confirmed = false;
    sdo->awaits = false;
    if (accepts(answer, &sdo->request) && answer->length >= 4) {
        take_acceptance(rules, node);
    } else if (answer->data[0] != CV_SDO_ABORT) {
        sdo->open = true;
    }
    const bool whole = cv_watch_answer_length(rules, node);
    const bool is_abort = answer->data[0] == CV_SDO_ABORT; /* no block segment has the number 0 */
    if (retracts) {
        cv_score(rules, node, CV_RULE_SDO_REQUESTED, "an abort of a write that had been confirmed");
    } else if (sdo->in_step) {
        judge_pairing(rules, node, is_abort);
    }
    if (whole && is_abort) {
        cv_score(rules, node, CV_RULE_ABORT_CODE,
                 cv_sdo_frame_value(answer) == 0 ? "an SDO abort with the code 0" : NULL);
        sdo->open = false;
    }
    if (whole && sdo->in_step) {
        cv_score(rules, node, CV_RULE_SDO_COMMAND, command_fault(answer));
        cv_score(rules, node, CV_RULE_SDO_RESERVED, reserved_fault(answer));
    }
}
