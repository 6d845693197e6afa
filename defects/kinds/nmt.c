#include "defects/faulty.h"

static bool obey_any_address(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_NMT) {
        frame->data[1] = node->node_id;
    }
    return true;
}

static bool stay_stopped(cv_faulty *node, cv_frame *frame)
{
    return node->state != CV_STOPPED || !cv_is_command(node, frame, CV_NMT_START);
}

static const cv_defect defects[] = {
    {"nmt-obeys-any-address", "The node obeys NMT commands whatever their node-ID",
     "nmt.foreign-id-ignored", .inbound = obey_any_address},
    {"nmt-no-start-from-stopped", "In Stopped the node ignores NMT start", "nmt.start-from-stopped",
     .inbound = stay_stopped},
};

CV_DEFECTS(nmt, defects);
