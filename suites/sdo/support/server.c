#include "suites/sdo/support/server.h"

cv_seen cv_need_open_upload(cv_test *t, cv_address address)
{
    const cv_seen answer = cv_exchange_command(t, CV_SDO_UPLOAD, address, 0);
    if ((answer.frame.data[0] & (CV_SDO_SPECIFIER | CV_SDO_EXPEDITED)) != CV_SDO_UPLOAD_ANSWER) {
        cv_blocked(t, "sdo.segmented-upload", "the node does not begin a segmented upload of %s",
                   cv_name_of(t, address));
    }
    return answer;
}

void cv_expect_server_works(cv_test *t, const char *when)
{
    const cv_reply reply = cv_try_read(t, CV_DEVICE_TYPE);
    if (reply.status != CV_SDO_DONE) {
        cv_mismatch(t, cv_say(t, "the server does not work %s", when), "the value of 1000h:00",
                    cv_reply_text(t, reply), NULL);
    }
    cv_expect_hex(t, cv_say(t, "value of 1000h:00 %s", when), reply.value,
                  cv_identity_of(t)->device_type);
}

void cv_need_write_takes_effect(cv_test *t, const cv_entry *entry)
{
    const cv_address address = entry->address;
    const uint64_t before = cv_get(t, address);
    if (cv_try_write(t, address, cv_other_value(t, entry, before)).status == CV_SDO_DONE) {
        if (cv_get(t, address) != before) {
            return;
        }
        if (cv_is_scratch_parameter(t, entry)) {
            cv_blocked(t, "sdo.write-reads-back", "the node confirms a write to %s, but drops it",
                       cv_name_of(t, address));
        }
    }
    cv_skip(t, "a proper write does not change %s either", cv_name_of(t, address));
}

const size_t *cv_boundary_sizes(void)
{
    /* Not in order: a short transfer after a long one shows what the server has kept. */
    static const size_t sizes[] = {5, 4, 7, 8, 1, 14, 6, 15, 256, 13, 255, 257, 889, 890, 888, 0};
    return sizes;
}

void cv_expect_bytes(cv_test *t, cv_reply reply, const uint8_t *bytes, size_t size)
{
    cv_expect_done(t, reply);
    cv_expect_equal(t, "number of bytes", reply.size, size);
    for (size_t i = 0; i < size; i++) {
        if (reply.bytes[i] != bytes[i]) {
            cv_expect_hex(t, cv_say(t, "data at byte %zu", i), reply.bytes[i], bytes[i]);
        }
    }
}

static bool agrees_to(cv_test *t, uint8_t command, cv_address address, uint32_t value,
                      uint8_t answer)
{
    const cv_seen request = cv_send(t, cv_sdo_frame(cv_sdo_request_id(t), command, address, value));
    const cv_seen seen = cv_next(t, request, cv_sdo_answer_id(t), cv_patience_ns(t));
    if (!cv_is_abort(&seen.frame)) {
        cv_abort_transfer(t, address);
    }
    return seen.found && (seen.frame.data[0] & CV_SDO_SPECIFIER) == answer;
}

bool cv_offers_block_upload(cv_test *t, cv_address address)
{
    return agrees_to(t, CV_BLOCK_RECEIVER, address, CV_LARGEST_BLOCK, CV_BLOCK_SENDER);
}

bool cv_offers_block_download(cv_test *t, cv_address address, size_t size)
{
    cv_remember(t, address);
    return agrees_to(t, CV_BLOCK_SENDER | CV_BLOCK_SIZED, address, (uint32_t)size,
                     CV_BLOCK_RECEIVER);
}

bool cv_has_room(cv_test *t, const cv_container *box, size_t size)
{
    const uint8_t *bytes = cv_filling(t, box, size);
    const cv_reply written = cv_try_download(t, box->address, bytes, size, 0);
    if (written.status == CV_SDO_ABORTED) {
        return false;
    }
    cv_expect_done(t, written);
    const cv_reply reply = cv_try_read(t, box->address);
    if (reply.status == CV_SDO_DONE && reply.size < size) {
        cv_block_part(t, "sdo.long-write-not-cut", "%s takes %zu bytes and keeps %zu",
                      cv_name_of(t, box->address), size, reply.size);
        return false;
    }
    if (!cv_gives_back(reply, box, bytes, size)) {
        cv_expect_bytes(t, reply, bytes, size);
    }
    return true;
}

typedef struct {
    cv_container *box;
    size_t number;
    cv_number_action *action;
} cell;

static void act(cv_test *t, void *context)
{
    const cell *next = context;
    next->action(t, next->box, next->number);
}

static void act_and_tidy(cv_test *t, void *context)
{
    const cv_ending ending = cv_try(t, act, context);
    if (ending.verdict == CV_FAIL) {
        cv_settle(t); /* the rest of a block may be under way */
        cv_abort_transfer(t, ((const cell *)context)->box->address);
    }
    if (ending.verdict != CV_PASS) {
        cv_end(t, ending);
    }
}

void cv_sweep_numbers(cv_test *t, cv_container *box, const size_t *numbers,
                      cv_number_action *action)
{
    size_t count = 0;
    while (numbers[count] != 0) {
        count++;
    }
    cell *cells = cv_temporary(t, count, sizeof *cells);
    for (size_t i = 0; i < count; i++) {
        cells[i] = (cell){box, numbers[i], action};
    }
    cv_sweep(t, act_and_tidy, cells, count, sizeof *cells, NULL);
}
