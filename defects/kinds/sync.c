#include "defects/faulty.h"

static uint32_t halve_period(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_CYCLE_PERIOD ? value / 2 : value;
}

static const cv_defect defects[] = {
    {"sync-period-halved", "The node works with half of the cycle period in 1006h",
     "sync.watchdog-holds,sync.watchdog-trips,sync.watchdog-follows-period",
     .distort = halve_period},
};

CV_DEFECTS(sync, defects);
