/* Block transfers, from the answer to their initiation on: 7.2.4.3.8 to 7.2.4.3.16. */
#include "harness/master/sdo_block.h"
#include "harness/model/state.h"

enum {
    STEP_MASK = 0xE3,
    SEQUENCE_MASK = 0x7F
};

static const cv_objection none = {0};

static bool is_block_size(unsigned size)
{
    return size >= 1 && size <= CV_LARGEST_BLOCK;
}

/* The end of the data says how much of the last segment was filling, and gives the CRC. */
static bool has_right_crc(cv_server_model *server, const cv_frame *end)
{
    server->size -= cv_min(server->size, end->data[0] >> 2 & 7U);
    return !server->has_crc || server->size + CV_SDO_SEGMENT_BYTES > sizeof server->bytes ||
           cv_get_le(end->data + 1, 2) == cv_block_crc(server->bytes, server->size);
}

static void take_download_segment(cv_model *m, cv_server_model *server, const cv_frame *frame)
{
    const unsigned sequence = frame->data[0] & SEQUENCE_MASK;
    const bool is_last = (frame->data[0] & CV_BLOCK_LAST) != 0;
    if (sequence == 0 || sequence > server->block_size || server->has_last) {
        cv_server_doubt(m, server);
        return;
    }
    const bool is_next = sequence == server->sequence + 1;
    if (is_next) {
        server->sequence++;
        server->has_last = is_last;
        cv_server_append(server, frame->data + 1, CV_SDO_SEGMENT_BYTES);
    }
    server->has_gap = server->has_gap || !is_next;
    if (is_last || sequence == server->block_size) {
        cv_server_await(m, server, none);
        /* After a gap, the acknowledgement may have come already, or wait for a time-out. */
        server->due_ns = server->has_gap ? 0 : server->due_ns;
    }
}

static void take_acknowledgement(cv_model *m, cv_server_model *server, const cv_frame *frame)
{
    const unsigned taken = frame->data[1];
    cv_objection objection = none;
    if (taken > server->sequence) {
        objection = (cv_objection){"sequence-number", {CV_ABORT_SEQUENCE}};
    } else {
        const bool is_complete = server->has_last && taken == server->sequence;
        server->size -=
            cv_min(server->size, (server->sequence - taken) * (size_t)CV_SDO_SEGMENT_BYTES);
        server->phase = is_complete ? CV_BLOCKS_UP_ENDING : CV_BLOCKS_UP;
        if (!is_block_size(frame->data[2]) && is_complete) {
            cv_server_doubt(m, server);
            return;
        }
        objection = is_block_size(frame->data[2])
                        ? none
                        : (cv_objection){"block-size", {CV_ABORT_BLOCK_SIZE}};
    }
    server->block_size = frame->data[2];
    server->sequence = 0;
    server->has_last = false;
    cv_server_await(m, server, objection);
}

bool cv_blocks_take_request(cv_model *m, cv_server_model *server, const cv_frame *frame)
{
    const uint8_t step = frame->data[0] & STEP_MASK;
    m->held_until_ns = cv_reacted_ns(m);
    if (server->phase == CV_BLOCKS_DOWN) {
        take_download_segment(m, server, frame);
    } else if (server->phase == CV_BLOCKS_DOWN_ENDING && step == (CV_BLOCK_SENDER | CV_BLOCK_END)) {
        const bool is_intact = has_right_crc(server, frame);
        cv_objection objection = cv_server_objection_at_end(m, server);
        if (!is_intact) {
            /* The data may be refused for its length or value first. */
            objection = (cv_objection){.reason = "crc"};
        }
        cv_server_await(m, server, objection);
    } else if (server->phase == CV_BLOCKS_UP_STARTING &&
               step == (CV_BLOCK_RECEIVER | CV_BLOCK_START)) {
        server->phase = CV_BLOCKS_UP;
        cv_server_await(m, server, none);
    } else if (server->phase == CV_BLOCKS_UP &&
               step == (CV_BLOCK_RECEIVER | CV_BLOCK_ACKNOWLEDGE)) {
        take_acknowledgement(m, server, frame);
    } else if (server->phase == CV_BLOCKS_UP_ENDED && step == (CV_BLOCK_RECEIVER | CV_BLOCK_END)) {
        server->phase = CV_NO_TRANSFER;
    } else {
        return false;
    }
    return true;
}

static void take_initiation(cv_model *m, cv_server_model *server, const cv_frame *frame)
{
    server->has_crc = server->has_crc && (frame->data[0] & CV_BLOCK_CRC) != 0;
    server->has_gap = false;
    if (server->is_write) {
        server->block_size = frame->data[4];
        server->phase = CV_BLOCKS_DOWN;
        cv_server_expect(m, is_block_size(server->block_size), "block-size",
                         "the server asks for a block size outside 1 to 127");
    } else {
        server->is_sized = (frame->data[0] & CV_BLOCK_SIZED) != 0;
        server->announced = cv_sdo_frame_value(frame);
        server->phase = CV_BLOCKS_UP_STARTING;
    }
}

static void take_download_acknowledgement(cv_model *m, cv_server_model *server,
                                          const cv_frame *frame)
{
    cv_server_expect(m, (frame->data[0] & STEP_MASK) == (CV_BLOCK_RECEIVER | CV_BLOCK_ACKNOWLEDGE),
                     "command", "a block is answered with another command");
    cv_server_expect(m, frame->data[1] <= server->sequence, "acknowledgement",
                     "the server acknowledges a segment that it has not got in order");
    const bool is_complete = server->has_last && frame->data[1] == server->sequence;
    cv_server_expect(m, is_complete || is_block_size(frame->data[2]), "block-size",
                     "the server asks for a block size outside 1 to 127");
    const unsigned dropped = server->sequence - (unsigned)cv_min(frame->data[1], server->sequence);
    server->size -= cv_min(server->size, dropped * (size_t)CV_SDO_SEGMENT_BYTES);
    server->phase = is_complete ? CV_BLOCKS_DOWN_ENDING : CV_BLOCKS_DOWN;
    server->block_size = frame->data[2];
    server->sequence = 0;
    server->has_last = false;
}

static void take_upload_segment(cv_model *m, cv_server_model *server, const cv_frame *frame)
{
    cv_server_expect(m, !server->has_last && server->sequence < server->block_size, "block-size",
                     "the server sends more segments than the block has");
    cv_server_expect(m, (frame->data[0] & SEQUENCE_MASK) == server->sequence + 1, "sequence-number",
                     "a segment of a block is out of sequence");
    server->sequence++;
    server->has_last = (frame->data[0] & CV_BLOCK_LAST) != 0;
    cv_server_append(server, frame->data + 1, CV_SDO_SEGMENT_BYTES);
    if (!server->has_last && server->sequence < server->block_size) {
        cv_server_await(m, server, none);
    }
}

void cv_blocks_take_answer(cv_model *m, cv_server_model *server, const cv_frame *frame)
{
    const uint8_t step = frame->data[0] & STEP_MASK;
    m->held_until_ns = cv_reacted_ns(m);
    switch (server->phase) {
    case CV_INITIATING:
        take_initiation(m, server, frame);
        break;
    case CV_BLOCKS_DOWN:
        take_download_acknowledgement(m, server, frame);
        break;
    case CV_BLOCKS_DOWN_ENDING:
        if (server->has_gap && step == (CV_BLOCK_RECEIVER | CV_BLOCK_ACKNOWLEDGE)) {
            cv_server_doubt(m, server);
        } else if (cv_server_expect(
                       m, step == (CV_BLOCK_RECEIVER | CV_BLOCK_END), "command",
                       "the end of a block download is answered with another command")) {
            cv_server_complete(m, server);
        }
        break;
    case CV_BLOCKS_UP:
        take_upload_segment(m, server, frame);
        break;
    case CV_BLOCKS_UP_ENDING:
        cv_server_expect(m, step == (CV_BLOCK_SENDER | CV_BLOCK_END), "command",
                         "the last block of an upload is not followed by its end");
        cv_server_expect(m, has_right_crc(server, frame), "crc",
                         "the CRC of a block upload is not that of its data");
        cv_server_complete(m, server);
        server->phase = CV_BLOCKS_UP_ENDED;
        break;
    default:
        cv_server_expect(m, false, "command", "the server sends while it is the client's turn");
    }
}
