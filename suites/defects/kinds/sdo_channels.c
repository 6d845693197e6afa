/* Faults of further SDO servers, and in the parameters of an SDO client. */
#include "suites/defects/faulty.h"

enum {
    SECOND_SERVER = CV_INDEX_SDO_SERVER + 1
};

static bool copy_default_channel(cv_faulty *node, cv_frame *frame)
{
    for (uint8_t sub = 1; sub <= 2; sub++) {
        if (cv_is_value_of(node, frame, CV_AT(SECOND_SERVER, sub)) &&
            cv_sdo_frame_value(frame) == CV_COB_ID_INVALID) {
            cv_put_le(&frame->data[4], 4,
                      (sub == 1 ? CV_ID_SDO_REQUEST : CV_ID_SDO_ANSWER) + (uint32_t)node->node_id);
        }
    }
    return true;
}

static bool answer_on_default_channel(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == cv_faulty_written(node, CV_AT(SECOND_SERVER, 2), CV_COB_ID_INVALID)) {
        frame->id = CV_ID_SDO_ANSWER + (uint32_t)node->node_id;
    }
    return true;
}

static bool share_transfer_state(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == cv_faulty_written(node, CV_AT(SECOND_SERVER, 1), CV_COB_ID_INVALID)) {
        const cv_frame abort = cv_sdo_frame(CV_ID_SDO_REQUEST + (uint32_t)node->node_id,
                                            CV_SDO_ABORT, 0, CV_ABORT_GENERAL);
        cv_faulty_inject(node, &abort, 0);
    }
    return true;
}

/* memory[0] is the last identifier that was written to the entry. */
static void keep_over_reset(cv_faulty *node, const cv_frame *frame, cv_address address)
{
    if (!cv_is_boot_up(node, frame)) {
        node->memory[0] = cv_faulty_written(node, address, (uint32_t)node->memory[0]);
    } else if (node->memory[0] != 0) {
        cv_faulty_poke(node, address, (uint32_t)node->memory[0], 4);
    }
}

static bool keep_server(cv_faulty *node, cv_frame *frame)
{
    keep_over_reset(node, frame, CV_AT(SECOND_SERVER, 1));
    return true;
}

static bool keep_client(cv_faulty *node, cv_frame *frame)
{
    keep_over_reset(node, frame, CV_AT(CV_INDEX_SDO_CLIENT, 1));
    return true;
}

static bool close_client_at_boot(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        cv_faulty_poke(node, CV_AT(CV_INDEX_SDO_CLIENT, 1), CV_COB_ID_INVALID, 4);
    }
    return true;
}

static bool names_channel(const cv_frame *frame)
{
    const cv_address address = cv_sdo_frame_address(frame);
    return cv_index_of(address) >= SECOND_SERVER && cv_index_of(address) < CV_INDEX_SDO_END &&
           cv_sub_of(address) <= 2;
}

static bool sets_channel(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_request(node, frame, CV_SDO_DOWNLOAD) && names_channel(frame);
}

static bool confirm_identifier(cv_faulty *node, cv_frame *frame, bool is_restricted)
{
    const uint32_t cob_id = cv_sdo_frame_value(&node->request);
    if (cv_is_abort_with(node, frame, CV_ABORT_VALUE) && names_channel(frame) &&
        cob_id <= CV_ID_MASK && cv_id_is_restricted(cob_id) == is_restricted) {
        cv_feign_success(node, frame);
    }
    return true;
}

static bool move_while_valid(cv_faulty *node, cv_frame *frame)
{
    return confirm_identifier(node, frame, false);
}

static bool take_restricted(cv_faulty *node, cv_frame *frame)
{
    return confirm_identifier(node, frame, true);
}

static bool overlook_bit_29(cv_faulty *node, cv_frame *frame)
{
    if (sets_channel(node, frame)) {
        frame->data[7] &= (uint8_t)~0x20U;
    }
    return true;
}

static bool overlook_bit_30(cv_faulty *node, cv_frame *frame)
{
    if (sets_channel(node, frame)) {
        frame->data[7] &= (uint8_t)~0x40U;
    }
    return true;
}

static const cv_defect defects[] = {
    {"sdo-second-server-copies-first", "1201h starts with the identifiers of the default channel",
     "sdo.further-server-parameters", "cia401", .outbound = copy_default_channel},
    {"sdo-second-server-answers-as-first", "The second server answers on the default channel",
     "sdo.further-server-serves", "cia401", .outbound = answer_on_default_channel},
    {"sdo-servers-share-state", "A request to the second server ends the first one's transfer",
     "sdo.further-server-serves", "cia401", .inbound = share_transfer_state},
    {"sdo-second-server-outlasts-reset", "A reset leaves 1201h:01 as it was written",
     "sdo.further-server-reset", "cia401", .outbound = keep_server},
    {"sdo-client-outlasts-reset", "A reset leaves 1280h:01 as it was written",
     "sdo.client-parameters-reset", "cia401", .outbound = keep_client},
    {"sdo-client-not-stored", "Every boot makes the SDO client invalid, whatever was stored",
     "sdo.client-parameters-stored", "cia401", .outbound = close_client_at_boot},
    {"sdo-channel-moves-while-valid", "Another identifier for a valid SDO channel is confirmed",
     "sdo.channel-locked-while-valid", "cia401", .outbound = move_while_valid},
    {"sdo-channel-takes-restricted", "A restricted identifier for an SDO channel is confirmed",
     "sdo.channel-refuses-restricted", "cia401", .outbound = take_restricted},
    {"sdo-channel-ignores-bit-29", "An SDO channel takes an extended identifier for a base one",
     "sdo.channel-extended-identifier", "cia401", .inbound = overlook_bit_29},
    {"sdo-dynamic-channel-stored", "An SDO channel is stored whatever its bit 30",
     "sdo.dynamic-channel-not-stored", "cia401", .inbound = overlook_bit_30},
};

CV_DEFECTS(sdo_channels, defects);
