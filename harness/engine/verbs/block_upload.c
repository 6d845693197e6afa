#include "harness/engine/state.h"

typedef struct {
    cv_address address;
    cv_block_way way;
    cv_block_reply outcome;
    cv_text data;
    size_t segments; /* that have been taken */
    bool complete;
} upload;

static cv_seen initiate(cv_test *t, cv_address address, uint8_t flags, cv_block_way way)
{
    return cv_exchange_command(t, CV_BLOCK_RECEIVER | flags, address,
                               way.block_size | (uint32_t)way.threshold << 8);
}

cv_seen cv_open_block_upload(cv_test *t, cv_address address, uint8_t block_size)
{
    return initiate(t, address, 0, (cv_block_way){.block_size = block_size});
}

/* Returns the last segment that came, or the abort. A segment that "is lost" spoils the rest. */
static cv_seen take_block(cv_test *t, upload *it, cv_seen after, uint8_t *taken)
{
    bool spoilt = false;
    *taken = 0;
    for (unsigned sequence = 1; sequence <= it->way.block_size; sequence++) {
        after = cv_expect_next(t, after, cv_sdo_answer_id(t), cv_sdo_timeout_ns(t, it->address),
                               cv_say(t, "segment %u of the block", sequence));
        const uint8_t first = after.frame.data[0];
        if (first == CV_SDO_ABORT) {
            break;
        }
        cv_expect_equal(t, "sequence number", first & CV_LARGEST_BLOCK, sequence);
        if (it->segments + 1 == it->way.lost_segment) {
            it->way.lost_segment = 0;
            spoilt = true;
        }
        if (!spoilt) {
            cv_text_append(&it->data, (const char *)&after.frame.data[1], CV_SDO_SEGMENT_BYTES);
            it->segments++;
            it->complete = (first & CV_BLOCK_LAST) != 0;
            *taken = (uint8_t)sequence;
        }
        if ((first & CV_BLOCK_LAST) != 0) {
            break;
        }
    }
    return after;
}

static void finish(cv_test *t, upload *it, cv_seen initiation, cv_seen end)
{
    const uint8_t first = end.frame.data[0];
    cv_expect_hex(t, "command byte at the end of the upload, less its count", first & 0xE3U,
                  CV_BLOCK_SENDER | CV_BLOCK_END);
    it->data.length -= (first >> 2) & 7U;
    if ((initiation.frame.data[0] & CV_BLOCK_SIZED) != 0) {
        cv_expect_equal(t, "number of bytes, against the announced one", it->data.length,
                        cv_sdo_frame_value(&initiation.frame));
    }
    if (it->outcome.crc) {
        cv_expect_hex(t, "CRC", cv_get_le(&end.frame.data[1], 2),
                      cv_block_crc((const uint8_t *)it->data.data, it->data.length));
    }
    cv_send(t, cv_sdo_frame(cv_sdo_request_id(t), CV_BLOCK_RECEIVER | CV_BLOCK_END, 0, 0));
    it->outcome.reply.status = CV_SDO_DONE;
}

static void take_blocks(cv_test *t, upload *it, cv_seen initiation)
{
    const uint32_t id = cv_sdo_request_id(t);
    cv_reply *reply = &it->outcome.reply;
    reply->request = cv_send(t, cv_sdo_frame(id, CV_BLOCK_RECEIVER | CV_BLOCK_START, 0, 0));
    while (!it->complete) {
        uint8_t taken = 0;
        const cv_seen last = take_block(t, it, reply->request, &taken);
        if (last.frame.data[0] == CV_SDO_ABORT) {
            cv_take_abort(reply, last);
            return;
        }
        if (it->data.length > CV_LARGEST_UPLOAD) {
            cv_fail(t, "the block upload has not ended after %d bytes", CV_LARGEST_UPLOAD);
        }
        reply->request = cv_send(t, cv_block_acknowledge(id, taken, it->way.block_size));
        cv_expect_equal(t, "number of segments beyond the end of the block",
                        cv_count(t, last, cv_sdo_answer_id(t)), 0);
    }
    reply->answer = cv_expect_next(t, reply->request, cv_sdo_answer_id(t),
                                   cv_sdo_timeout_ns(t, it->address), "end of the block upload");
    if (!cv_take_abort(reply, reply->answer)) {
        finish(t, it, initiation, reply->answer);
    }
}

static void converse(cv_test *t, void *context)
{
    upload *it = context;
    const cv_seen answer = initiate(t, it->address, it->way.crc ? CV_BLOCK_CRC : 0, it->way);
    const uint8_t first = answer.frame.data[0];
    if (cv_take_abort(&it->outcome.reply, answer)) {
        return;
    }
    if ((first & CV_SDO_SPECIFIER) == CV_SDO_UPLOAD_ANSWER) {
        it->outcome.switched = true;
        it->outcome.reply = cv_continue_upload(t, it->address, answer);
        return;
    }
    cv_expect_hex(t, "command byte in the answer to a block upload, less its flags", first & 0xE1U,
                  CV_BLOCK_SENDER);
    cv_expect_hex(t, "index and sub-index in that answer", cv_sdo_frame_address(&answer.frame),
                  it->address);
    it->outcome.reply.accepted = true;
    it->outcome.crc = it->way.crc && (first & CV_BLOCK_CRC) != 0;
    take_blocks(t, it, answer);
}

cv_block_reply cv_try_block_upload(cv_test *t, cv_address address, cv_block_way way)
{
    way.block_size = way.block_size != 0 ? way.block_size : CV_LARGEST_BLOCK;
    upload it = {.address = address, .way = way, .outcome.reply.address = address};
    const cv_ending ending = cv_try(t, converse, &it);
    const size_t size = it.data.length;
    const uint8_t *bytes = cv_keep(t, cv_text_take(&it.data));
    if (ending.verdict != CV_PASS) {
        cv_end(t, ending);
    }
    if (!it.outcome.switched) {
        it.outcome.reply.bytes = bytes;
        it.outcome.reply.size = size;
        it.outcome.reply.value = cv_get_le(bytes, size);
    }
    return it.outcome;
}
