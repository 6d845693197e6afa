/* Nodes that let a master give them restricted identifiers. */
#include "suites/defects/faulty.h"

static bool confirm_if(const cv_faulty *node, cv_frame *frame, bool overlooked)
{
    if (overlooked && cv_is_abort_with(node, frame, CV_ABORT_VALUE) &&
        cv_id_is_restricted(cv_sdo_frame_value(&node->request) & CV_ID_MASK)) {
        cv_feign_success(node, frame);
    }
    return true;
}

static bool overlook_time(cv_faulty *node, cv_frame *frame)
{
    return confirm_if(node, frame, cv_sdo_frame_address(&node->request) == CV_TIME_COB_ID);
}

static bool overlook_one(cv_faulty *node, cv_frame *frame)
{
    return confirm_if(node, frame, (cv_sdo_frame_value(&node->request) & CV_ID_MASK) == 0x180);
}

static bool overlook_later_tpdos(cv_faulty *node, cv_frame *frame)
{
    const cv_address address = cv_sdo_frame_address(&node->request);
    return confirm_if(node, frame,
                      cv_tpdo_parameter(address) == CV_PDO_COB_ID &&
                          cv_index_of(address) > CV_INDEX_TPDO);
}

static const cv_defect defects[] = {
    {"restricted-range-short", "180h is not counted among the restricted identifiers",
     "od.restricted-service-ids-refused,od.restricted-pdo-ids-refused", .outbound = overlook_one},
    {"restricted-time-id-taken", "1012h takes restricted identifiers",
     "od.restricted-service-ids-refused", "cia401", .outbound = overlook_time},
    {"restricted-tpdo-id-taken", "Only the first TPDO refuses restricted identifiers",
     "od.restricted-pdo-ids-refused", .outbound = overlook_later_tpdos},
};

CV_DEFECTS(restricted, defects);
