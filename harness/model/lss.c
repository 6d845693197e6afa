/*
 * The LSS slave of CiA 305. Each service is optional to the model, so it judges only the answers
 * that come. It cannot follow a node to another node-ID or bit rate.
 */
#include "harness/master/lss.h"
#include "harness/model/state.h"

enum {
    ACTIVATE_BIT_TIMING = 0x15
};

static int64_t address_part(const cv_model *m, unsigned part)
{
    return cv_parameter(m, CV_AT(CV_INDEX_IDENTITY, part + 1), CV_UNKNOWN);
}

static void select_part(cv_model *m, unsigned part, uint32_t value)
{
    cv_lss_model *lss = &m->on.lss;
    const int64_t own = address_part(m, part);
    const unsigned before = part == 0 ? 0 : lss->selected;
    lss->selected = own == CV_UNKNOWN || own == value ? before | 1U << part : 0;
    lss->may_configure = lss->may_configure || lss->selected == cv_mask(CV_LSS_ADDRESS_PARTS);
}

void cv_lss_model_take_request(cv_model *m, const cv_frame *frame)
{
    cv_lss_model *lss = &m->on.lss;
    const uint8_t command = frame->data[0];
    const uint8_t value = frame->data[1];
    cv_note_situation(m, CV_DEMAND_LSS,
                      lss->may_wait * 2U + lss->may_configure + 4 * cv_possible_states(m), command);
    lss->request = *frame;
    lss->awaits = true;
    if (command == CV_LSS_SWITCH_GLOBAL && value <= CV_LSS_CONFIGURATION) {
        lss->may_configure = value == CV_LSS_CONFIGURATION;
        lss->may_wait = !lss->may_configure;
    } else if (command >= CV_LSS_SELECT_VENDOR && command < CV_LSS_SELECTED) {
        select_part(m, command - (unsigned)CV_LSS_SELECT_VENDOR, cv_lss_value(frame));
    } else if (command == CV_LSS_CONFIGURE_NODE_ID) {
        const bool is_id =
            (value >= 1 && value <= CV_HIGHEST_NODE_ID) || value == CV_LSS_NO_NODE_ID;
        m->is_blind |= lss->may_configure && is_id && value != m->setup.node_id;
    } else if (command == CV_LSS_FASTSCAN || command == CV_LSS_SWITCH_GLOBAL) {
        lss->may_configure = lss->may_wait = true;
    }
    m->is_blind |= frame->length != 8 || command == ACTIVATE_BIT_TIMING;
}

static void judge_configuration(cv_model *m, const cv_frame *request, const cv_frame *answer)
{
    const uint8_t command = answer->data[0];
    const uint8_t node_id = request->data[1];
    const unsigned part = command - (unsigned)CV_LSS_INQUIRE_VENDOR;
    const int64_t own = part < CV_LSS_ADDRESS_PARTS ? address_part(m, part) : CV_UNKNOWN;
    if (!m->on.lss.may_configure) {
        cv_object_to(m, CV_DEMAND_LSS, "waiting", 0,
                     "the node answers LSS %02Xh in the waiting state", command);
    } else if ((own != CV_UNKNOWN && own != cv_lss_value(answer)) ||
               (command == CV_LSS_INQUIRE_NODE_ID && answer->data[1] != m->setup.node_id)) {
        cv_object_to(m, CV_DEMAND_LSS, "inquiry", 0,
                     "the inquiry %02Xh gives %Xh, which is not the node's", command,
                     cv_lss_value(answer));
    } else if (command == CV_LSS_CONFIGURE_NODE_ID && answer->data[1] == CV_LSS_DONE &&
               (node_id == 0 || (node_id > CV_HIGHEST_NODE_ID && node_id != CV_LSS_NO_NODE_ID))) {
        cv_object_to(m, CV_DEMAND_LSS, "node-id", 0, "the node takes the node-ID %u", node_id);
    }
}

void cv_lss_model_take_answer(cv_model *m, const cv_frame *frame)
{
    cv_lss_model *lss = &m->on.lss;
    const uint8_t command = frame->data[0];
    const bool awaited = lss->awaits;
    lss->awaits = false;
    if (command == CV_LSS_IDENTIFIED) {
        return;
    }
    if (command == CV_LSS_UNCONFIGURED) {
        cv_object_to(m, CV_DEMAND_LSS, "unconfigured", 0,
                     "the node has a node-ID, and says that it has none");
    } else if (command == CV_LSS_SELECTED) {
        if (lss->selected != cv_mask(CV_LSS_ADDRESS_PARTS)) {
            cv_object_to(m, CV_DEMAND_LSS, "selection", 0,
                         "the node answers to an LSS address that is not its own");
        }
    } else if (awaited && command == lss->request.data[0]) {
        judge_configuration(m, &lss->request, frame);
    }
}
