#include "defects/faulty.h"

static uint32_t ignore_inhibit_time(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return cv_tpdo_parameter(address) == CV_PDO_INHIBIT_TIME ? 0 : value;
}

static const cv_defect defects[] = {
    {"inhibit-ignored", "TPDOs keep no inhibit time",
     "inhibit.spaces-events,inhibit.spaces-event-timer,inhibit.long-time",
     .distort = ignore_inhibit_time},
};

CV_DEFECTS(inhibit, defects);
