#include "harness/master/sdo.h"

#include <stdio.h>
#include <string.h>

#include "harness/base/bytes.h"
#include "harness/canopen/canopen.h"
#include "harness/canopen/objects.h"
#include "harness/master/sdo_block.h"

/* CiA 301 does not forbid a segment without data, so a server may send some while it fetches more.
 */
enum {
    MOST_EMPTY_SEGMENTS = 16
};

cv_frame cv_sdo_frame(uint32_t id, uint8_t command, cv_address address, uint32_t value)
{
    cv_frame frame = {.id = id, .length = 8, .data = {command}};
    cv_put_le(&frame.data[1], 2, cv_index_of(address));
    frame.data[3] = cv_sub_of(address);
    cv_put_le(&frame.data[4], 4, value);
    return frame;
}

cv_address cv_sdo_frame_address(const cv_frame *frame)
{
    return CV_AT(cv_get_le(&frame->data[1], 2), frame->data[3]);
}

uint32_t cv_sdo_frame_value(const cv_frame *frame)
{
    return (uint32_t)cv_get_le(&frame->data[4], 4);
}

cv_frame cv_sdo_segment(uint32_t id, uint8_t flags, const uint8_t *bytes, size_t size)
{
    cv_frame frame = {.id = id, .length = 8};
    frame.data[0] = (uint8_t)(flags | (CV_SDO_SEGMENT_BYTES - size) << 1);
    memcpy(&frame.data[1], bytes, size);
    return frame;
}

cv_sdo cv_sdo_upload(uint32_t id, cv_address address)
{
    return (cv_sdo){.address = address, .request = cv_sdo_frame(id, CV_SDO_UPLOAD, address, 0)};
}

cv_sdo cv_sdo_download(uint32_t id, cv_address address, const uint8_t *bytes, size_t size,
                       unsigned manner)
{
    cv_sdo sdo = {
        .is_write = true,
        .address = address,
        .expedited = size >= 1 && size <= 4 && (manner & CV_SDO_IN_SEGMENTS) == 0,
        .sized = (manner & CV_SDO_WITHOUT_SIZE) == 0,
    };
    cv_text_append(&sdo.data, (const char *)bytes, size);
    uint8_t command = CV_SDO_DOWNLOAD | (sdo.sized ? CV_SDO_SIZED : 0);
    uint64_t value = sdo.sized ? size : 0;
    if (sdo.expedited) {
        command |= (uint8_t)(CV_SDO_EXPEDITED | (sdo.sized ? (4 - size) << 2 : 0));
        value = cv_get_le(bytes, size);
    }
    sdo.request = cv_sdo_frame(id, command, address, (uint32_t)value);
    return sdo;
}

static void give_up(cv_sdo *sdo, cv_sdo_status status, uint32_t code)
{
    sdo->status = status;
    sdo->request = cv_sdo_frame(sdo->request.id, CV_SDO_ABORT, sdo->address, code);
}

void cv_sdo_reject(cv_sdo *sdo, uint32_t code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sdo->violation, sizeof sdo->violation, format, arguments);
    va_end(arguments);
    give_up(sdo, CV_SDO_VIOLATION, code);
}

void cv_sdo_time_out(cv_sdo *sdo)
{
    give_up(sdo, CV_SDO_TIMEOUT, CV_ABORT_TIMEOUT);
}

size_t cv_sdo_upload_limit(const cv_sdo *sdo)
{
    return sdo->sized || sdo->unsized_limit == 0 ? CV_LARGEST_UPLOAD : sdo->unsized_limit;
}

static void request_upload_segment(cv_sdo *sdo)
{
    sdo->request = cv_sdo_frame(sdo->request.id, CV_SDO_UPLOAD_SEGMENT | sdo->toggle, 0, 0);
}

static void upload_initiated(cv_sdo *sdo, const cv_frame *answer)
{
    sdo->expedited = (answer->data[0] & CV_SDO_EXPEDITED) != 0;
    sdo->sized = (answer->data[0] & CV_SDO_SIZED) != 0;
    if (sdo->expedited) {
        const size_t unused = sdo->sized ? (answer->data[0] >> 2) & 3U : 0;
        cv_text_append(&sdo->data, (const char *)&answer->data[4], 4 - unused);
        sdo->status = CV_SDO_DONE;
    } else {
        sdo->announced = cv_sdo_frame_value(answer);
        request_upload_segment(sdo);
    }
}

static void segment_uploaded(cv_sdo *sdo, const cv_frame *answer)
{
    const size_t unused = (answer->data[0] >> 1) & 7U;
    const bool last = (answer->data[0] & CV_SDO_LAST) != 0;
    cv_text_append(&sdo->data, (const char *)&answer->data[1], CV_SDO_SEGMENT_BYTES - unused);
    sdo->offset += CV_SDO_SEGMENT_BYTES;
    sdo->empty_segments = unused == CV_SDO_SEGMENT_BYTES ? sdo->empty_segments + 1 : 0;
    const size_t size = sdo->data.length;
    if (sdo->sized && (last ? size != sdo->announced : size > sdo->announced)) {
        cv_sdo_reject(sdo, CV_ABORT_LENGTH, "it announces %zu bytes and sends %zu", sdo->announced,
                      size);
    } else if (last) {
        sdo->status = CV_SDO_DONE;
    } else if (sdo->empty_segments == MOST_EMPTY_SEGMENTS) {
        cv_sdo_reject(sdo, CV_ABORT_GENERAL,
                      "it does not end: %zu bytes, then %d empty segments, and none has the c bit",
                      size, MOST_EMPTY_SEGMENTS);
    } else if (sdo->offset > cv_sdo_upload_limit(sdo)) {
        cv_sdo_reject(sdo, CV_ABORT_OUT_OF_MEMORY, "it has not ended after %zu bytes", size);
    } else {
        request_upload_segment(sdo);
    }
}

static void download_next(cv_sdo *sdo, bool finished)
{
    if (finished) {
        sdo->status = CV_SDO_DONE;
        return;
    }
    const size_t size = cv_min(sdo->data.length - sdo->offset, CV_SDO_SEGMENT_BYTES);
    const uint8_t *bytes = (const uint8_t *)cv_text_string(&sdo->data) + sdo->offset;
    sdo->offset += size;
    const uint8_t last = sdo->offset == sdo->data.length ? CV_SDO_LAST : 0;
    sdo->request = cv_sdo_segment(sdo->request.id, sdo->toggle | last, bytes, size);
}

static void take_initiation(cv_sdo *sdo, uint8_t asked, const cv_frame *answer)
{
    const cv_address named = cv_sdo_frame_address(answer);
    if (named != sdo->address) {
        cv_sdo_reject(sdo, CV_ABORT_GENERAL, "the answer names " CV_ADDRESS_FORMAT,
                      CV_ADDRESS_PARTS(named));
        return;
    }
    sdo->accepted = true;
    if (asked == CV_SDO_UPLOAD) {
        upload_initiated(sdo, answer);
    } else {
        download_next(sdo, sdo->expedited);
    }
}

static void take_segment(cv_sdo *sdo, uint8_t asked, const cv_frame *answer)
{
    if ((answer->data[0] & CV_SDO_TOGGLE) != sdo->toggle) {
        cv_sdo_reject(sdo, CV_ABORT_TOGGLE, "the answer's toggle bit differs from the request's");
        return;
    }
    sdo->toggle ^= CV_SDO_TOGGLE;
    if (asked == CV_SDO_UPLOAD_SEGMENT) {
        segment_uploaded(sdo, answer);
    } else {
        download_next(sdo, (sdo->request.data[0] & CV_SDO_LAST) != 0);
    }
}

/* The form of the frame, its length and its reserved bits, is left to those who judge traffic. */
void cv_sdo_take_answer(cv_sdo *sdo, const cv_frame *answer)
{
    static const uint8_t answer_to[] = {CV_SDO_DOWNLOAD_SEGMENT_ANSWER, CV_SDO_DOWNLOAD_ANSWER,
                                        CV_SDO_UPLOAD_ANSWER, CV_SDO_UPLOAD_SEGMENT_ANSWER};
    if (sdo->block.phase != CV_NO_BLOCKS && cv_block_take_answer(sdo, answer)) {
        return;
    }
    const uint8_t asked = sdo->request.data[0] & CV_SDO_SPECIFIER;
    const uint8_t answered = answer->data[0] & CV_SDO_SPECIFIER;
    if ((answer->flags & CV_FRAME_REMOTE) != 0 || answer->length == 0) {
        cv_sdo_reject(sdo, CV_ABORT_COMMAND, "the answer carries no data");
    } else if (answered == CV_SDO_ABORT) {
        sdo->status = CV_SDO_ABORTED;
        sdo->abort_code = cv_sdo_frame_value(answer);
        sdo->abort_address = cv_sdo_frame_address(answer);
    } else if (answered != answer_to[(asked >> 5) & 3U]) {
        cv_sdo_reject(sdo, CV_ABORT_COMMAND, "command byte %02Xh does not answer %02Xh",
                      answer->data[0], sdo->request.data[0]);
    } else if (asked == CV_SDO_UPLOAD || asked == CV_SDO_DOWNLOAD) {
        take_initiation(sdo, asked, answer);
    } else {
        take_segment(sdo, asked, answer);
    }
}

uint64_t cv_sdo_number(const cv_sdo *sdo)
{
    return cv_get_le((const uint8_t *)sdo->data.data, sdo->data.length);
}

uint64_t cv_sdo_usual_timeout_ns(cv_address address)
{
    return cv_is_storage(address) ? 10 * CV_SECOND : CV_SECOND;
}
