/* Telling frames apart, for the hooks of defects. */
#include "suites/defects/faulty.h"

bool cv_is_on(const cv_faulty *node, const cv_frame *frame, uint32_t base)
{
    return frame->id == base + node->node_id && (frame->flags & CV_FRAME_EXTENDED) == 0;
}

bool cv_is_remote(const cv_frame *frame)
{
    return (frame->flags & CV_FRAME_REMOTE) != 0;
}

bool cv_is_command(const cv_faulty *node, const cv_frame *frame, uint8_t command)
{
    return frame->id == CV_ID_NMT && frame->flags == 0 && frame->length == 2 &&
           frame->data[0] == command && (frame->data[1] == node->node_id || frame->data[1] == 0);
}

bool cv_is_boot_up(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_on(node, frame, CV_ID_ERROR_CONTROL) && !cv_is_remote(frame) &&
           frame->data[0] == CV_BOOT_UP;
}

bool cv_is_state_report(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_on(node, frame, CV_ID_ERROR_CONTROL) && !cv_is_remote(frame) &&
           frame->data[0] != CV_BOOT_UP;
}

bool cv_is_error_emcy(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_on(node, frame, CV_ID_EMCY) && frame->data[1] != 0;
}

bool cv_is_tpdo(const cv_faulty *node, const cv_frame *frame)
{
    return frame->id > CV_ID_TPDO1 && frame->id < CV_ID_ERROR_CONTROL &&
           !cv_is_on(node, frame, CV_ID_SDO_ANSWER);
}

bool cv_is_request(const cv_faulty *node, const cv_frame *frame, uint8_t specifier)
{
    return cv_is_on(node, frame, CV_ID_SDO_REQUEST) && !cv_is_remote(frame) &&
           (frame->data[0] & CV_SDO_SPECIFIER) == specifier;
}

bool cv_is_answer(const cv_faulty *node, const cv_frame *frame, uint8_t specifier)
{
    return cv_is_on(node, frame, CV_ID_SDO_ANSWER) &&
           (frame->data[0] & CV_SDO_SPECIFIER) == specifier;
}

bool cv_is_abort_with(const cv_faulty *node, const cv_frame *frame, uint32_t code)
{
    return cv_is_answer(node, frame, CV_SDO_ABORT) && cv_sdo_frame_value(frame) == code;
}

bool cv_is_value_of(const cv_faulty *node, const cv_frame *frame, cv_address address)
{
    return cv_is_answer(node, frame, CV_SDO_UPLOAD_ANSWER) &&
           (frame->data[0] & CV_SDO_EXPEDITED) != 0 && cv_sdo_frame_address(frame) == address;
}

bool cv_swap_abort(const cv_faulty *node, cv_frame *frame, uint32_t from, uint32_t to)
{
    if (cv_is_abort_with(node, frame, from)) {
        cv_put_le(&frame->data[4], 4, to);
    }
    return true;
}

void cv_feign_success(const cv_faulty *node, cv_frame *frame)
{
    const uint32_t id = CV_ID_SDO_ANSWER + (uint32_t)node->node_id;
    const cv_address address = cv_sdo_frame_address(&node->request);
    const uint8_t toggle = node->request.data[0] & CV_SDO_TOGGLE;
    switch (node->request.data[0] & CV_SDO_SPECIFIER) {
    case CV_SDO_DOWNLOAD:
        *frame = cv_sdo_frame(id, CV_SDO_DOWNLOAD_ANSWER, address, 0);
        break;
    case CV_SDO_UPLOAD:
        *frame = cv_sdo_frame(id, CV_SDO_UPLOAD_ANSWER | CV_SDO_EXPEDITED, address, 0);
        break;
    case CV_SDO_DOWNLOAD_SEGMENT:
        *frame = cv_sdo_frame(id, CV_SDO_DOWNLOAD_SEGMENT_ANSWER | toggle, 0, 0);
        break;
    default:
        *frame = cv_sdo_frame(id, CV_SDO_UPLOAD_SEGMENT_ANSWER | CV_SDO_LAST | toggle, 0, 0);
    }
}

void cv_emit_kept(cv_faulty *node)
{
    cv_faulty_emit(node, &node->kept[0], 0);
}

static int parameter_of(cv_address address, unsigned first_index)
{
    return cv_index_of(address) - first_index < CV_PDO_LIMIT ? cv_sub_of(address) : -1;
}

int cv_tpdo_parameter(cv_address address)
{
    return parameter_of(address, CV_INDEX_TPDO);
}

int cv_rpdo_parameter(cv_address address)
{
    return parameter_of(address, CV_INDEX_RPDO);
}

bool cv_move_cob_id(cv_faulty *node, const cv_frame *frame, cv_address address, uint32_t off)
{
    const uint32_t cob_id = cv_sdo_frame_value(frame);
    if (!cv_is_request(node, frame, CV_SDO_DOWNLOAD) || cv_sdo_frame_address(frame) != address ||
        node->state == CV_STOPPED || (cob_id & CV_ID_MASK) == (off & CV_ID_MASK) ||
        cv_id_is_restricted(cob_id & CV_ID_MASK) || (cob_id & CV_COB_ID_EXTENDED) != 0) {
        return true;
    }
    cv_faulty_poke(node, address, off, 4);
    cv_faulty_poke(node, address, cob_id, 4);
    cv_frame answer;
    cv_feign_success(node, &answer);
    cv_faulty_emit(node, &answer, 2 * CV_MS);
    return false;
}
