/* Faults of the SDO server in segmented transfers. */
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

static bool count_terminator(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_SDO_ANSWER) &&
        frame->data[0] == (CV_SDO_UPLOAD_ANSWER | CV_SDO_SIZED)) {
        cv_put_le(&frame->data[4], 4, cv_sdo_frame_value(frame) + 1);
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
     "sdo.server-timeout", "cia401", .outbound = misname_timeout},
    {"sdo-timeout-for-whole-transfer", "The server gives an upload 400 ms in all",
     "sdo.timeout-restarts-with-segment", "cia401", .outbound = time_whole_transfer,
     .timer = cv_emit_kept, .only_warns = true},
    {"sdo-size-counts-terminator", "A segmented upload announces one byte more than it sends",
     "sdo.segmented-upload", .outbound = count_terminator},
    {"sdo-segments-big-endian", "The first two bytes of a downloaded segment are swapped",
     "sdo.segmented-download", .inbound = swap_segment_bytes},
    {"sdo-full-last-segment-cut", "An upload of a multiple of seven bytes ends in a zero",
     "sdo.segmented-sizes", "cia401", .outbound = cut_full_last_segment},
};

CV_DEFECTS(sdo_segments, defects);
