#include "harness/engine/safety/safety.h"
#include "harness/engine/state.h"

/* A server that takes nothing of this many blocks in a row will never finish. */
enum {
    FRUITLESS_BLOCKS = 4
};

typedef struct {
    const uint8_t *bytes;
    size_t size;
    cv_block_way way;
    size_t position; /* of the next segment that the server lacks */
    uint8_t block_size;
} download;

static void take_block_size(cv_test *t, download *it, uint8_t block_size)
{
    if (block_size < 1 || block_size > CV_LARGEST_BLOCK) {
        cv_mismatch(t, "the server asks for an impossible block size", "1 to 127",
                    cv_say(t, "%u", block_size), NULL);
    }
    it->block_size = block_size;
}

/* Returns how many segments reached the server in sequence. */
static size_t send_block(cv_test *t, download *it, cv_reply *reply)
{
    const size_t count = cv_min(it->block_size, cv_block_segment_count(it->size) - it->position);
    size_t arrived = count;
    const cv_seen start = cv_now(t);
    for (size_t i = 0; i < count && cv_count(t, start, cv_sdo_answer_id(t)) == 0; i++) {
        /* The last one of a block must arrive, or the server would just go on waiting. */
        if (it->position + i + 1 == it->way.lost_segment && i + 1 < count) {
            it->way.lost_segment = 0;
            arrived = i;
            continue;
        }
        reply->request = cv_send(t, cv_block_segment(cv_sdo_request_id(t), (uint8_t)(i + 1),
                                                     it->bytes, it->size, it->position + i));
    }
    reply->answer =
        cv_expect_next(t, start, cv_sdo_answer_id(t),
                       cv_between(start, reply->request).ns + cv_sdo_timeout_ns(t, reply->address),
                       "acknowledgement of the block");
    return arrived;
}

/* False if the server aborts. It may acknowledge fewer segments than it got, never more. */
static bool send_blocks(cv_test *t, download *it, cv_reply *reply)
{
    for (unsigned fruitless = 0; it->position < cv_block_segment_count(it->size);) {
        const size_t arrived = send_block(t, it, reply);
        if (cv_take_abort(reply, reply->answer)) {
            return false;
        }
        const uint8_t *answer = reply->answer.frame.data;
        cv_expect_hex(t, "command byte in the acknowledgement", answer[0],
                      CV_BLOCK_RECEIVER | CV_BLOCK_ACKNOWLEDGE);
        fruitless = answer[1] == 0 ? fruitless + 1 : 0;
        if (answer[1] > arrived || fruitless == FRUITLESS_BLOCKS) {
            cv_expect_equal(t, "number of segments acknowledged", answer[1], arrived);
        }
        it->position += answer[1];
        if (it->position < cv_block_segment_count(it->size)) {
            take_block_size(t, it, answer[2]);
        }
    }
    return true;
}

cv_block_reply cv_try_block_download(cv_test *t, cv_address address, const uint8_t *bytes,
                                     size_t size, cv_block_way way)
{
    cv_need_permission(t, address);
    cv_remember(t, address);
    download it = {.bytes = bytes, .size = size, .way = way};
    cv_block_reply outcome = {.reply = {.address = address, .is_write = true, .bytes = bytes}};
    const cv_seen answer =
        cv_exchange_command(t, CV_BLOCK_SENDER | CV_BLOCK_SIZED | (way.crc ? CV_BLOCK_CRC : 0),
                            address, (uint32_t)size);
    if (cv_take_abort(&outcome.reply, answer)) {
        return outcome;
    }
    cv_expect_hex(t, "command byte in the answer to a block download, less its flag",
                  answer.frame.data[0] & 0xE3U, CV_BLOCK_RECEIVER);
    cv_expect_hex(t, "index and sub-index in that answer", cv_sdo_frame_address(&answer.frame),
                  address);
    take_block_size(t, &it, answer.frame.data[4]);
    outcome.reply.accepted = true;
    outcome.crc = way.crc && (answer.frame.data[0] & CV_BLOCK_CRC) != 0;
    if (!send_blocks(t, &it, &outcome.reply)) {
        return outcome;
    }
    const uint16_t crc =
        outcome.crc ? cv_block_crc(bytes, size) ^ (way.wrong_crc ? 0x0100U : 0) : 0;
    outcome.reply.answer = cv_exchange(t, cv_block_end(cv_sdo_request_id(t), size, crc));
    if (!cv_take_abort(&outcome.reply, outcome.reply.answer)) {
        cv_expect_hex(t, "command byte in the confirmation", outcome.reply.answer.frame.data[0],
                      CV_BLOCK_RECEIVER | CV_BLOCK_END);
        outcome.reply.status = CV_SDO_DONE;
    }
    return outcome;
}
