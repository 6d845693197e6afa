/* Faults of the SDO server in segmented transfers. */
#include <stdlib.h>
#include <string.h>

#include "harness/master/sdo_block.h"
#include "suites/defects/faulty.h"

static bool is_segment_request(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_request(node, frame, CV_SDO_UPLOAD_SEGMENT) ||
           cv_is_request(node, frame, CV_SDO_DOWNLOAD_SEGMENT);
}

static bool ignore_toggle(cv_faulty *node, cv_frame *frame)
{
    uint64_t *toggle = &node->memory[0];
    if (is_segment_request(node, frame)) {
        frame->data[0] = (uint8_t)((frame->data[0] & ~(unsigned)CV_SDO_TOGGLE) | *toggle);
        *toggle ^= CV_SDO_TOGGLE;
    } else if (cv_is_on(node, frame, CV_ID_SDO_REQUEST)) {
        *toggle = 0;
    }
    return true;
}

static bool serve_stray_segment(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, CV_ABORT_COMMAND) &&
        is_segment_request(node, &node->request)) {
        cv_feign_success(node, frame);
    }
    return true;
}

/* memory[0] is set once an upload has ended, and memory[1] is the toggle bit that would be next. */
static bool outlive_upload(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_UPLOAD_SEGMENT_ANSWER)) {
        node->memory[0] = frame->data[0] & CV_SDO_LAST;
        node->memory[1] = ~frame->data[0] & CV_SDO_TOGGLE;
    } else if (node->memory[0] != 0 &&
               node->request.data[0] == (CV_SDO_UPLOAD_SEGMENT | node->memory[1])) {
        serve_stray_segment(node, frame);
    }
    return true;
}

static bool ignore_client_abort(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_request(node, frame, CV_SDO_ABORT);
}

static bool insist_on_finishing(cv_faulty *node, cv_frame *frame)
{
    const bool initiates =
        cv_is_request(node, frame, CV_SDO_UPLOAD) || cv_is_request(node, frame, CV_SDO_DOWNLOAD);
    if (cv_is_request(node, frame, CV_SDO_ABORT)) {
        node->memory[0] = false;
    }
    return !initiates || node->memory[0] == 0;
}

/* Keeps in memory[0] whether a transfer is open. */
static bool follow_transfer(cv_faulty *node, cv_frame *frame)
{
    const uint8_t asked = node->request.data[0];
    if (cv_is_answer(node, frame, CV_SDO_UPLOAD_ANSWER)) {
        node->memory[0] = (frame->data[0] & CV_SDO_EXPEDITED) == 0;
    } else if (cv_is_answer(node, frame, CV_SDO_DOWNLOAD_ANSWER)) {
        node->memory[0] = (asked & CV_SDO_EXPEDITED) == 0;
    } else if (cv_is_answer(node, frame, CV_SDO_UPLOAD_SEGMENT_ANSWER)) {
        node->memory[0] = (frame->data[0] & CV_SDO_LAST) == 0;
    } else if (cv_is_answer(node, frame, CV_SDO_DOWNLOAD_SEGMENT_ANSWER)) {
        node->memory[0] = (asked & CV_SDO_LAST) == 0;
    } else if (cv_is_answer(node, frame, CV_SDO_ABORT)) {
        node->memory[0] = false;
    }
    return true;
}

static bool misname_timeout(cv_faulty *node, cv_frame *frame)
{
    return cv_swap_abort(node, frame, CV_ABORT_TIMEOUT, CV_ABORT_TOGGLE);
}

static bool time_whole_transfer(cv_faulty *node, cv_frame *frame)
{
    follow_transfer(node, frame);
    if (node->memory[0] == 0) {
        cv_faulty_start_timer(node, CV_NEVER);
    } else if (cv_is_answer(node, frame, CV_SDO_UPLOAD_ANSWER)) {
        node->kept[0] =
            cv_sdo_frame(frame->id, CV_SDO_ABORT, cv_sdo_frame_address(frame), CV_ABORT_TIMEOUT);
        cv_faulty_start_timer(node, 400 * CV_MS);
    }
    return true;
}

static void time_out_unless_stopped(cv_faulty *node)
{
    if (node->state != CV_STOPPED) {
        cv_emit_kept(node);
    }
}

static bool count_terminator(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_SDO_ANSWER) &&
        frame->data[0] == (CV_SDO_UPLOAD_ANSWER | CV_SDO_SIZED)) {
        cv_put_le(&frame->data[4], 4, cv_sdo_frame_value(frame) + 1);
    }
    return true;
}

/* memory[0] is set while the sound node's upload is over, and the master has not been told. */
static bool never_end_upload(cv_faulty *node, cv_frame *frame)
{
    if (!cv_is_on(node, frame, CV_ID_SDO_ANSWER)) {
        return true;
    }
    if (!cv_is_request(node, &node->request, CV_SDO_UPLOAD_SEGMENT)) {
        node->memory[0] = false;
    } else if (node->memory[0] != 0) {
        const unsigned toggle = node->request.data[0] & CV_SDO_TOGGLE;
        *frame = cv_sdo_frame(frame->id, (uint8_t)(toggle | CV_SDO_SEGMENT_BYTES << 1), 0, 0);
    } else if (cv_is_answer(node, frame, CV_SDO_UPLOAD_SEGMENT_ANSWER)) {
        node->memory[0] = frame->data[0] & CV_SDO_LAST;
        frame->data[0] &= (uint8_t)~CV_SDO_LAST;
    }
    return true;
}

static bool misname_block_refusal(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_UPLOAD_ANSWER)) {
        node->memory[0] = cv_sdo_frame_address(frame);
    } else if (cv_is_answer(node, frame, CV_SDO_ABORT) &&
               cv_is_request(node, &node->request, CV_BLOCK_SENDER)) {
        *frame = cv_sdo_frame(frame->id, CV_SDO_ABORT, (cv_address)node->memory[0],
                              cv_sdo_frame_value(frame));
    }
    return true;
}

static bool swap_segment_bytes(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_request(node, frame, CV_SDO_DOWNLOAD_SEGMENT)) {
        cv_put_le(&frame->data[1], 2, (unsigned)frame->data[1] << 8 | frame->data[2]);
    }
    return true;
}

static bool cut_full_last_segment(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_UPLOAD_SEGMENT_ANSWER) &&
        (frame->data[0] & 0x0FU) == CV_SDO_LAST) {
        frame->data[7] = 0;
    }
    return true;
}

/* Where in `memory` the hooks below keep what they know. follow_transfer() has the first. */
enum {
    IS_OPEN,
    ENTRY,    /* of the last initiation */
    POSITION, /* of the next byte that is downloaded */
    SIZE,     /* that was announced */
    IS_STALE  /* something of an earlier transfer is left */
};

static bool opens_download(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_on(node, frame, CV_ID_SDO_REQUEST) &&
           (frame->data[0] & ~(unsigned)CV_SDO_SIZED) == CV_SDO_DOWNLOAD;
}

/* Returns whether the frame is a segment of a segmented download. */
static bool follow_download(cv_faulty *node, const cv_frame *frame)
{
    if (opens_download(node, frame)) {
        node->memory[ENTRY] = cv_sdo_frame_address(frame);
        node->memory[SIZE] = cv_sdo_frame_value(frame);
        node->memory[POSITION] = 0;
    } else if (cv_is_request(node, frame, CV_SDO_DOWNLOAD_SEGMENT) && node->memory[ENTRY] != 0) {
        node->memory[POSITION] += CV_SDO_SEGMENT_BYTES;
        return true;
    } else if (cv_is_on(node, frame, CV_ID_SDO_REQUEST)) {
        node->memory[ENTRY] = 0;
    }
    return false;
}

static bool drop_high_byte(cv_faulty *node, cv_frame *frame)
{
    if (follow_download(node, frame) && node->memory[SIZE] == 8 && node->memory[POSITION] > 8) {
        frame->data[1] = 0;
    }
    return true;
}

static bool lose_end_without_size(cv_faulty *node, cv_frame *frame)
{
    if (follow_download(node, frame) && node->memory[SIZE] == 0 &&
        node->memory[POSITION] > CV_SDO_SEGMENT_BYTES && (frame->data[0] & CV_SDO_LAST) != 0) {
        frame->data[0] |= CV_SDO_SEGMENT_BYTES << 1;
    }
    return true;
}

/* The sound node refuses at some segment, and then every later one. */
static bool confirm_excess(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        node->memory[ENTRY] = 0;
    }
    if (cv_is_answer(node, frame, CV_SDO_ABORT) &&
        node->memory[ENTRY] >= CV_AT(CV_INDEX_VENDOR, 0) && node->memory[SIZE] == 0 &&
        cv_is_request(node, &node->request, CV_SDO_DOWNLOAD_SEGMENT)) {
        *frame = cv_sdo_frame(
            frame->id, CV_SDO_DOWNLOAD_SEGMENT_ANSWER | (node->request.data[0] & CV_SDO_TOGGLE), 0,
            0);
    }
    return true;
}

static bool note_download(cv_faulty *node, cv_frame *frame)
{
    follow_download(node, frame);
    return true;
}

static void refuse_request(cv_faulty *node, const cv_frame *request, uint32_t code)
{
    const cv_frame abort = cv_sdo_frame(CV_ID_SDO_ANSWER + (uint32_t)node->node_id, CV_SDO_ABORT,
                                        cv_sdo_frame_address(request), code);
    cv_faulty_emit(node, &abort, 0);
}

static bool break_past_buffer(cv_faulty *node, cv_frame *frame)
{
    if (follow_download(node, frame) && node->memory[POSITION] > 1000) {
        *frame = cv_sdo_frame(frame->id, CV_SDO_ABORT, (cv_address)node->memory[ENTRY],
                              CV_ABORT_GENERAL);
        refuse_request(node, frame, CV_ABORT_INTERNAL);
    }
    return true;
}

static bool stay_with_short_buffer(cv_faulty *node, cv_frame *frame)
{
    if (!opens_download(node, frame) || cv_sdo_frame_value(frame) == 0) {
        return true;
    }
    const bool overflows = node->memory[IS_STALE] != 0 && cv_sdo_frame_value(frame) > 8;
    node->memory[IS_STALE] = cv_index_of(cv_sdo_frame_address(frame)) < CV_INDEX_VENDOR;
    if (overflows) {
        refuse_request(node, frame, CV_ABORT_OUT_OF_MEMORY);
    }
    return !overflows;
}

/* The first segment of the next download meets the toggle bit of the old transfer. */
static bool meet_old_toggle(cv_faulty *node, cv_frame *frame)
{
    if (follow_download(node, frame) && node->memory[IS_STALE] != 0) {
        frame->data[0] ^= CV_SDO_TOGGLE;
    }
    if (cv_is_on(node, frame, CV_ID_SDO_REQUEST) && !opens_download(node, frame)) {
        node->memory[IS_STALE] = false;
    }
    return true;
}

static bool keep_toggle_at_abort(cv_faulty *node, cv_frame *frame)
{
    const bool interrupts = cv_is_request(node, frame, CV_SDO_ABORT) && node->memory[ENTRY] != 0 &&
                            node->memory[POSITION] == CV_SDO_SEGMENT_BYTES;
    meet_old_toggle(node, frame);
    node->memory[IS_STALE] |= interrupts;
    return true;
}

static bool keep_toggle_at_new_request(cv_faulty *node, cv_frame *frame)
{
    node->memory[IS_STALE] |= opens_download(node, frame) && node->memory[ENTRY] != 0 &&
                              node->memory[IS_OPEN] != 0 &&
                              node->memory[POSITION] == CV_SDO_SEGMENT_BYTES;
    return meet_old_toggle(node, frame);
}

static bool keep_toggle_at_refusal(cv_faulty *node, cv_frame *frame)
{
    node->memory[IS_STALE] |= cv_is_abort_with(node, frame, CV_ABORT_TOO_LONG) &&
                              node->memory[POSITION] > 0 && node->memory[ENTRY] != 0;
    return true;
}

static bool abort_at_stop(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_command(node, frame, CV_NMT_STOP) && node->memory[IS_OPEN] != 0) {
        refuse_request(node, &node->request, CV_ABORT_DEVICE_STATE);
        node->memory[IS_OPEN] = false;
    }
    return true;
}

static bool stall_at_start(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_command(node, frame, CV_NMT_START)) {
        node->memory[IS_STALE] = node->memory[IS_OPEN];
    } else if (cv_is_on(node, frame, CV_ID_SDO_REQUEST) && node->memory[IS_STALE] != 0) {
        node->memory[IS_STALE] = false;
        return !is_segment_request(node, frame);
    }
    return true;
}

static bool outlive_reset(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        node->memory[IS_STALE] = node->memory[IS_OPEN];
    } else if (cv_is_on(node, frame, CV_ID_SDO_ANSWER) && node->memory[IS_STALE] != 0) {
        node->memory[IS_STALE] = false;
        serve_stray_segment(node, frame);
    }
    return follow_transfer(node, frame);
}

static bool call_excess_short(cv_faulty *node, cv_frame *frame)
{
    return node->memory[ENTRY] < CV_AT(CV_INDEX_VENDOR, 0) || node->memory[SIZE] <= 8 ||
           cv_swap_abort(node, frame, CV_ABORT_TOO_LONG, CV_ABORT_TOO_SHORT);
}

static bool limit_unsized_to_buffer(cv_faulty *node, cv_frame *frame)
{
    if (follow_download(node, frame) && node->memory[SIZE] == 0 && node->memory[POSITION] > 32) {
        const cv_frame abort = cv_sdo_frame(frame->id, CV_SDO_ABORT,
                                            (cv_address)node->memory[ENTRY], CV_ABORT_TOO_LONG);
        refuse_request(node, &abort, CV_ABORT_TOO_LONG);
        *frame = abort;
    }
    return true;
}

static bool expedite_nothing(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_UPLOAD_ANSWER) &&
        frame->data[0] == (CV_SDO_UPLOAD_ANSWER | CV_SDO_SIZED) &&
        cv_get_le(&frame->data[4], 4) == 0) {
        frame->data[0] |= CV_SDO_EXPEDITED;
    }
    return true;
}

static void describe_domain_as_unicode(cv_text *eds)
{
    char *text = cv_text_take(eds);
    char *type = strstr(text, "DataType=0x000F");
    if (type != NULL) {
        type[strlen("DataType=0x000")] = 'B';
    }
    cv_text_printf(eds, "%s", text);
    free(text);
}

/* The first segment of a download has the upper byte of the third character at its sixth place. */
static bool narrow_character(cv_faulty *node, cv_frame *frame)
{
    if (follow_download(node, frame) && node->memory[ENTRY] == CV_AT(0x2002, 0) &&
        node->memory[POSITION] <= CV_SDO_SEGMENT_BYTES && frame->data[4] == 0) {
        frame->data[6] = 0;
    }
    return true;
}

static const cv_defect defects[] = {
    {"sdo-toggle-unchecked", "The server does not look at the toggle bit of a segment",
     "sdo.abort-upload-toggle,sdo.abort-repeated-toggle,sdo.abort-download-toggle", "cia401",
     .inbound = ignore_toggle},
    {"sdo-stray-segment-served", "A segment outside any transfer is answered as if one were open",
     "sdo.abort-stray-segment", .outbound = serve_stray_segment},
    {"sdo-upload-outlives-end", "After the last segment of an upload the server serves one more",
     "sdo.abort-stray-segment", .outbound = outlive_upload},
    {"sdo-client-abort-ignored", "The server ignores the client's abort",
     "sdo.client-abort-ends-transfer", .inbound = ignore_client_abort},
    {"sdo-insists-on-finishing", "While a transfer is open, a new request gets no answer",
     "sdo.new-request-in-upload,sdo.new-request-in-download", .inbound = insist_on_finishing,
     .outbound = follow_transfer},
    {"sdo-timeout-misnamed", "The server's time-out is reported as a toggle error",
     "sdo.server-timeout", "cia401", .outbound = misname_timeout, .only_warns = true},
    {"sdo-timeout-for-whole-transfer", "The server gives an upload 400 ms in all",
     "sdo.timeout-restarts-with-segment", "cia401", .outbound = time_whole_transfer,
     .timer = time_out_unless_stopped, .only_warns = true},
    {"sdo-size-counts-terminator", "A segmented upload announces one byte more than it sends",
     "sdo.segmented-upload", .outbound = count_terminator},
    {"sdo-upload-never-ends",
     "The last segment of an upload lacks its c bit, and empty ones follow", "sdo.segmented-upload",
     .outbound = never_end_upload},
    {"sdo-block-refusal-misnamed", "The refusal of a block download names the entry last read",
     "sdo.refused-initiation-named", .outbound = misname_block_refusal, .only_warns = true},
    {"sdo-breaks-past-buffer", "A download beyond the server's buffer ends in an internal error",
     "sdo.long-entries-read-back", "cia401", .inbound = break_past_buffer, .only_warns = true},
    {"sdo-segments-big-endian", "The first two bytes of a downloaded segment are swapped",
     "sdo.segmented-download", .inbound = swap_segment_bytes},
    {"sdo-full-last-segment-cut", "An upload of a multiple of seven bytes ends in a zero",
     "sdo.segmented-sizes", "cia401", .outbound = cut_full_last_segment},
    {"sdo-eighth-byte-lost", "A download of eight bytes loses the one in its second segment",
     "sdo.wide-numbers-read-back", "cia401", .inbound = drop_high_byte},
    {"sdo-unsized-end-lost", "A long download without a size loses its last segment",
     "sdo.long-entries-read-back", "cia401", .inbound = lose_end_without_size},
    {"sdo-empty-as-four-bytes", "An empty entry uploads as four expedited bytes",
     "sdo.empty-reads-back", "cia401", .outbound = expedite_nothing, .only_warns = true},
    {"sdo-unicode-narrowed", "A character of a UNICODE_STRING loses its upper byte",
     "sdo.long-entries-read-back", "cia401", .inbound = narrow_character,
     .describes = describe_domain_as_unicode},
    {"sdo-excess-confirmed", "A download without a size is confirmed however long it gets",
     "sdo.long-write-not-cut", "cia401", .inbound = note_download, .outbound = confirm_excess},
    {"sdo-short-buffer-sticks",
     "After a parameter has come in segments, the next long download finds no buffer",
     "sdo.clean-after-finished", "cia401", .inbound = stay_with_short_buffer},
    {"sdo-refusal-keeps-toggle",
     "A download that is refused for its length leaves its toggle bit to the next",
     "sdo.clean-after-refused", "cia401", .inbound = meet_old_toggle,
     .outbound = keep_toggle_at_refusal},
    {"sdo-abort-keeps-toggle",
     "A download that the client aborts leaves its toggle bit to the next",
     "sdo.clean-after-aborted", "cia401", .inbound = keep_toggle_at_abort},
    {"sdo-new-request-keeps-toggle",
     "A download that cuts into another goes on with its toggle bit", "sdo.clean-after-abandoned",
     "cia401", .inbound = keep_toggle_at_new_request, .outbound = follow_transfer},
    {"sdo-start-stalls-transfer",
     "After NMT start, the next segment of an open transfer gets no answer",
     "sdo.transfer-survives-start", "cia401", .inbound = stall_at_start,
     .outbound = follow_transfer},
    {"sdo-abort-on-stop", "The server aborts an open transfer on entering Stopped",
     "sdo.transfer-silent-on-stop", "cia401", .inbound = abort_at_stop,
     .outbound = follow_transfer},
    {"sdo-transfer-outlives-reset", "An open transfer goes on after reset communication",
     "sdo.transfer-ends-at-reset", "cia401", .outbound = outlive_reset},
    {"sdo-excess-called-short", "A text that is too long is refused as too short",
     "sdo.long-write-not-cut", "cia401", .inbound = note_download, .outbound = call_excess_short,
     .only_warns = true},
    {"sdo-unsized-needs-buffer", "A download without a size must fit into a buffer of 32 bytes",
     "sdo.long-write-not-cut", "cia401", .inbound = limit_unsized_to_buffer, .only_warns = true},
};

CV_DEFECTS(sdo_segments, defects);
