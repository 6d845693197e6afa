#include "harness/trace/decode.h"

#include <time.h>

#include "harness/base/bytes.h"

typedef struct {
    uint16_t first;
    uint16_t last;
    const char *name;
} named_range;

static const named_range lss_services[] = {
    {0x04, 0x04, "switch state global"},
    {0x11, 0x11, "configure node-ID"},
    {0x13, 0x13, "configure bit timing"},
    {0x15, 0x15, "activate bit timing"},
    {0x17, 0x17, "store configuration"},
    {0x40, 0x44, "switch state selective"},
    {0x46, 0x4B, "identify remote slave"},
    {0x4C, 0x4C, "identify non-configured remote slave"},
    {0x4F, 0x4F, "identify slave"},
    {0x50, 0x50, "identify non-configured slave"},
    {0x51, 0x51, "fastscan"},
    {0x5A, 0x5A, "inquire vendor-ID"},
    {0x5B, 0x5B, "inquire product code"},
    {0x5C, 0x5C, "inquire revision number"},
    {0x5D, 0x5D, "inquire serial number"},
    {0x5E, 0x5E, "inquire node-ID"},
    {0x00, 0xFF, "undefined command"},
};

/* Every table ends with a range that takes all. */
static const char *name_in(const named_range *table, unsigned number)
{
    while (number < table->first || number > table->last) {
        table++;
    }
    return table->name;
}

static bool has_length(const cv_frame *frame, unsigned length, cv_text *words)
{
    if (frame->length != length) {
        cv_text_printf(words, "%u bytes instead of %u", frame->length, length);
    }
    return frame->length == length;
}

static void decode_nmt(const cv_frame *frame, cv_text *words)
{
    cv_text_printf(words, "NMT: ");
    if (!has_length(frame, 2, words)) {
        return;
    }
    cv_text_printf(words, "%s, ", cv_nmt_command_name(frame->data[0]));
    if (frame->data[1] == 0) {
        cv_text_printf(words, "all nodes");
    } else {
        cv_text_printf(words, "node %u", frame->data[1]);
    }
}

static void decode_sync(const cv_frame *frame, cv_text *words)
{
    cv_text_printf(words, "SYNC");
    if (frame->length == 1) {
        cv_text_printf(words, ": counter %u", frame->data[0]);
    } else if (frame->length > 1) {
        cv_text_printf(words, ": %u bytes instead of 0 or 1", frame->length);
    }
}

static void decode_time(const cv_frame *frame, cv_text *words)
{
    const uint64_t days_from_1970_to_1984 = 5113;
    cv_text_printf(words, "TIME: ");
    if (!has_length(frame, 6, words)) {
        return;
    }
    const uint64_t time_ms = cv_get_le(frame->data, 4) & cv_mask(28);
    const uint64_t days = days_from_1970_to_1984 + cv_get_le(&frame->data[4], 2);
    const time_t seconds = (time_t)(days * 86400 + time_ms / 1000);
    struct tm date = {0};
    gmtime_r(&seconds, &date);
    cv_text_printf(words, "%d-%02d-%02d %02d:%02d:%02d.%03u", date.tm_year + 1900, date.tm_mon + 1,
                   date.tm_mday, date.tm_hour, date.tm_min, date.tm_sec,
                   (unsigned)(time_ms % 1000));
}

static void decode_emergency(const cv_frame *frame, unsigned node_id, cv_text *words)
{
    if (frame->length == 0) {
        cv_text_printf(words, "empty EMCY: in CiA 301 version 3, the boot-up of %u", node_id);
        return;
    }
    cv_text_printf(words, "EMCY %u: ", node_id);
    if (has_length(frame, 8, words)) {
        const unsigned code = (unsigned)cv_get_le(frame->data, 2);
        cv_text_printf(words, "%04Xh, %s, register %02Xh", code, cv_emcy_name((uint16_t)code),
                       frame->data[2]);
    }
}

static void decode_pdo(const cv_frame *frame, unsigned node_id, cv_text *words)
{
    const unsigned offset = frame->id - node_id - CV_ID_TPDO1;
    cv_text_printf(words, "%cPDO%u of node %u%s", offset % CV_ID_PDO_STEP == 0 ? 'T' : 'R',
                   offset / CV_ID_PDO_STEP + 1, node_id,
                   (frame->flags & CV_FRAME_REMOTE) != 0 ? ": remote request" : "");
}

static void decode_sdo(cv_decoder *decoder, const cv_frame *frame, unsigned node_id, cv_text *words)
{
    const bool request = frame->id - node_id == CV_ID_SDO_REQUEST;
    const bool described = decoder->dictionary != NULL && decoder->dictionary->node_id == node_id;
    cv_text_printf(words, "SDO %s %u: ", request ? "to" : "from", node_id);
    cv_decode_sdo(&decoder->channels[node_id], request ? CV_SDO_CLIENT : CV_SDO_SERVER, frame,
                  described ? decoder->dictionary : NULL, words);
}

static void decode_error_control(cv_decoder *decoder, const cv_frame *frame, unsigned node_id,
                                 cv_text *words)
{
    const bool asked = decoder->guarded[node_id];
    const uint8_t byte = frame->data[0];
    decoder->guarded[node_id] = (frame->flags & CV_FRAME_REMOTE) != 0;
    if (decoder->guarded[node_id]) {
        cv_text_printf(words, "guard request to %u", node_id);
    } else if (frame->length != 1) {
        cv_text_printf(words, "error control of %u: %u bytes instead of 1", node_id, frame->length);
    } else if (byte == CV_BOOT_UP) {
        decoder->channels[node_id] = (cv_sdo_channel){0};
        cv_text_printf(words, "boot-up of %u", node_id);
    } else if (asked || (byte & CV_GUARD_TOGGLE) != 0) {
        cv_text_printf(words, "guard reply of %u: %s, toggle %d", node_id,
                       cv_state_name(byte & CV_STATE_MASK), (byte & CV_GUARD_TOGGLE) != 0);
    } else {
        cv_text_printf(words, "heartbeat of %u: %s", node_id, cv_state_name(byte));
    }
}

static void decode_lss(const cv_frame *frame, cv_text *words)
{
    cv_text_printf(words, "LSS %s: ", frame->id == CV_ID_LSS_REQUEST ? "request" : "answer");
    if (has_length(frame, 8, words)) {
        cv_text_printf(words, "%s", name_in(lss_services, frame->data[0]));
    }
}

void cv_decode(cv_decoder *decoder, const cv_frame *frame, cv_text *words)
{
    const unsigned node_id = frame->id & CV_HIGHEST_NODE_ID;
    const uint32_t service = node_id != 0 ? frame->id - node_id : CV_ID_NMT;
    if ((frame->flags & CV_FRAME_EXTENDED) != 0) {
        cv_text_printf(words, "29-bit identifier");
    } else if (service == CV_ID_ERROR_CONTROL) {
        decode_error_control(decoder, frame, node_id, words);
    } else if (service >= CV_ID_TPDO1 && service < CV_ID_SDO_ANSWER) {
        decode_pdo(frame, node_id, words);
    } else if ((frame->flags & CV_FRAME_REMOTE) != 0) {
        cv_text_printf(words, "remote request");
    } else if (service == CV_ID_SDO_REQUEST || service == CV_ID_SDO_ANSWER) {
        decode_sdo(decoder, frame, node_id, words);
    } else if (service == CV_ID_EMCY) {
        decode_emergency(frame, node_id, words);
    } else if (frame->id == CV_ID_NMT) {
        decode_nmt(frame, words);
    } else if (frame->id == CV_ID_SYNC) {
        decode_sync(frame, words);
    } else if (frame->id == CV_ID_TIME) {
        decode_time(frame, words);
    } else if (frame->id == CV_ID_LSS_REQUEST || frame->id == CV_ID_LSS_ANSWER) {
        decode_lss(frame, words);
    } else {
        cv_text_printf(words, CV_NOT_PREDEFINED);
    }
}
