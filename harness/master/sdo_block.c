#include "harness/master/sdo_block.h"

#include <stdio.h>
#include <string.h>

#include "harness/base/bytes.h"
#include "harness/canopen/canopen.h"

/* A server that takes nothing of this many blocks in a row will never finish. */
enum {
    FRUITLESS_BLOCKS = 4
};

uint16_t cv_block_crc(const uint8_t *bytes, size_t size)
{
    unsigned crc = 0;
    for (size_t i = 0; i < size; i++) {
        crc ^= (unsigned)bytes[i] << 8;
        for (unsigned bit = 0; bit < 8; bit++) {
            crc = (crc << 1 ^ ((crc & 0x8000U) != 0 ? 0x1021U : 0)) & 0xFFFFU;
        }
    }
    return (uint16_t)crc;
}

size_t cv_block_segment_count(size_t size)
{
    return cv_max(1, (size + CV_SDO_SEGMENT_BYTES - 1) / CV_SDO_SEGMENT_BYTES);
}

cv_frame cv_block_segment(uint32_t id, uint8_t sequence, const uint8_t *bytes, size_t size,
                          size_t position)
{
    const size_t offset = position * CV_SDO_SEGMENT_BYTES;
    const bool last = position + 1 == cv_block_segment_count(size);
    cv_frame frame = {.id = id, .length = 8, .data = {sequence | (last ? CV_BLOCK_LAST : 0)}};
    memcpy(&frame.data[1], bytes + offset, cv_min(size - offset, CV_SDO_SEGMENT_BYTES));
    return frame;
}

cv_frame cv_block_end(uint32_t id, size_t size, uint16_t crc)
{
    const size_t unused = cv_block_segment_count(size) * CV_SDO_SEGMENT_BYTES - size;
    cv_frame frame = {.id = id, .length = 8};
    frame.data[0] = (uint8_t)(CV_BLOCK_SENDER | CV_BLOCK_END | unused << 2);
    cv_put_le(&frame.data[1], 2, crc);
    return frame;
}

cv_frame cv_block_acknowledge(uint32_t id, uint8_t sequence, uint8_t next_block_size)
{
    return (cv_frame){
        .id = id,
        .length = 8,
        .data = {CV_BLOCK_RECEIVER | CV_BLOCK_ACKNOWLEDGE, sequence, next_block_size},
    };
}

cv_sdo cv_sdo_block_upload(uint32_t id, cv_address address, cv_block_way way)
{
    way.block_size = way.block_size != 0 ? way.block_size : CV_LARGEST_BLOCK;
    cv_sdo sdo = {.address = address, .block = {.phase = CV_BLOCK_INITIATION, .way = way}};
    sdo.request = cv_sdo_frame(id, CV_BLOCK_RECEIVER | (way.crc ? CV_BLOCK_CRC : 0), address,
                               way.block_size | (uint32_t)way.threshold << 8);
    return sdo;
}

cv_sdo cv_sdo_block_download(uint32_t id, cv_address address, const uint8_t *bytes, size_t size,
                             cv_block_way way)
{
    cv_sdo sdo = cv_sdo_download(id, address, bytes, size,
                                 CV_SDO_IN_SEGMENTS | (way.without_size ? CV_SDO_WITHOUT_SIZE : 0));
    sdo.request.data[0] =
        CV_BLOCK_SENDER | (way.without_size ? 0 : CV_BLOCK_SIZED) | (way.crc ? CV_BLOCK_CRC : 0);
    sdo.block.phase = CV_BLOCK_INITIATION;
    sdo.block.way = way;
    return sdo;
}

/* Rejects the transfer unless the numbers are equal. Counts read best in decimal. */
static bool agrees(cv_sdo *sdo, uint32_t code, const char *what, size_t observed, size_t expected)
{
    if (observed != expected) {
        const bool is_count = code == CV_ABORT_SEQUENCE || code == CV_ABORT_LENGTH;
        cv_sdo_reject(sdo, code, "wrong %s", what);
        snprintf(sdo->expected, sizeof sdo->expected, is_count ? "%zu" : "%02zXh", expected);
        snprintf(sdo->observed, sizeof sdo->observed, is_count ? "%zu" : "%02zXh", observed);
    }
    return observed == expected;
}

static const uint8_t *bytes_of(const cv_sdo *sdo)
{
    return (const uint8_t *)cv_text_string(&sdo->data);
}

static void send_segment(cv_sdo *sdo)
{
    const size_t left = cv_block_segment_count(sdo->data.length) - sdo->block.position;
    const unsigned count = (unsigned)cv_min(sdo->block.way.block_size, left);
    unsigned sequence = sdo->block.sequence + 1;
    sdo->block.intact = sequence == 1 ? count : sdo->block.intact;
    /* The last one of a block must arrive, or the server would just go on waiting. */
    if (sdo->block.position + sequence == sdo->block.way.lost_segment && sequence < count) {
        sdo->block.way.lost_segment = 0;
        sdo->block.intact = sequence++ - 1;
    }
    sdo->block.sequence = sequence;
    sdo->turn = sequence < count ? CV_SDO_TELL : CV_SDO_ASK;
    sdo->request = cv_block_segment(sdo->request.id, (uint8_t)sequence, bytes_of(sdo),
                                    sdo->data.length, sdo->block.position + sequence - 1);
}

void cv_sdo_sent(cv_sdo *sdo)
{
    if (sdo->is_write) {
        send_segment(sdo);
    } else {
        sdo->status = CV_SDO_DONE; /* an upload tells only its end */
    }
}

static void begin_block(cv_sdo *sdo, uint8_t block_size)
{
    if (block_size < 1 || block_size > CV_LARGEST_BLOCK) {
        cv_sdo_reject(sdo, CV_ABORT_BLOCK_SIZE, "the server asks for an impossible block size");
        snprintf(sdo->expected, sizeof sdo->expected, "1 to %d", CV_LARGEST_BLOCK);
        snprintf(sdo->observed, sizeof sdo->observed, "%u", block_size);
        return;
    }
    sdo->block.way.block_size = block_size;
    sdo->block.sequence = 0;
    send_segment(sdo);
}

static void take_initiation(cv_sdo *sdo, const cv_frame *answer)
{
    const uint8_t first = answer->data[0];
    const bool fits = sdo->is_write
                          ? agrees(sdo, CV_ABORT_COMMAND,
                                   "command byte in the answer to a block download, less its flag",
                                   first & 0xE3U, CV_BLOCK_RECEIVER)
                          : agrees(sdo, CV_ABORT_COMMAND,
                                   "command byte in the answer to a block upload, less its flags",
                                   first & 0xE1U, CV_BLOCK_SENDER);
    if (!fits || !agrees(sdo, CV_ABORT_GENERAL, "index and sub-index in that answer",
                         cv_sdo_frame_address(answer), sdo->address)) {
        return;
    }
    sdo->accepted = true;
    sdo->block.crc = sdo->block.way.crc && (first & CV_BLOCK_CRC) != 0;
    sdo->block.phase = CV_BLOCK_SEGMENTS;
    if (sdo->is_write) {
        begin_block(sdo, answer->data[4]);
    } else {
        sdo->sized = (first & CV_BLOCK_SIZED) != 0;
        sdo->announced = cv_sdo_frame_value(answer);
        sdo->request = cv_sdo_frame(sdo->request.id, CV_BLOCK_RECEIVER | CV_BLOCK_START, 0, 0);
    }
}

/* The server may acknowledge fewer segments than it got, never more. */
static void take_acknowledgement(cv_sdo *sdo, const uint8_t *answer)
{
    sdo->block.fruitless = answer[1] == 0 ? sdo->block.fruitless + 1 : 0;
    const bool plausible =
        answer[1] <= sdo->block.intact && sdo->block.fruitless != FRUITLESS_BLOCKS;
    if (!agrees(sdo, CV_ABORT_COMMAND, "command byte in the acknowledgement", answer[0],
                CV_BLOCK_RECEIVER | CV_BLOCK_ACKNOWLEDGE) ||
        !(plausible || agrees(sdo, CV_ABORT_SEQUENCE, "number of segments acknowledged", answer[1],
                              sdo->block.intact))) {
        return;
    }
    const size_t size = sdo->data.length;
    sdo->block.position += answer[1];
    if (sdo->block.position < cv_block_segment_count(size)) {
        begin_block(sdo, answer[2]);
        return;
    }
    const uint16_t crc =
        cv_block_crc(bytes_of(sdo), size) ^ (sdo->block.way.wrong_crc ? 0x100U : 0);
    sdo->request = cv_block_end(sdo->request.id, size, sdo->block.crc ? crc : 0);
    sdo->block.phase = CV_BLOCK_ENDING;
}

/* What follows a lost segment in its block is dropped, and comes again. */
static void take_segment(cv_sdo *sdo, const uint8_t *segment)
{
    const unsigned sequence = ++sdo->block.sequence;
    const bool last = (segment[0] & CV_BLOCK_LAST) != 0;
    if (!agrees(sdo, CV_ABORT_SEQUENCE, "sequence number", segment[0] & CV_LARGEST_BLOCK,
                sequence)) {
        return;
    }
    if (sdo->block.position + 1 == sdo->block.way.lost_segment) {
        sdo->block.way.lost_segment = 0;
    } else if (sdo->block.intact + 1 == sequence) {
        cv_text_append(&sdo->data, (const char *)&segment[1], CV_SDO_SEGMENT_BYTES);
        sdo->block.position++;
        sdo->block.intact++;
        sdo->block.phase = last ? CV_BLOCK_ENDING : CV_BLOCK_SEGMENTS;
    }
    if (!last && sequence < sdo->block.way.block_size) {
        sdo->turn = CV_SDO_LISTEN;
    } else if (!last && sdo->sized && sdo->data.length > sdo->announced) {
        cv_sdo_reject(sdo, CV_ABORT_LENGTH,
                      "the block upload announces %zu bytes, and has not ended after %zu",
                      sdo->announced, sdo->data.length);
    } else if (sdo->data.length > cv_sdo_upload_limit(sdo)) {
        cv_sdo_reject(sdo, CV_ABORT_OUT_OF_MEMORY, "the block upload has not ended after %zu bytes",
                      sdo->data.length);
    } else {
        sdo->request = cv_block_acknowledge(sdo->request.id, (uint8_t)sdo->block.intact,
                                            sdo->block.way.block_size);
        sdo->block.sequence = sdo->block.intact = 0;
    }
}

static void take_end(cv_sdo *sdo, const uint8_t *end)
{
    sdo->data.length -= (end[0] >> 2) & 7U;
    sdo->data.data[sdo->data.length] = '\0';
    const size_t size = sdo->data.length;
    if (agrees(sdo, CV_ABORT_COMMAND, "command byte at the end of the upload, less its count",
               end[0] & 0xE3U, CV_BLOCK_SENDER | CV_BLOCK_END) &&
        (!sdo->sized || agrees(sdo, CV_ABORT_LENGTH, "number of bytes, against the announced one",
                               size, sdo->announced)) &&
        (!sdo->block.crc || agrees(sdo, CV_ABORT_CRC, "CRC", cv_get_le(&end[1], 2),
                                   cv_block_crc(bytes_of(sdo), size)))) {
        sdo->request = cv_sdo_frame(sdo->request.id, CV_BLOCK_RECEIVER | CV_BLOCK_END, 0, 0);
        sdo->turn = CV_SDO_TELL;
    }
}

bool cv_block_take_answer(cv_sdo *sdo, const cv_frame *answer)
{
    const cv_block_phase phase = sdo->block.phase;
    const uint8_t first = answer->data[0];
    /* A last segment has the specifier of an abort, but never the sequence number 0. */
    const bool is_segment = phase == CV_BLOCK_SEGMENTS && !sdo->is_write;
    const uint8_t specifier = is_segment ? first : first & CV_SDO_SPECIFIER;
    sdo->turn = CV_SDO_ASK;
    if (phase == CV_BLOCK_INITIATION && !sdo->is_write && specifier == CV_SDO_UPLOAD_ANSWER) {
        *sdo = cv_sdo_upload(sdo->request.id, sdo->address);
        sdo->block.switched = true;
        return false;
    }
    if (specifier == CV_SDO_ABORT) {
        return false;
    }
    if (phase == CV_BLOCK_INITIATION) {
        take_initiation(sdo, answer);
    } else if (phase == CV_BLOCK_SEGMENTS) {
        (is_segment ? take_segment : take_acknowledgement)(sdo, answer->data);
    } else if (!sdo->is_write) {
        take_end(sdo, answer->data);
    } else if (agrees(sdo, CV_ABORT_COMMAND, "command byte in the confirmation", first,
                      CV_BLOCK_RECEIVER | CV_BLOCK_END)) {
        sdo->status = CV_SDO_DONE;
    }
    return true;
}
