/* Transfers of every kind: whole ones, and those made frame by frame with a twist. */
#include <string.h>

#include "harness/engine/explore/recipes.h"

enum {
    MOST_FRAMES_BY_HAND = 14,
    SECOND_REQUEST_ID = 0x6A0,
    SECOND_ANSWER_ID = 0x6A1
};

static const cv_entry *draw_entry(cv_improviser *im)
{
    const cv_dictionary *dictionary = cv_dictionary_of(im->playing->t);
    return &dictionary->entries[cv_draw(im, dictionary->entry_count)];
}

/* A vendor's entry may act on being read. */
static bool is_safe_to_read(const cv_improviser *im, const cv_entry *entry)
{
    return cv_index_of(entry->address) >= CV_INDEX_COMMUNICATION && entry->type != CV_DOMAIN &&
           (entry->flags & CV_REFUSE_READ_ON_SCAN) == 0 &&
           (cv_may_provoke(im) || cv_index_of(entry->address) < CV_INDEX_PDO_END);
}

void cv_recipe_read(cv_improviser *im)
{
    const cv_entry *entry =
        cv_draw(im, 2) == 0 ? cv_draw_kept(im, &im->playing->observer->numbers) : draw_entry(im);
    if (entry != NULL && is_safe_to_read(im, entry)) {
        cv_do_read(im, entry->address);
    }
}

static uint16_t draw_length(cv_improviser *im)
{
    return (uint16_t)(cv_draw(im, 8) == 0 ? CV_ONE_OF(im, 65, 300, 889, 890, CV_LONGEST_STRING)
                                          : CV_ONE_OF(im, 1, 3, 4, 5, 7, 8, 14, 15, 21, 30, 40));
}

/* A write of a kept entry. Its `size` is 0 if there is none. */
static cv_move draw_write(cv_improviser *im, bool prefers_string)
{
    const cv_observer *observer = im->playing->observer;
    const cv_entry *entry =
        cv_draw_kept(im, prefers_string && observer->strings.count > 0 ? &observer->strings
                                                                       : &observer->numbers);
    if (entry == NULL) {
        return (cv_move){0};
    }
    const uint8_t size = cv_type_of(entry->type)->size;
    cv_move write = {
        .kind = CV_STEP_WRITE, .address = entry->address, .size = size, .is_text = size == 0};
    write.number = write.is_text ? cv_draw(im, 26) : cv_draw_value(im, entry);
    write.size = write.is_text ? draw_length(im) : write.size;
    return write;
}

static void write_and_read(cv_improviser *im, cv_move write, cv_step_transfer reading)
{
    if (write.size > 0) {
        cv_do(im, write);
        cv_do(im, (cv_move){.kind = CV_STEP_READ, .address = write.address, .transfer = reading});
    }
}

void cv_recipe_write_number(cv_improviser *im)
{
    cv_move write = draw_write(im, false);
    write.transfer = cv_draw(im, 4) == 0 ? CV_SEGMENTED_TRANSFER : CV_USUAL_TRANSFER;
    write_and_read(im, write, CV_USUAL_TRANSFER);
}

void cv_recipe_write_string(cv_improviser *im)
{
    write_and_read(im, draw_write(im, true), CV_USUAL_TRANSFER);
}

void cv_recipe_block_transfer(cv_improviser *im)
{
    cv_move write = draw_write(im, cv_draw(im, 4) != 0);
    const uint32_t way = cv_draw(im, 3);
    write.transfer = way != 0 ? CV_BLOCK_TRANSFER : CV_USUAL_TRANSFER;
    write_and_read(im, write, way != 1 ? CV_BLOCK_TRANSFER : CV_USUAL_TRANSFER);
}

static void write_beyond_limits(cv_improviser *im)
{
    const cv_entry *entry = draw_entry(im);
    for (unsigned tries = 0;
         tries < 200 && !(entry->high.present && cv_index_of(entry->address) >= CV_INDEX_VENDOR);
         tries++) {
        entry = draw_entry(im);
    }
    const uint64_t value = (cv_draw(im, 2) == 0 ? entry->high.number + 1 : entry->low.number - 1) &
                           cv_mask(cv_type_of(entry->type)->bits);
    if (cv_is_number(entry) && cv_index_of(entry->address) >= CV_INDEX_VENDOR &&
        !cv_within_limits(entry, value)) {
        cv_do_write(im, entry->address, value);
    }
}

void cv_recipe_wrong_access(cv_improviser *im)
{
    const cv_test *t = im->playing->t;
    const cv_entry *entry = draw_entry(im);
    const uint32_t way = cv_draw(im, 5);
    for (unsigned tries = 0; way == 2 && tries < 200 && entry->access != CV_ACCESS_WO; tries++) {
        entry = draw_entry(im);
    }
    const cv_address absent =
        way == 0 ? CV_AT(0x1E00 + cv_draw(im, 16), 0)
                 : CV_ONE_OF(im, CV_AT(CV_INDEX_IDENTITY, 0x55), CV_AT(CV_INDEX_COMMUNICATION, 1));
    if (way <= 1 && !cv_has(t, absent)) {
        cv_do(im, (cv_move){.kind = CV_STEP_READ, .address = absent});
    } else if (way == 2 && entry->access == CV_ACCESS_WO) {
        cv_do(im, (cv_move){.kind = CV_STEP_READ, .address = entry->address});
    } else if (way == 3 && cv_may_provoke(im)) {
        write_beyond_limits(im);
    } else {
        const cv_address fixed = CV_ONE_OF(im, CV_DEVICE_TYPE, CV_VENDOR_ID);
        write_and_read(im,
                       (cv_move){.kind = CV_STEP_WRITE,
                                 .address = fixed,
                                 .size = 4,
                                 .number = cv_present_value(im, fixed, 0) + cv_may_provoke(im)},
                       CV_USUAL_TRANSFER);
    }
}

void cv_recipe_wrong_length(cv_improviser *im)
{
    cv_move write = draw_write(im, false);
    if (write.size == 0 || write.size > 4 || cv_draw(im, 3) == 0) {
        write = (cv_move){
            .kind = CV_STEP_WRITE, .address = CV_HEARTBEAT_TIME, .size = 2, .number = 200};
    }
    const uint16_t size = (uint16_t)(1 + cv_draw(im, 4));
    if (size != write.size && cv_can_write(im->playing->t, write.address)) {
        write.size = size;
        write.number &= cv_mask(8U * size);
        write_and_read(im, write, CV_USUAL_TRANSFER);
    }
}

static uint32_t answer_ms(const cv_improviser *im)
{
    const cv_test *t = im->playing->t;
    return (uint32_t)cv_max(cv_settle_ns(t) / 4,
                            2 * cv_traits_of(t)->sdo_latency_ns + cv_frames_ns(t, 12)) /
               (uint32_t)CV_MS +
           1;
}

void cv_recipe_stray_segment(cv_improviser *im)
{
    const uint8_t first = (uint8_t)CV_ONE_OF(im, 0x00, 0x01, 0x10, 0x60, 0x70, 0xE0);
    cv_do_send(im, cv_sdo_frame(cv_sdo_request_id(im->playing->t), first, 0, 0), cv_settle_ms(im));
}

static void send_abort(cv_improviser *im, const cv_sdo *sdo)
{
    cv_do_send(im, cv_sdo_frame(sdo->request.id, CV_SDO_ABORT, sdo->address, CV_ABORT_GENERAL),
               cv_settle_ms(im));
}

/* Does something that a transfer does not expect. Returns whether the transfer can go on. */
static bool twist(cv_improviser *im, cv_sdo *sdo)
{
    cv_frame *request = &sdo->request;
    const bool is_acknowledgement =
        !sdo->is_write && request->data[0] == (CV_BLOCK_RECEIVER | CV_BLOCK_ACKNOWLEDGE);
    switch (cv_draw(im, 7)) {
    case 0:
        send_abort(im, sdo);
        cv_do_send(im,
                   sdo->block.phase == CV_NO_BLOCKS
                       ? *request
                       : cv_sdo_frame(request->id, CV_SDO_UPLOAD_SEGMENT, 0, 0),
                   cv_settle_ms(im));
        return false;
    case 1:
        if (sdo->block.phase == CV_NO_BLOCKS) {
            cv_do_read(im, CV_DEVICE_TYPE);
        }
        return false;
    case 2:
        cv_do(im, (cv_move){.kind = CV_STEP_NMT,
                            .number = CV_NMT_STOP,
                            .pause_ms = CV_ONE_OF(im, 0, 2500)});
        cv_do(im, (cv_move){.kind = CV_STEP_NMT, .number = CV_NMT_ENTER_PRE_OPERATIONAL});
        return false;
    case 3:
        cv_do(im, (cv_move){.kind = CV_STEP_WAIT, .pause_ms = CV_ONE_OF(im, 100, 2500)});
        return true;
    default:
        if (is_acknowledgement) {
            const uint32_t at = 1 + cv_draw(im, 2);
            request->data[at] = (uint8_t)(at == 1 ? request->data[1] + 1U : CV_ONE_OF(im, 0, 128));
        } else if (sdo->block.phase == CV_NO_BLOCKS) {
            request->data[0] ^= sdo->is_write && cv_draw(im, 2) == 0 ? CV_SDO_LAST : CV_SDO_TOGGLE;
        }
        return true;
    }
}

static void take_answers(cv_test *t, cv_sdo *sdo, cv_seen since)
{
    size_t count = 0;
    const cv_record *records = cv_records_since(t, since, &count);
    bool is_answered = false;
    for (size_t i = 0; i < count && sdo->status == CV_SDO_BUSY; i++) {
        if (records[i].origin == CV_FROM_NODE && records[i].frame.id == cv_sdo_answer_id(t)) {
            cv_sdo_take_answer(sdo, &records[i].frame);
            is_answered = true;
        }
    }
    if (!is_answered && sdo->status == CV_SDO_BUSY && sdo->turn == CV_SDO_TELL) {
        cv_sdo_sent(sdo);
    } else if (sdo->status == CV_SDO_BUSY && (!is_answered || sdo->turn == CV_SDO_LISTEN)) {
        /* Long enough for the model to miss the answer, if one is due. */
        sdo->status = CV_SDO_TIMEOUT;
    }
}

typedef struct {
    cv_improviser *im;
    cv_sdo sdo;
} conversation;

static void converse(cv_test *t, void *context)
{
    cv_improviser *im = ((conversation *)context)->im;
    cv_sdo *sdo = &((conversation *)context)->sdo;
    const uint32_t twisted = 1 + cv_draw(im, 1 + cv_draw(im, MOST_FRAMES_BY_HAND));
    for (uint32_t i = 0; i < MOST_FRAMES_BY_HAND && sdo->status == CV_SDO_BUSY; i++) {
        const cv_seen since = cv_now(t);
        if (i == twisted && !twist(im, sdo)) {
            break;
        }
        cv_do_send(im, sdo->request, answer_ms(im));
        take_answers(t, sdo, since);
    }
    if (sdo->status == CV_SDO_TIMEOUT) {
        cv_do(im, (cv_move){.kind = CV_STEP_WAIT,
                            .pause_ms = (uint32_t)(cv_sdo_timeout_ns(t, sdo->address) / CV_MS)});
    }
    if (sdo->status != CV_SDO_DONE && sdo->status != CV_SDO_ABORTED) {
        send_abort(im, sdo);
    }
}

static void by_hand(cv_improviser *im, bool in_blocks)
{
    cv_test *t = im->playing->t;
    cv_move write = draw_write(im, cv_draw(im, 4) != 0);
    const uint32_t id = cv_sdo_request_id(t);
    const bool is_write = write.size > 0 && cv_draw(im, 2) == 0;
    const cv_address address =
        is_write || (write.size > 0 && cv_draw(im, 2) == 0) ? write.address : CV_DEVICE_NAME;
    uint8_t bytes[6 * CV_SDO_SEGMENT_BYTES];
    const size_t size = cv_min(write.size, sizeof bytes);
    memset(bytes, 'A' + (int)cv_draw(im, 26), size);
    if (!write.is_text) {
        cv_put_le(bytes, size, write.number);
    }
    if (is_write && !cv_is_renewed_by_power(t)) {
        cv_remember(t, address);
    }
    cv_block_way way = {.crc = cv_draw(im, 4) != 0};
    way.block_size = (uint8_t)CV_ONE_OF(im, 1, 2, 5);
    way.threshold = (uint8_t)CV_ONE_OF(im, 0, 0, 4, 7, 20);
    way.lost_segment = CV_ONE_OF(im, 0, 0, 1, 2);
    way.wrong_crc = cv_draw(im, 6) == 0;
    conversation talk = {.im = im};
    if (in_blocks) {
        talk.sdo = is_write ? cv_sdo_block_download(id, address, bytes, size, way)
                            : cv_sdo_block_upload(id, address, way);
    } else {
        talk.sdo = is_write ? cv_sdo_download(id, address, bytes, size, cv_draw(im, 4))
                            : cv_sdo_upload(id, address);
    }
    /* A size that is announced wrongly, or a block size that there cannot be. */
    const bool has_size =
        in_blocks || (is_write && talk.sdo.request.data[0] == (CV_SDO_DOWNLOAD | CV_SDO_SIZED));
    if (has_size && cv_draw(im, 8) == 0) {
        talk.sdo.request.data[4] =
            (uint8_t)(is_write ? size + 1 - 2 * (size_t)cv_draw(im, 2) : CV_ONE_OF(im, 0, 128));
    }
    const cv_ending ending = cv_try(t, converse, &talk);
    cv_text_free(&talk.sdo.data);
    if (ending.verdict != CV_PASS) {
        cv_end(t, ending);
    }
    if (cv_has(t, address)) {
        cv_do(im,
              (cv_move){.kind = CV_STEP_READ,
                        .address = address,
                        .transfer = cv_draw(im, 2) == 0 ? CV_BLOCK_TRANSFER : CV_USUAL_TRANSFER});
    }
}

void cv_recipe_segments_by_hand(cv_improviser *im)
{
    by_hand(im, false);
}

void cv_recipe_blocks_by_hand(cv_improviser *im)
{
    by_hand(im, true);
}

void cv_recipe_poll(cv_improviser *im)
{
    cv_do(im, (cv_move){.kind = CV_STEP_READ,
                        .address = CV_DEVICE_TYPE,
                        .pause_ms = CV_ONE_OF(im, 0, 0, 1, 3),
                        .repeats = CV_ONE_OF(im, 60, 300)});
}

void cv_recipe_second_server(cv_improviser *im)
{
    const uint16_t index = CV_INDEX_SDO_SERVER + 1;
    const bool is_open = cv_present_value(im, CV_AT(index, 1), 0) == SECOND_REQUEST_ID;
    if (is_open || (cv_do_write(im, CV_AT(index, 1), SECOND_REQUEST_ID) &&
                    cv_do_write(im, CV_AT(index, 2), SECOND_ANSWER_ID))) {
        cv_do_settle(im);
        cv_do_send(im,
                   cv_sdo_frame(SECOND_REQUEST_ID, CV_SDO_UPLOAD,
                                CV_ONE_OF(im, CV_DEVICE_TYPE, CV_VENDOR_ID), 0),
                   cv_settle_ms(im));
    }
}
