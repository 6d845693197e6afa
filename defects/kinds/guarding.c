#include "defects/faulty.h"

static bool clear_toggle(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_state_report(node, frame)) {
        frame->data[0] &= CV_STATE_MASK;
    }
    return true;
}

static uint32_t add_to_factor(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_LIFE_TIME_FACTOR && value != 0 ? value + 1 : value;
}

static const cv_defect defects[] = {
    {"toggle-stuck", "The toggle bit of guarding answers stays 0", "guarding.toggle-alternates",
     .outbound = clear_toggle},
    {"life-time-one-too-long", "Life guarding waits one guard time too long",
     "guarding.life-time,guarding.long-life-time", .distort = add_to_factor},
};

CV_DEFECTS(guarding, defects);
