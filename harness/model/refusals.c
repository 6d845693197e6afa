/* Which accesses must be aborted: by the description, and by the value definitions of 7.5.2. */
#include "harness/model/state.h"

enum {
    STRUCTURE_SUB_INDEX = 0xFF,
    LAST_DUMMY = 0x1F,
    FIRST_MPDO_COUNT = 0xFE,
    LIFT_ID = 0x180 /* restricted, but used by CiA 417 */
};

static const cv_objection none = {0};

static cv_objection because(const char *reason)
{
    return (cv_objection){.reason = reason};
}

static cv_objection objection_to_absent(const cv_model *m, cv_address address)
{
    if (!m->setup.is_described || cv_sub_of(address) == STRUCTURE_SUB_INDEX ||
        cv_index_of(address) < CV_INDEX_COMMUNICATION) {
        return none;
    }
    if (cv_dictionary_object(m->setup.dictionary, cv_index_of(address)) == NULL) {
        return (cv_objection){"absent-object", {CV_ABORT_NO_OBJECT}};
    }
    return (cv_objection){"absent-sub-index", {CV_ABORT_NO_SUB_INDEX}};
}

cv_objection cv_objection_to_read(const cv_model *m, cv_address address)
{
    const cv_slot *slot = cv_slot_at(m, address);
    if (slot == NULL) {
        return objection_to_absent(m, address);
    }
    if (m->setup.is_described && slot->entry->access == CV_ACCESS_WO) {
        return (cv_objection){"write-only", {CV_ABORT_WRITE_ONLY, CV_ABORT_UNSUPPORTED_ACCESS}};
    }
    return none;
}

cv_objection cv_objection_to_write(const cv_model *m, cv_address address, size_t size)
{
    const cv_slot *slot = cv_slot_at(m, address);
    if (slot == NULL) {
        return objection_to_absent(m, address);
    }
    const cv_entry *entry = slot->entry;
    const size_t described = cv_type_of(entry->type)->size;
    const bool misfits = size != 0 && described != 0 && size != described;
    if (!m->setup.is_described || entry->implied) {
        return none;
    }
    if (entry->access == CV_ACCESS_RO || entry->access == CV_ACCESS_CONST) {
        return (cv_objection){"read-only",
                              {misfits ? 0 : CV_ABORT_READ_ONLY, CV_ABORT_UNSUPPORTED_ACCESS}};
    }
    if (misfits && size > described) {
        return (cv_objection){"too-long", {CV_ABORT_TOO_LONG, CV_ABORT_LENGTH}};
    }
    return misfits ? (cv_objection){"too-short", {CV_ABORT_TOO_SHORT, CV_ABORT_LENGTH}} : none;
}

/* `is_used` and `was_used`: whether the object exists with the new value, and with the old. */
static cv_objection objection_to_cob_id(const cv_model *m, int64_t old, uint64_t value,
                                        bool was_used, bool is_used)
{
    const uint32_t key = cv_cob_id_key((uint32_t)value);
    if (!cv_is_4_2(m) || old == CV_UNKNOWN || !is_used || key == cv_cob_id_key((uint32_t)old)) {
        return none;
    }
    if (key <= CV_ID_MASK && key != LIFT_ID && cv_id_is_restricted(key)) {
        return because("restricted-identifier");
    }
    return was_used ? because("identifier-in-use") : none;
}

static bool cannot_be_mapped(const cv_model *m, uint32_t mapped)
{
    const cv_slot *slot = cv_slot_at(m, cv_mapped_address(mapped));
    if (mapped == 0 || cv_index_of(cv_mapped_address(mapped)) <= LAST_DUMMY) {
        return false;
    }
    return slot == NULL || !slot->entry->mappable;
}

/* A node may check each entry as it comes or all of them here, so only this step must fail. */
static cv_objection objection_to_count(const cv_model *m, uint16_t index, uint64_t count)
{
    unsigned bits = 0;
    for (unsigned sub = 1; sub <= count && count < FIRST_MPDO_COUNT && m->setup.is_described;
         sub++) {
        if (cv_slot_at(m, CV_AT(index, sub)) == NULL) {
            return because("mapping-count");
        }
        const int64_t mapped = cv_parameter(m, CV_AT(index, sub), 0);
        if (mapped != CV_UNKNOWN && cannot_be_mapped(m, (uint32_t)mapped)) {
            return because("unmappable");
        }
        bits += mapped != CV_UNKNOWN ? cv_mapped_bits((uint32_t)mapped) : 0;
    }
    return bits > CV_PDO_BITS ? because("mapping-too-long") : none;
}

static cv_objection objection_to_pdo(const cv_model *m, cv_address address, uint64_t value)
{
    const uint16_t index = cv_index_of(address);
    const uint8_t sub = cv_sub_of(address);
    if (cv_is_mapping_index(index)) {
        return sub == 0 ? objection_to_count(m, index, value) : none;
    }
    const int64_t old = cv_parameter(m, address, CV_UNKNOWN);
    const bool is_valid = cv_is_in_use(cv_parameter(m, CV_AT(index, CV_PDO_COB_ID), CV_UNKNOWN));
    const bool is_tpdo = index >= CV_INDEX_TPDO;
    if (sub == CV_PDO_COB_ID) {
        return objection_to_cob_id(m, old, value, is_valid, cv_cob_id_is_valid(value));
    }
    if (sub == CV_PDO_TYPE && value > CV_TYPE_LAST_CYCLIC &&
        value < (is_tpdo ? CV_TYPE_RTR_SYNCHRONOUS : CV_TYPE_VENDOR_EVENT) && cv_is_4_2(m)) {
        return because("reserved-type");
    }
    const bool is_locked =
        is_tpdo && is_valid && (sub == CV_PDO_INHIBIT_TIME || sub == CV_PDO_SYNC_START);
    return is_locked && cv_is_4_2(m) && old != CV_UNKNOWN && (uint64_t)old != value
               ? because("pdo-in-use")
               : none;
}

static bool watches(uint64_t consumer)
{
    const uint8_t node_id = (uint8_t)(consumer >> 16);
    return (uint16_t)consumer != 0 && node_id >= 1 && node_id <= CV_HIGHEST_NODE_ID;
}

static cv_objection objection_to_consumer(const cv_model *m, uint8_t sub, uint64_t value)
{
    for (unsigned other = 1; other <= CV_MODEL_CONSUMERS && watches(value); other++) {
        const int64_t held = cv_parameter(m, CV_AT(CV_INDEX_HEARTBEAT_CONSUMER, other), 0);
        if (other != sub && held != CV_UNKNOWN && watches((uint64_t)held) &&
            (uint8_t)(held >> 16) == (uint8_t)(value >> 16)) {
            return (cv_objection){"second-consumer", {CV_ABORT_INCOMPATIBLE}};
        }
    }
    return none;
}

static cv_objection objection_to_service(const cv_model *m, cv_address address, uint64_t value)
{
    const int64_t old = cv_parameter(m, address, CV_UNKNOWN);
    const uint64_t time_bits = CV_COB_ID_INVALID | CV_COB_ID_PRODUCER;
    switch (address) {
    case CV_ERROR_COUNT:
        return value != 0 ? because("history-count") : none;
    case CV_SYNC_COB_ID:
        return objection_to_cob_id(m, old, value, ((uint64_t)old & value & CV_COB_ID_PRODUCER) != 0,
                                   true);
    case CV_TIME_COB_ID:
        return objection_to_cob_id(m, old, value, ((uint64_t)old & time_bits) != 0,
                                   (value & time_bits) != 0);
    case CV_EMCY_COB_ID:
        return objection_to_cob_id(m, old, value, cv_is_in_use(old), cv_cob_id_is_valid(value));
    case CV_SYNC_OVERFLOW:
        return old != CV_UNKNOWN && (uint64_t)old != value &&
                       cv_parameter(m, CV_CYCLE_PERIOD, 0) > 0
                   ? because("counter-in-use")
                   : none;
    default:
        return none;
    }
}

cv_objection cv_objection_to_value(const cv_model *m, cv_address address, uint64_t value)
{
    const cv_slot *slot = cv_slot_at(m, address);
    const uint16_t index = cv_index_of(address);
    if (slot == NULL || cv_type_of(slot->entry->type)->size == 0) {
        return none;
    }
    if (cv_is_storage(address)) {
        return value != (index == CV_INDEX_STORE ? CV_SIGNATURE_SAVE : CV_SIGNATURE_LOAD)
                   ? because("signature")
                   : none;
    }
    if (cv_is_pdo_index(index)) {
        return objection_to_pdo(m, address, value);
    }
    if (index == CV_INDEX_HEARTBEAT_CONSUMER) {
        return objection_to_consumer(m, cv_sub_of(address), value);
    }
    if (index < CV_INDEX_VENDOR) {
        return objection_to_service(m, address, value);
    }
    const cv_entry *entry = slot->entry;
    const cv_type *type = cv_type_of(entry->type);
    const uint64_t rank = cv_rank_of(type, value);
    const bool is_outside = (entry->low.present && rank < cv_rank_of(type, entry->low.number)) ||
                            (entry->high.present && rank > cv_rank_of(type, entry->high.number));
    return is_outside && type->kind != CV_KIND_REAL ? because("limits") : none;
}
