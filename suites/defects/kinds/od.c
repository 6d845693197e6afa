/* A dictionary that is not what CiA 301 or the node's description says. */
#include "harness/device/dictionary.h"
#include "suites/defects/faulty.h"

static void refuse(const cv_faulty *node, cv_frame *answer, uint32_t code)
{
    *answer = cv_sdo_frame(answer->id, CV_SDO_ABORT, cv_sdo_frame_address(&node->request), code);
}

static bool lack_vendor_id(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_VENDOR_ID)) {
        refuse(node, frame, CV_ABORT_NO_SUB_INDEX);
    }
    return true;
}

static bool lack_serial_number(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_SERIAL_NUMBER)) {
        refuse(node, frame, CV_ABORT_NO_SUB_INDEX);
    }
    return true;
}

static bool lose_device_name(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_UPLOAD_ANSWER) &&
        cv_sdo_frame_address(frame) == CV_DEVICE_NAME) {
        refuse(node, frame, CV_ABORT_NO_RESOURCE);
    }
    return true;
}

static bool hide_status_register(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, CV_ABORT_NO_OBJECT) &&
        cv_sdo_frame_address(frame) == CV_STATUS_REGISTER) {
        cv_feign_success(node, frame);
    }
    return true;
}

static bool widen_counts(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_AT(CV_INDEX_SDO_SERVER, 0))) {
        frame->data[0] = CV_SDO_UPLOAD_ANSWER | CV_SDO_EXPEDITED | CV_SDO_SIZED;
    }
    return true;
}

static bool count_one_short(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_AT(CV_INDEX_IDENTITY, 0))) {
        frame->data[4]--;
    }
    return true;
}

static bool call_all_records(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_UPLOAD_ANSWER) &&
        cv_sub_of(cv_sdo_frame_address(frame)) == 0xFF) {
        frame->data[4] = CV_OBJECT_RECORD;
    }
    return true;
}

static bool be_another_product(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_PRODUCT_CODE)) {
        frame->data[4] ^= 1U;
    }
    return true;
}

static bool take_application_writes(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, CV_ABORT_READ_ONLY) &&
        cv_index_of(cv_sdo_frame_address(frame)) >= CV_INDEX_PROFILE) {
        cv_feign_success(node, frame);
    }
    return true;
}

static bool fix_transmission_types(cv_faulty *node, cv_frame *frame)
{
    const cv_address address = cv_sdo_frame_address(frame);
    if (!cv_is_request(node, frame, CV_SDO_DOWNLOAD) || cv_rpdo_parameter(address) != CV_PDO_TYPE ||
        cv_index_of(address) == CV_INDEX_RPDO) {
        return true;
    }
    cv_frame answer = {.id = CV_ID_SDO_ANSWER + (uint32_t)node->node_id};
    refuse(node, &answer, CV_ABORT_READ_ONLY);
    cv_faulty_emit(node, &answer, 0);
    return false;
}

static const cv_defect defects[] = {
    {"od-no-vendor-id", "1018h has no sub-index 1",
     "od.mandatory-objects,od.described-entries-readable", .outbound = lack_vendor_id},
    {"od-no-serial-number", "1018h counts four sub-indices and has three",
     "od.sub-index-0-is-highest,od.described-entries-readable", .outbound = lack_serial_number},
    {"od-default-not-loaded", "1008h has a default, and a read of it gives 060A0023h",
     "od.described-entries-readable", .outbound = lose_device_name, .only_warns = true},
    {"od-hidden-object", "The node has 1002h, which its description lacks",
     "od.no-undescribed-entries", .outbound = hide_status_register, .only_warns = true},
    {"od-count-too-wide", "Sub-index 0 of 1200h is uploaded as four bytes",
     "od.length-matches-type", .outbound = widen_counts},
    {"od-count-one-short", "1018h counts three sub-indices and has four",
     "od.sub-index-0-is-highest,od.defaults-match", .outbound = count_one_short},
    {"od-arrays-called-records", "Sub-index FFh calls every object a record",
     "od.sub-index-ff-matches", "cia401", .outbound = call_all_records},
    {"od-another-product", "The product code is not the described one",
     "od.identity-matches,od.defaults-match", .outbound = be_another_product},
    {"od-inputs-writable", "Writes to the profile's read-only entries are confirmed",
     "od.read-only-entries-refuse", .outbound = take_application_writes},
    {"od-rpdo-types-fixed", "Only the first RPDO's transmission type can be written",
     "od.writable-entries-accept", .inbound = fix_transmission_types},
};

CV_DEFECTS(od, defects);
