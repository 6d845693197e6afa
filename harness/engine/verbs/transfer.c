#include "harness/engine/case.h"
#include "harness/engine/restore/restore.h"
#include "harness/engine/safety/safety.h"
#include "harness/engine/state.h"

uint32_t cv_sdo_request_id(const cv_test *t)
{
    return CV_ID_SDO_REQUEST + (uint32_t)cv_node_id(t);
}

uint32_t cv_sdo_answer_id(const cv_test *t)
{
    return CV_ID_SDO_ANSWER + (uint32_t)cv_node_id(t);
}

uint64_t cv_sdo_timeout_ns(const cv_test *t, cv_address address)
{
    return cv_max(cv_sdo_usual_timeout_ns(address), cv_patience_ns(t));
}

typedef struct {
    cv_sdo sdo;
    uint32_t answer_id;
    size_t most_requests;
    cv_reply reply;
} transfer;

/* The frame that a block transfer waits for, in words. */
static const char *awaited(cv_test *t, const cv_sdo *sdo)
{
    if (sdo->block.phase == CV_BLOCK_SEGMENTS) {
        return sdo->is_write ? "acknowledgement of the block"
                             : cv_say(t, "segment %u of the block", sdo->block.sequence + 1);
    }
    return sdo->block.phase == CV_BLOCK_ENDING && !sdo->is_write
               ? "end of the block upload"
               : cv_say(t, "answer to the SDO request %s", cv_frame_text(t, &sdo->request));
}

/*
 * Sends what is due, and returns the point after which the server's next frame counts. That is all
 * zero where the transfer is left in the middle of a block.
 */
static cv_seen send_requests(cv_test *t, transfer *running)
{
    cv_sdo *sdo = &running->sdo;
    cv_reply *reply = &running->reply;
    const cv_seen start = cv_now(t);
    reply->request = cv_send(t, sdo->request);
    reply->requests++;
    if (sdo->is_write && sdo->block.phase == CV_BLOCK_SEGMENTS) {
        /* The server may abort in the middle of a block. */
        while (sdo->turn == CV_SDO_TELL && cv_count(t, start, running->answer_id) == 0) {
            cv_sdo_sent(sdo);
            if (reply->requests == running->most_requests) {
                return (cv_seen){0};
            }
            reply->request = cv_send(t, sdo->request);
            reply->requests++;
        }
        return start;
    }
    if (sdo->turn == CV_SDO_TELL) {
        cv_sdo_sent(sdo);
    } else if (sdo->request.data[0] == (CV_BLOCK_RECEIVER | CV_BLOCK_ACKNOWLEDGE)) {
        cv_expect_equal(t, "number of segments beyond the end of the block",
                        cv_count(t, reply->answer, running->answer_id), 0);
    }
    return reply->request;
}

/* The one loop that carries every transfer of a check to its end. */
static void converse(cv_test *t, void *context)
{
    transfer *running = context;
    cv_sdo *sdo = &running->sdo;
    cv_seen *answer = &running->reply.answer;
    while (sdo->status == CV_SDO_BUSY &&
           (sdo->turn == CV_SDO_LISTEN || running->reply.requests < running->most_requests)) {
        const cv_seen after = sdo->turn == CV_SDO_LISTEN ? *answer : send_requests(t, running);
        if (sdo->status != CV_SDO_BUSY || after.next_record == 0) {
            break;
        }
        /* The server's time runs from the last request, also where that ends a whole block. */
        const uint64_t timeout_ns =
            cv_between(after, running->reply.request).ns + cv_sdo_timeout_ns(t, sdo->address);
        *answer = sdo->block.phase == CV_NO_BLOCKS
                      ? cv_next(t, after, running->answer_id, timeout_ns)
                      : cv_expect_next(t, after, running->answer_id, timeout_ns, awaited(t, sdo));
        if (answer->found) {
            cv_sdo_take_answer(sdo, &answer->frame);
        } else {
            cv_sdo_time_out(sdo);
        }
    }
    if (sdo->status == CV_SDO_VIOLATION && sdo->block.phase != CV_NO_BLOCKS) {
        if (sdo->expected[0] == '\0') {
            cv_fail(t, "%s", sdo->violation);
        }
        cv_mismatch(t, sdo->violation, sdo->expected, sdo->observed, NULL);
    }
    if ((sdo->status == CV_SDO_VIOLATION || sdo->status == CV_SDO_TIMEOUT) &&
        running->answer_id == cv_sdo_answer_id(t)) {
        const cv_marks marks = t->current->marks; /* covet's own abort is not what went wrong */
        cv_send(t, sdo->request);
        cv_settle(t); /* what the server still sends must not pass for the next answer */
        t->current->marks = marks;
    }
}

static cv_reply carry_on(cv_test *t, transfer running)
{
    running.reply.address = running.sdo.address;
    running.reply.is_write = running.sdo.is_write;
    const cv_ending ending = cv_try(t, converse, &running);
    cv_reply reply = running.reply;
    reply.size = running.sdo.data.length;
    reply.bytes = cv_keep(t, cv_text_take(&running.sdo.data));
    if (ending.verdict != CV_PASS) {
        cv_end(t, ending);
    }
    reply.value = reply.is_write ? 0 : cv_get_le(reply.bytes, reply.size);
    reply.status = running.sdo.status;
    reply.accepted = running.sdo.accepted;
    reply.expedited = running.sdo.expedited;
    reply.sized = running.sdo.sized;
    reply.crc = running.sdo.block.crc;
    reply.switched = running.sdo.block.switched;
    reply.abort_code = running.sdo.abort_code;
    reply.abort_address = running.sdo.abort_address;
    if (reply.status == CV_SDO_VIOLATION) {
        reply.violation = cv_say(t, "%s", running.sdo.violation);
    }
    if (reply.status == CV_SDO_BUSY) {
        cv_sdo *rest = cv_temporary(t, 1, sizeof *rest);
        *rest = running.sdo;
        reply.rest = rest;
    }
    return reply;
}

static cv_reply run_transfer(cv_test *t, cv_sdo sdo, uint32_t answer_id)
{
    return carry_on(t, (transfer){.sdo = sdo, .answer_id = answer_id, .most_requests = SIZE_MAX});
}

cv_reply cv_try_transfer(cv_test *t, cv_sdo sdo, size_t most_requests)
{
    t->clean_up->disturbed = true;
    return carry_on(
        t,
        (transfer){.sdo = sdo, .answer_id = cv_sdo_answer_id(t), .most_requests = most_requests});
}

cv_reply cv_resume_transfer(cv_test *t, cv_reply open)
{
    transfer running = {*open.rest, cv_sdo_answer_id(t), SIZE_MAX, {.answer = open.answer}};
    cv_text_append(&running.sdo.data, (const char *)open.bytes, open.size);
    return carry_on(t, running);
}

void cv_await_server(cv_test *t)
{
    const uint64_t settle_ns = cv_settle_ns(t);
    cv_wait(t, cv_is_simulated(t) ? settle_ns / 2 + t->traits.sdo_latency_ns : settle_ns);
}

void cv_abort_transfer(cv_test *t, cv_address address)
{
    cv_send(t, cv_sdo_frame(cv_sdo_request_id(t), CV_SDO_ABORT, address, CV_ABORT_GENERAL));
    cv_await_server(t);
}

cv_reply cv_try_read_on(cv_test *t, uint32_t request_id, uint32_t answer_id, cv_address address)
{
    return run_transfer(t, cv_sdo_upload(request_id, address), answer_id);
}

cv_reply cv_try_read(cv_test *t, cv_address address)
{
    cv_reply reply = cv_try_read_on(t, cv_sdo_request_id(t), cv_sdo_answer_id(t), address);
    const size_t described = cv_size_of(t, address);
    if (reply.expedited && !reply.sized && described > 0) {
        reply.size = cv_min(reply.size, described);
    }
    reply.value = cv_get_le(reply.bytes, reply.size);
    return reply;
}

cv_reply cv_continue_upload(cv_test *t, cv_address address, cv_seen answer)
{
    cv_sdo sdo = cv_sdo_upload(cv_sdo_request_id(t), address);
    cv_sdo_take_answer(&sdo, &answer.frame);
    return run_transfer(t, sdo, cv_sdo_answer_id(t));
}

cv_reply cv_bare_download(cv_test *t, cv_address address, const uint8_t *bytes, size_t size,
                          unsigned manner)
{
    cv_need_permission(t, address);
    return run_transfer(t, cv_sdo_download(cv_sdo_request_id(t), address, bytes, size, manner),
                        cv_sdo_answer_id(t));
}

/* False for entries that are commands, or whose value cannot be had. */
static bool read_for_journal(cv_test *t, cv_change *change)
{
    const cv_address address = change->address;
    if (cv_is_storage(address) || address == CV_ERROR_COUNT ||
        !cv_entry_readable(cv_entry_at(t, address))) {
        return false;
    }
    const cv_reply reply = cv_try_read(t, address);
    change->bytes = reply.bytes;
    change->size = reply.size;
    return reply.status == CV_SDO_DONE;
}

void cv_remember(cv_test *t, cv_address address)
{
    cv_change change = {.address = address};
    if (!cv_journal_has(&t->clean_up->journal, address) && read_for_journal(t, &change)) {
        cv_journal_add(&t->clean_up->journal, &change);
    }
}

/*
 * Communication parameters lock each other, so each step is noted: walking the steps backwards
 * passes only through settings that the node has accepted. Elsewhere the first value is enough.
 */
cv_reply cv_try_download(cv_test *t, cv_address address, const uint8_t *bytes, size_t size,
                         unsigned manner)
{
    cv_need_permission(t, address);
    cv_journal *journal = &t->clean_up->journal;
    cv_change change = {.address = address};
    const bool noted =
        (cv_index_of(address) < CV_INDEX_VENDOR || !cv_journal_has(journal, address)) &&
        read_for_journal(t, &change);
    if (noted) {
        cv_journal_add(journal, &change);
    }
    const cv_reply reply = cv_bare_download(t, address, bytes, size, manner);
    if (noted && reply.status == CV_SDO_ABORTED) {
        journal->changes[journal->count - 1].refused = true;
    }
    return reply;
}

cv_reply cv_try_block_upload(cv_test *t, cv_address address, cv_block_way way)
{
    return run_transfer(t, cv_sdo_block_upload(cv_sdo_request_id(t), address, way),
                        cv_sdo_answer_id(t));
}

cv_reply cv_try_block_download(cv_test *t, cv_address address, const uint8_t *bytes, size_t size,
                               cv_block_way way)
{
    cv_need_permission(t, address);
    cv_remember(t, address);
    return run_transfer(t, cv_sdo_block_download(cv_sdo_request_id(t), address, bytes, size, way),
                        cv_sdo_answer_id(t));
}

cv_seen cv_exchange(cv_test *t, cv_frame request)
{
    t->clean_up->disturbed = true; /* the transfer may be left open */
    return cv_expect_next(t, cv_send(t, request), cv_sdo_answer_id(t),
                          cv_sdo_timeout_ns(t, cv_sdo_frame_address(&request)),
                          cv_say(t, "answer to the SDO request %s", cv_frame_text(t, &request)));
}

cv_seen cv_exchange_command(cv_test *t, uint8_t command, cv_address address, uint32_t value)
{
    return cv_exchange(t, cv_sdo_frame(cv_sdo_request_id(t), command, address, value));
}

bool cv_is_abort(const cv_frame *answer)
{
    return (answer->data[0] & CV_SDO_SPECIFIER) == CV_SDO_ABORT;
}
