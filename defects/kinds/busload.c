#include "defects/faulty.h"

/* Like a controller with one receive buffer and no filter, which foreign frames keep full. */
static bool overrun(cv_faulty *node, cv_frame *frame)
{
    uint64_t *foreign_ns = &node->memory[0];
    if (frame->id > CV_ID_TPDO1 && frame->id < CV_ID_RPDO1 && !cv_is_remote(frame)) {
        *foreign_ns = node->now_ns;
        return true;
    }
    return *foreign_ns == 0 || node->now_ns > *foreign_ns + 300 * CV_US;
}

static const cv_defect defects[] = {
    {"receiver-overruns", "A frame that closely follows another node's PDO is lost",
     "busload.sdo-answered,busload.guarding-answered,busload.no-sync-lost", .inbound = overrun},
};

CV_DEFECTS(busload, defects);
