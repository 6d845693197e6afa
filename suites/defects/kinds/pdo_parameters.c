/* Faults in what the parameters and the mapping of a PDO take and refuse. */
#include "harness/canopen/pdo.h"
#include "suites/defects/faulty.h"

enum {
    FIRST_TPDO_ENTRY = 0x1A0001
};

/* The sub-index, if the address is a communication parameter of any PDO; else -1. */
static int parameter_of(cv_address address)
{
    const int sub = cv_tpdo_parameter(address);
    return sub >= 0 ? sub : cv_rpdo_parameter(address);
}

static int asked_parameter(const cv_faulty *node)
{
    return parameter_of(cv_sdo_frame_address(&node->request));
}

static int asked_mapping(const cv_faulty *node)
{
    return parameter_of(cv_sdo_frame_address(&node->request) - CV_AT(CV_PDO_LIMIT, 0));
}

static bool confirm_if(const cv_faulty *node, cv_frame *frame, uint32_t code, bool condition)
{
    if (condition && cv_is_abort_with(node, frame, code)) {
        cv_feign_success(node, frame);
    }
    return true;
}

static bool share_identifier(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_AT(CV_INDEX_TPDO + 1, CV_PDO_COB_ID))) {
        cv_put_le(&frame->data[4], 2, CV_ID_TPDO1 + (uint32_t)node->node_id);
    }
    return true;
}

static bool fold_types(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_request(node, frame, CV_SDO_DOWNLOAD) && asked_parameter(node) == CV_PDO_TYPE &&
        frame->data[4] <= CV_TYPE_LAST_CYCLIC) {
        frame->data[4] &= INT8_MAX;
    }
    return true;
}

static bool take_any_type(cv_faulty *node, cv_frame *frame)
{
    return confirm_if(node, frame, CV_ABORT_VALUE, asked_parameter(node) == CV_PDO_TYPE);
}

static bool take_any_identifier(cv_faulty *node, cv_frame *frame)
{
    const uint32_t cob_id = cv_sdo_frame_value(&node->request);
    return confirm_if(node, frame, CV_ABORT_VALUE,
                      asked_parameter(node) == CV_PDO_COB_ID &&
                          !cv_id_is_restricted(cob_id & CV_ID_MASK));
}

static bool map_missing_entry(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, FIRST_TPDO_ENTRY)) {
        frame->data[5] = 0xF0;
    }
    return true;
}

static bool never_lock_mapping(cv_faulty *node, cv_frame *frame)
{
    return confirm_if(node, frame, CV_ABORT_UNSUPPORTED_ACCESS, asked_mapping(node) >= 0);
}

static bool use_range_codes(cv_faulty *node, cv_frame *frame)
{
    return asked_mapping(node) < 0 ||
           (cv_swap_abort(node, frame, CV_ABORT_UNSUPPORTED_ACCESS, CV_ABORT_VALUE) &&
            cv_swap_abort(node, frame, CV_ABORT_PDO_LENGTH, CV_ABORT_TOO_HIGH));
}

static bool take_any_count(cv_faulty *node, cv_frame *frame)
{
    return confirm_if(node, frame, CV_ABORT_PDO_LENGTH, true);
}

static bool take_any_entry(cv_faulty *node, cv_frame *frame)
{
    /* The count that would put the entry in force is confirmed as well. */
    return confirm_if(node, frame, CV_ABORT_NOT_MAPPABLE, true) &&
           confirm_if(node, frame, CV_ABORT_NO_OBJECT, asked_mapping(node) == 0);
}

static bool refuse_write_if(cv_faulty *node, const cv_frame *frame, uint32_t code, bool condition)
{
    if (!condition || !cv_is_request(node, frame, CV_SDO_DOWNLOAD)) {
        return true;
    }
    const cv_frame abort = cv_sdo_frame(CV_ID_SDO_ANSWER + (uint32_t)node->node_id, CV_SDO_ABORT,
                                        cv_sdo_frame_address(frame), code);
    cv_faulty_emit(node, &abort, 100 * CV_US);
    return false;
}

static bool refuse_entry_if(cv_faulty *node, const cv_frame *frame, bool condition)
{
    return refuse_write_if(node, frame, CV_ABORT_NOT_MAPPABLE,
                           condition && asked_mapping(node) > 0);
}

static bool revives_rpdo(const cv_faulty *node, const cv_frame *frame)
{
    const cv_address address = cv_sdo_frame_address(frame);
    return cv_is_request(node, frame, CV_SDO_DOWNLOAD) &&
           cv_rpdo_parameter(address) == CV_PDO_COB_ID &&
           (cv_faulty_written(node, address, 0) & ~cv_sdo_frame_value(frame) & CV_COB_ID_INVALID) !=
               0;
}

static bool keep_rpdo_invalid(cv_faulty *node, cv_frame *frame)
{
    if (revives_rpdo(node, frame)) {
        cv_put_le(&frame->data[4], 4, cv_sdo_frame_value(frame) | CV_COB_ID_INVALID);
    }
    return true;
}

static bool refuse_valid_rpdo(cv_faulty *node, cv_frame *frame)
{
    return refuse_write_if(node, frame, CV_ABORT_VALUE, revives_rpdo(node, frame));
}

/* Its own predefined identifiers it takes. */
static bool refuse_odd_identifiers(cv_faulty *node, cv_frame *frame)
{
    const uint32_t id = cv_sdo_frame_value(frame) & CV_ID_MASK;
    const bool is_own = (id & CV_HIGHEST_NODE_ID) == node->node_id && id < CV_ID_SDO_ANSWER;
    return refuse_write_if(node, frame, CV_ABORT_VALUE,
                           asked_parameter(node) == CV_PDO_COB_ID && id % 2 == 1 && !is_own);
}

static bool refuse_timer_after_zero(cv_faulty *node, cv_frame *frame)
{
    const cv_address address = cv_sdo_frame_address(frame);
    return refuse_write_if(node, frame, CV_ABORT_VALUE,
                           cv_tpdo_parameter(address) == CV_PDO_EVENT_TIMER &&
                               cv_sdo_frame_value(frame) != 0 &&
                               cv_faulty_written(node, address, 1) == 0);
}

static bool validate_only_in_operational(cv_faulty *node, cv_frame *frame)
{
    return node->state == CV_OPERATIONAL ||
           (take_any_type(node, frame) && take_any_count(node, frame) &&
            take_any_entry(node, frame));
}

static bool map_first_element_only(cv_faulty *node, cv_frame *frame)
{
    return refuse_entry_if(node, frame,
                           cv_sub_of(cv_mapped_address(cv_sdo_frame_value(frame))) > 1);
}

static bool refuse_dummies(cv_faulty *node, cv_frame *frame)
{
    const uint16_t index = cv_index_of(cv_mapped_address(cv_sdo_frame_value(frame)));
    return refuse_entry_if(node, frame, index > 0 && index < CV_INDEX_COMMUNICATION);
}

static const cv_defect defects[] = {
    {"pdo-identifier-shared", "TPDO 2 reads the identifier of TPDO 1", "pdo.default-identifiers",
     .outbound = share_identifier},
    {"pdo-cyclic-types-cut", "Cyclic types are confirmed, and kept in seven bits", "pdo.types-kept",
     .inbound = fold_types},
    {"pdo-reserved-types-taken", "Reserved transmission types are confirmed",
     "pdo.reserved-types-refused", .outbound = take_any_type},
    {"pdo-identifier-never-locked", "A new identifier for a valid PDO is confirmed",
     "pdo.identifier-locked-while-valid", "cia401", .outbound = take_any_identifier},
    {"rpdo-stays-invalid", "An RPDO's COB-ID keeps bit 31 once it has been set",
     "pdo.rpdo-follows-cob-id", .inbound = keep_rpdo_invalid},
    {"rpdo-refuses-to-be-valid", "The write that makes an RPDO valid again is aborted",
     "pdo.rpdo-follows-cob-id", .inbound = refuse_valid_rpdo},
    {"pdo-odd-identifiers-refused", "No PDO can be moved to an odd identifier",
     "pdo.rpdo-follows-cob-id,pdo.tpdo-follows-cob-id", .inbound = refuse_odd_identifiers,
     .only_warns = true},
    {"event-timer-stays-off", "Once 0 has been written to an event timer, it refuses other times",
     "sdo.write-reads-back,pdo.event-timer-period", .inbound = refuse_timer_after_zero,
     .only_warns = true},
    {"pdo-validated-only-in-operational", "In Pre-operational, any type and mapping is confirmed",
     "pdo.reserved-types-refused,pdo.too-many-entries-refused,pdo.unmappable-refused", "cia401",
     .outbound = validate_only_in_operational},
    {"pdo-maps-missing-entry", "The mapping of TPDO 1 names a sub-index that does not exist",
     "pdo.default-mapping", .outbound = map_missing_entry},
    {"pdo-mapping-never-locked", "A write to a mapping that is in force is confirmed",
     "pdo.mapping-locked-by-count,pdo.mapping-locked-while-valid", .outbound = never_lock_mapping},
    {"pdo-mapping-range-codes", "Refused mappings get the abort codes of a value out of range",
     "pdo.mapping-locked-by-count,pdo.mapping-locked-while-valid,pdo.too-many-entries-refused",
     .outbound = use_range_codes, .only_warns = true},
    {"pdo-any-count-taken", "A mapping that is too long is confirmed",
     "pdo.too-many-entries-refused,pdo.too-many-bits-refused", .outbound = take_any_count},
    {"pdo-any-entry-taken", "Entries are confirmed in a mapping whether they fit or not",
     "pdo.wrong-direction-refused,pdo.unmappable-refused,pdo.impossible-entry-refused", "cia401",
     .outbound = take_any_entry},
    {"pdo-first-element-only", "Only the first element of an array can be mapped",
     "pdo.remapping,pdo.rpdo-takes-outputs,pdo.tpdo-takes-inputs", NULL,
     .inbound = map_first_element_only},
    {"pdo-dummies-refused", "The dummies of the description cannot be mapped", "pdo.dummies-taken",
     "cia401", .inbound = refuse_dummies},
};

CV_DEFECTS(pdo_parameters, defects);
