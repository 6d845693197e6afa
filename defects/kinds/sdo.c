#include "defects/faulty.h"

static bool call_read_only_absent(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, CV_ABORT_READ_ONLY)) {
        cv_put_le(&frame->data[4], 4, CV_ABORT_NO_OBJECT);
    }
    return true;
}

static bool name_nothing(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_ABORT)) {
        cv_put_le(&frame->data[1], 3, 0);
    }
    return true;
}

static const cv_defect defects[] = {
    {"sdo-read-only-called-absent", "A write to a read-only entry is refused as an absent object",
     "sdo.abort-read-only", .outbound = call_read_only_absent},
    {"sdo-abort-names-nothing", "Abort frames carry index and sub-index 0",
     "sdo.abort-names-entry,sdo.abort-names-transfer", .outbound = name_nothing},
};

CV_DEFECTS(sdo, defects);
