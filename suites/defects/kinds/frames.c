/* Faults in the form of frames, and frames that should not be there at all. */
#include "suites/defects/faulty.h"

static bool trim_confirmation(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_DOWNLOAD_ANSWER)) {
        frame->length = 4;
    }
    return true;
}

static bool overflow_size(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_SERIAL_NUMBER)) {
        frame->data[0] = 0x53;
    }
    return true;
}

static bool echo_value(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_DOWNLOAD_ANSWER) &&
        cv_sdo_frame_address(frame) == cv_sdo_frame_address(&node->request)) {
        cv_put_le(frame->data + 4, 4, cv_sdo_frame_value(&node->request));
    }
    return true;
}

static bool answer_twice(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_DEVICE_TYPE)) {
        cv_faulty_emit(node, frame, CV_MS);
    }
    return true;
}

static bool omit_abort_code(cv_faulty *node, cv_frame *frame)
{
    return cv_swap_abort(node, frame, CV_ABORT_NO_SUB_INDEX, 0);
}

static bool pad_report(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_state_report(node, frame)) {
        frame->length = 2;
    }
    return true;
}

static bool trim_emcy(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_EMCY)) {
        frame->length = 3;
    }
    return true;
}

/* Sends another frame after each report of the state. */
static bool add_to_report(cv_faulty *node, const cv_frame *frame, uint8_t state, cv_frame other)
{
    if (cv_is_state_report(node, frame) && (frame->data[0] & CV_STATE_MASK) == state) {
        cv_faulty_emit(node, &other, CV_MS);
    }
    return true;
}

static bool publish_early(cv_faulty *node, cv_frame *frame)
{
    return add_to_report(node, frame, CV_PRE_OPERATIONAL,
                         (cv_frame){.id = CV_ID_TPDO1 + (uint32_t)node->node_id, .length = 1});
}

static cv_frame error_reset(const cv_faulty *node)
{
    return (cv_frame){.id = CV_ID_EMCY + (uint32_t)node->node_id, .length = 8};
}

static bool report_while_stopped(cv_faulty *node, cv_frame *frame)
{
    return add_to_report(node, frame, CV_STOPPED, error_reset(node));
}

static bool send_debug_frame(cv_faulty *node, cv_frame *frame)
{
    return add_to_report(node, frame, CV_OPERATIONAL, (cv_frame){0x6F0, 0, 3, {'r', 'u', 'n'}});
}

static bool leave_remote_bit(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_tpdo(node, frame)) {
        frame->flags |= CV_FRAME_REMOTE;
    }
    return true;
}

static bool report_before_boot_up(cv_faulty *node, cv_frame *frame)
{
    if (!cv_is_boot_up(node, frame)) {
        return true;
    }
    const cv_frame emcy = error_reset(node);
    cv_faulty_emit(node, &emcy, 99 * CV_MS);
    cv_faulty_emit(node, frame, 100 * CV_MS);
    return false;
}

static bool crash_on_missing_entry(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, CV_ABORT_NO_SUB_INDEX)) {
        cv_faulty_command(node, CV_NMT_RESET_COMMUNICATION, 0);
    }
    return true;
}

static const cv_defect defects[] = {
    {"sdo-confirmation-trimmed", "A download is confirmed with only four bytes",
     "frames.sdo-length", .outbound = trim_confirmation},
    {"sdo-size-overflows", "The serial number is empty, and is uploaded with the command byte 53h",
     "frames.sdo-command-legal", .outbound = overflow_size},
    {"sdo-confirmation-echoes", "A download's confirmation repeats the value in its reserved bytes",
     "frames.sdo-reserved-zero", "cia401", .outbound = echo_value},
    {"sdo-device-type-sent-twice", "A read of the device type is answered twice",
     "frames.sdo-answer-requested,sdo.answers-once", .outbound = answer_twice},
    {"sdo-abort-without-code", "A missing sub-index is refused with the abort code 0",
     "frames.abort-has-code,sdo.abort-absent-sub-index", .outbound = omit_abort_code},
    {"state-report-padded", "Heartbeats and guarding answers have two bytes",
     "frames.error-control-form,guarding.request-answered", .outbound = pad_report},
    {"emcy-trimmed", "An EMCY ends after the error register", "frames.emcy-length,emcy.form",
     .outbound = trim_emcy},
    {"tpdo-follows-heartbeat", "TPDO 1 follows each state report in Pre-operational",
     "frames.pdo-only-operational", .outbound = publish_early},
    {"emcy-repeated-while-stopped", "A stopped node keeps sending EMCYs", "frames.stopped-silent",
     .outbound = report_while_stopped},
    {"debug-frames-left-in", "The running node sends debugging text on 6F0h",
     "frames.own-identifiers", .outbound = send_debug_frame},
    {"tpdo-sent-as-remote", "TPDOs go out with the remote bit set", "frames.data-not-remote",
     .outbound = leave_remote_bit},
    {"emcy-before-boot-up", "The node takes 100 ms to boot, and sends an EMCY before its boot-up",
     "frames.boot-up-first", .outbound = report_before_boot_up, .only_warns = true},
    {"restarts-on-missing-entry", "The node restarts after it has refused a missing sub-index",
     "frames.boot-up-has-cause", .outbound = crash_on_missing_entry},
};

CV_DEFECTS(frames, defects);
