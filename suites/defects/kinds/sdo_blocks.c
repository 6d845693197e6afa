/* Faults of the SDO server in block transfers. */
#include "harness/master/sdo_block.h"
#include "suites/defects/faulty.h"

/* Within a block every first byte is a sequence number, so the hooks keep track of where it is. */
enum {
    UPLOADING,   /* in `memory`: the node is sending a block */
    DOWNLOADING, /* it is taking one */
    LAST_SEQUENCE,
    SAW_LAST,
    FULL_BLOCKS
};

static bool asks(const cv_faulty *node, const cv_frame *frame, unsigned mask, unsigned command)
{
    return cv_is_on(node, frame, CV_ID_SDO_REQUEST) && node->memory[DOWNLOADING] == 0 &&
           (frame->data[0] & mask) == command;
}

static bool opens_upload(const cv_faulty *node, const cv_frame *frame)
{
    return asks(node, frame, 0xE3, CV_BLOCK_RECEIVER);
}

static bool acknowledges(const cv_faulty *node, const cv_frame *frame)
{
    return asks(node, frame, 0xFF, CV_BLOCK_RECEIVER | CV_BLOCK_ACKNOWLEDGE);
}

static bool is_segment(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_on(node, frame, CV_ID_SDO_ANSWER) && node->memory[UPLOADING] != 0;
}

static bool ends_upload(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_on(node, frame, CV_ID_SDO_ANSWER) && node->memory[UPLOADING] == 0 &&
           (frame->data[0] & 0xE3U) == (CV_BLOCK_SENDER | CV_BLOCK_END);
}

static void note_segment(cv_faulty *node, const cv_frame *frame)
{
    node->memory[LAST_SEQUENCE] = frame->data[0] & CV_LARGEST_BLOCK;
    node->memory[SAW_LAST] = (frame->data[0] & CV_BLOCK_LAST) != 0;
}

static bool follow_requests(cv_faulty *node, cv_frame *frame)
{
    uint64_t *memory = node->memory;
    if (!cv_is_on(node, frame, CV_ID_SDO_REQUEST)) {
        return true;
    }
    if (memory[DOWNLOADING] != 0 && frame->data[0] != CV_SDO_ABORT) {
        note_segment(node, frame);
        return true;
    }
    const bool complete = memory[SAW_LAST] != 0 && frame->data[1] == memory[LAST_SEQUENCE];
    memory[UPLOADING] = asks(node, frame, 0xFF, CV_BLOCK_RECEIVER | CV_BLOCK_START) ||
                        (acknowledges(node, frame) && !complete);
    memory[DOWNLOADING] = false;
    return true;
}

static bool follow_answers(cv_faulty *node, cv_frame *frame)
{
    uint64_t *memory = node->memory;
    if (is_segment(node, frame)) {
        note_segment(node, frame);
    } else if (cv_is_on(node, frame, CV_ID_SDO_ANSWER)) {
        const bool complete = memory[SAW_LAST] != 0 && frame->data[1] == memory[LAST_SEQUENCE];
        memory[DOWNLOADING] =
            (frame->data[0] & 0xE3U) == CV_BLOCK_RECEIVER ||
            (frame->data[0] == (CV_BLOCK_RECEIVER | CV_BLOCK_ACKNOWLEDGE) && !complete);
    }
    return true;
}

static bool ignore_block_upload(cv_faulty *node, cv_frame *frame)
{
    return !opens_upload(node, frame);
}

static bool shift_later_segments(cv_faulty *node, cv_frame *frame)
{
    if (is_segment(node, frame) && (frame->data[0] & CV_LARGEST_BLOCK) > 1) {
        cv_put_le(&frame->data[1], 7, cv_get_le(&frame->data[1], 7) >> 8);
    }
    return follow_answers(node, frame);
}

static void swap_crc(cv_frame *frame)
{
    cv_put_le(&frame->data[1], 2, (unsigned)frame->data[1] << 8 | frame->data[2]);
}

static bool send_crc_big_endian(cv_faulty *node, cv_frame *frame)
{
    if (ends_upload(node, frame)) {
        swap_crc(frame);
    }
    return follow_answers(node, frame);
}

static bool take_crc_big_endian(cv_faulty *node, cv_frame *frame)
{
    if (asks(node, frame, 0xE3, CV_BLOCK_SENDER | CV_BLOCK_END)) {
        swap_crc(frame);
    }
    return follow_requests(node, frame);
}

static bool always_largest_block(cv_faulty *node, cv_frame *frame)
{
    if (opens_upload(node, frame) || acknowledges(node, frame)) {
        frame->data[opens_upload(node, frame) ? 4 : 2] = CV_LARGEST_BLOCK;
    }
    return follow_requests(node, frame);
}

static bool never_repeat(cv_faulty *node, cv_frame *frame)
{
    if (acknowledges(node, frame)) {
        frame->data[1] = (uint8_t)node->memory[LAST_SEQUENCE];
    }
    return follow_requests(node, frame);
}

static bool switch_one_late(cv_faulty *node, cv_frame *frame)
{
    if (opens_upload(node, frame) && frame->data[5] != 0 && frame->data[5] != UINT8_MAX) {
        frame->data[5]++;
    }
    return follow_requests(node, frame);
}

static bool misname_sequence(cv_faulty *node, cv_frame *frame)
{
    return cv_swap_abort(node, frame, CV_ABORT_SEQUENCE, CV_ABORT_BLOCK_SIZE);
}

static bool ignore_crc(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, CV_ABORT_CRC)) {
        *frame = cv_sdo_frame(frame->id, CV_BLOCK_RECEIVER | CV_BLOCK_END, 0, 0);
    }
    return true;
}

static bool acknowledge_all(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_SDO_ANSWER) && node->memory[DOWNLOADING] != 0 &&
        frame->data[0] == (CV_BLOCK_RECEIVER | CV_BLOCK_ACKNOWLEDGE)) {
        frame->data[1] = (uint8_t)node->memory[LAST_SEQUENCE];
    }
    return follow_answers(node, frame);
}

static bool call_full_segment_empty(cv_faulty *node, cv_frame *frame)
{
    if (ends_upload(node, frame) && (frame->data[0] & 0x1CU) == 0) {
        frame->data[0] |= 0x1CU;
    }
    return follow_answers(node, frame);
}

static bool switch_without_threshold(cv_faulty *node, cv_frame *frame)
{
    if (opens_upload(node, frame) && frame->data[5] == 0) {
        frame->data[5] = 4;
    }
    return follow_requests(node, frame);
}

/* As with a window that is not moved back: it shows only once a whole block has gone before. */
static bool repeat_only_first_block(cv_faulty *node, cv_frame *frame)
{
    if (opens_upload(node, frame)) {
        node->memory[FULL_BLOCKS] = 0;
    } else if (acknowledges(node, frame)) {
        if (node->memory[FULL_BLOCKS] > 0) {
            frame->data[1] = (uint8_t)node->memory[LAST_SEQUENCE];
        }
        node->memory[FULL_BLOCKS] += frame->data[1] == CV_LARGEST_BLOCK;
    }
    return follow_requests(node, frame);
}

static bool announce_ten_bits(cv_faulty *node, cv_frame *frame)
{
    if (!is_segment(node, frame) && cv_is_on(node, frame, CV_ID_SDO_ANSWER) &&
        (frame->data[0] & 0xE1U) == CV_BLOCK_SENDER) {
        cv_put_le(&frame->data[4], 4, cv_sdo_frame_value(frame) & 0x3FFU);
    }
    return follow_answers(node, frame);
}

static const cv_defect defects[] = {
    {"block-upload-ignored", "A block upload request gets no answer", "sdo.block-upload-or-refusal",
     .inbound = ignore_block_upload},
    {"block-segments-shifted", "From the second on, the segments of a block upload lose a byte",
     "sdo.block-upload-equals-segmented", "cia401", .inbound = follow_requests,
     .outbound = shift_later_segments},
    {"block-crc-sent-big-endian", "The CRC of a block upload is sent high byte first",
     "sdo.block-upload-crc", "cia401", .inbound = follow_requests, .outbound = send_crc_big_endian},
    {"block-crc-taken-big-endian", "The CRC of a block download is read high byte first",
     "sdo.block-download", "cia401", .inbound = take_crc_big_endian, .outbound = follow_answers},
    {"block-size-ignored", "The server always sends blocks of 127 segments",
     "sdo.block-upload-block-sizes,sdo.abort-block-size", "cia401", .inbound = always_largest_block,
     .outbound = follow_answers},
    {"block-never-repeated", "The server takes any acknowledgement for the whole block",
     "sdo.block-upload-repeats-lost-segment", "cia401", .inbound = never_repeat,
     .outbound = follow_answers},
    {"block-threshold-off-by-one", "The server changes protocol one byte above the threshold",
     "sdo.block-upload-protocol-switch", "cia401", .inbound = switch_one_late,
     .outbound = follow_answers},
    {"block-sequence-misnamed", "A wrong sequence number is reported as a wrong block size",
     "sdo.abort-sequence-number", "cia401", .outbound = misname_sequence, .only_warns = true},
    {"block-crc-unchecked", "A block download is confirmed whatever its CRC", "sdo.abort-wrong-crc",
     "cia401", .outbound = ignore_crc},
    {"block-gap-unnoticed", "The server acknowledges a block in which a segment was missing",
     "sdo.block-download-resumes", "cia401", .inbound = follow_requests,
     .outbound = acknowledge_all},
    {"block-full-segment-called-empty",
     "An upload of a multiple of seven bytes says that its last segment is empty",
     "sdo.block-data-sizes", "cia401", .inbound = follow_requests,
     .outbound = call_full_segment_empty},
    {"block-threshold-zero-ignored",
     "Short entries are uploaded the ordinary way even at threshold 0",
     "sdo.block-upload-or-refusal", "cia401", .inbound = switch_without_threshold,
     .outbound = follow_answers},
    {"block-repeats-only-first",
     "Only in the first block of an upload is a lost segment sent again",
     "sdo.long-transfer-resumes", "cia401", .inbound = repeat_only_first_block,
     .outbound = follow_answers},
    {"block-size-wraps", "The size of a block upload wraps at that of a buffer of 1 KiB",
     "sdo.long-transfers", "cia401", .inbound = follow_requests, .outbound = announce_ten_bits},
};

CV_DEFECTS(sdo_blocks, defects);
