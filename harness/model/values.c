/* What each entry must read. */
#include <inttypes.h>

#include "harness/base/memory.h"
#include "harness/model/state.h"

enum {
    ROUNDING_PERCENT = 10
};

/* The communication parameters that only a write or a reset changes. */
static bool is_steady(const cv_entry *entry)
{
    static const uint16_t ranges[][2] = {{0x1000, 0x1000}, {0x1005, 0x100A}, {0x100C, 0x100D},
                                         {0x1012, 0x1012}, {0x1014, 0x1019}, {0x1029, 0x1029},
                                         {0x1200, 0x127F}, {0x1400, 0x1BFF}, {0x1F80, 0x1F80}};
    const uint16_t index = cv_index_of(entry->address);
    for (size_t i = 0; i < CV_COUNT(ranges); i++) {
        if (index >= ranges[i][0] && index <= ranges[i][1]) {
            return true;
        }
    }
    return false;
}

void cv_values_create(cv_model *m)
{
    const cv_dictionary *dictionary = m->setup.dictionary;
    m->slots = cv_alloc(dictionary->entry_count + 1, sizeof *m->slots);
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        const cv_entry *entry = &dictionary->entries[i];
        m->slots[i].entry = entry;
        m->slots[i].is_judged = is_steady(entry) || entry->address == CV_ERROR_REGISTER ||
                                entry->address == CV_ERROR_COUNT;
    }
}

cv_slot *cv_slot_at(const cv_model *m, cv_address address)
{
    const cv_entry *entry = cv_dictionary_find(m->setup.dictionary, address);
    return entry != NULL ? &m->slots[entry - m->setup.dictionary->entries] : NULL;
}

void cv_model_keep(cv_model *m, cv_address address)
{
    cv_slot *slot = cv_slot_at(m, address);
    if (slot != NULL && !slot->is_kept && m->kept_count < CV_MOST_KEPT) {
        slot->is_kept = slot->is_judged = true;
        m->kept[m->kept_count++] = slot;
    }
}

void cv_model_adopt(cv_model *m, bool is_blank)
{
    m->is_blank = is_blank;
    for (cv_slot *slot = m->slots; slot->entry != NULL; slot++) {
        slot->adopted = slot->now.first;
        slot->was_read = slot->adopted.known;
        slot->adopted.known &= slot->entry->address != CV_ERROR_COUNT;
    }
}

static size_t size_of(const cv_slot *slot)
{
    return cv_type_of(slot->entry->type)->size;
}

const char *cv_kind_of(const cv_slot *slot)
{
    if (cv_index_of(slot->entry->address) < CV_INDEX_VENDOR) {
        return "communication";
    }
    return size_of(slot) > 0 ? "number" : "string";
}

bool cv_slot_is_sure(const cv_model *m, const cv_slot *slot)
{
    return slot->now.first.known && !slot->now.second.known && m->now_ns >= slot->settles_ns;
}

int64_t cv_parameter(const cv_model *m, cv_address address, int64_t absent)
{
    const cv_slot *slot = cv_slot_at(m, address);
    if (slot == NULL) {
        return absent;
    }
    return slot->now.first.known && !slot->now.second.known
               ? (int64_t)(uint32_t)slot->now.first.number
               : CV_UNKNOWN;
}

bool cv_model_value(const cv_model *m, cv_address address, uint64_t *value)
{
    const cv_slot *slot = cv_slot_at(m, address);
    if (slot == NULL || !slot->now.first.known) {
        return false;
    }
    *value = slot->now.first.number;
    return !slot->now.second.known;
}

void cv_slot_set(cv_slot *slot, uint64_t number, cv_demand blame)
{
    slot->now = (cv_candidates){.first = {number, (uint32_t)size_of(slot), true}};
    slot->blame = blame;
}

void cv_values_forget(cv_model *m, cv_address address)
{
    cv_slot *slot = cv_slot_at(m, address);
    if (slot != NULL && slot->now.first.known) {
        slot->now = (cv_candidates){0};
        cv_model_configure(m, cv_index_of(address));
    }
}

void cv_values_forget_outputs(cv_model *m)
{
    for (size_t i = 0; i < m->kept_count; i++) {
        const cv_entry *entry = m->kept[i]->entry;
        if (entry->mappable && cv_entry_writable(entry)) {
            m->kept[i]->now = (cv_candidates){0};
            m->kept[i]->settles_ns = cv_reacted_ns(m);
        }
    }
}

static cv_held held_of(const cv_slot *slot, const uint8_t *bytes, size_t size)
{
    if (size_of(slot) > 0) {
        return (cv_held){cv_get_le(bytes, size_of(slot)), (uint32_t)size_of(slot),
                         size >= size_of(slot)};
    }
    uint64_t digest = UINT64_C(14695981039346656037); /* FNV-1a */
    for (size_t i = 0; i < size && size <= CV_MODEL_TRANSFER_BYTES; i++) {
        digest = (digest ^ bytes[i]) * UINT64_C(1099511628211);
    }
    return (cv_held){digest, (uint32_t)size, size <= CV_MODEL_TRANSFER_BYTES};
}

/* 7.5.2.5 and 7.5.2.35 each leave one bit open, and an invalid COB-ID names no identifier. */
static uint64_t meaningless_bits(cv_address address, uint64_t value)
{
    const uint16_t index = cv_index_of(address);
    if (address == CV_SYNC_COB_ID) {
        return CV_COB_ID_INVALID;
    }
    if (!cv_is_pdo_index(index) || cv_is_mapping_index(index) ||
        cv_sub_of(address) != CV_PDO_COB_ID) {
        return 0;
    }
    if (!cv_cob_id_is_valid(value)) {
        return ~(uint64_t)CV_COB_ID_INVALID;
    }
    return index < CV_INDEX_TPDO ? CV_COB_ID_NO_RTR : 0;
}

static bool is_rounded(cv_address address, uint64_t given, uint64_t read)
{
    const uint64_t off = cv_max(given, read) - cv_min(given, read);
    return ((given ^ read) & ~meaningless_bits(address, given)) == 0 ||
           (cv_is_time_entry(address) && off * 100 <= given * ROUNDING_PERCENT);
}

static bool fits(cv_model *m, const cv_slot *slot, cv_held expected, const uint8_t *bytes,
                 size_t size)
{
    if (!expected.known || size < expected.size) {
        return false;
    }
    const uint64_t number = held_of(slot, bytes, expected.size).number;
    if (number != expected.number) {
        return cv_tolerate(m, CV_TOLERATE_ROUNDING,
                           is_rounded(slot->entry->address, expected.number, number));
    }
    size_t end = expected.size;
    while (end < size && bytes[end] == 0) {
        end++;
    }
    return size == expected.size ||
           cv_tolerate(m, CV_TOLERATE_PADDING, end == size || size == slot->adopted.size);
}

static void object_to_value(cv_model *m, const cv_slot *slot, cv_held read)
{
    const cv_address address = slot->entry->address;
    const cv_held due = slot->now.first;
    const bool is_record = address == CV_ERROR_REGISTER || address == CV_ERROR_COUNT;
    const cv_demand demand = is_record ? CV_DEMAND_ERROR_RECORD : slot->blame;
    const bool by_rpdo = demand == CV_DEMAND_RPDO_APPLIED || demand == CV_DEMAND_RPDO_IGNORED;
    const char *record = address == CV_ERROR_REGISTER ? "register" : "history";
    const char *kind = by_rpdo ? "" : cv_kind_of(slot);
    const bool is_cut = size_of(slot) == 0 && read.size < due.size;
    const char *other = is_cut ? "string-cut" : kind;
    const char *subject = is_record ? record : other;
    if (size_of(slot) > 0) {
        cv_object_to(m, demand, subject, 0,
                     CV_ADDRESS_FORMAT " reads %" PRIX64 "h, and must read %" PRIX64 "h",
                     CV_ADDRESS_PARTS(address), read.number, due.number);
    } else {
        cv_object_to(m, demand, subject, 0,
                     CV_ADDRESS_FORMAT " reads %u bytes that are not the %u which it must hold",
                     CV_ADDRESS_PARTS(address), read.size, due.size);
    }
}

void cv_values_read(cv_model *m, cv_address address, const uint8_t *bytes, size_t size,
                    bool is_sized)
{
    cv_slot *slot = cv_slot_at(m, address);
    if (slot == NULL || size > CV_MODEL_TRANSFER_BYTES || (!is_sized && size_of(slot) == 0)) {
        return;
    }
    const uint64_t number = cv_get_le(bytes, size);
    m->saves_by_itself |=
        cv_index_of(address) == CV_INDEX_STORE && cv_sub_of(address) != 0 && (number & 2U) != 0;
    cv_emcy_take_read(m, address, number);
    if (!slot->is_judged || m->now_ns < slot->settles_ns) {
        return;
    }
    size = is_sized ? size : cv_min(size, size_of(slot));
    const cv_held read = held_of(slot, bytes, size);
    if (size_of(slot) > 0 && size != size_of(slot) && m->setup.is_described) {
        cv_object_to(m, CV_DEMAND_SDO_PROTOCOL, "size", 0,
                     CV_ADDRESS_FORMAT " reads %zu bytes, and its type has %zu",
                     CV_ADDRESS_PARTS(address), size, size_of(slot));
    }
    if (slot->now.first.known) {
        const uint16_t index = cv_index_of(address);
        const uint32_t object =
            cv_is_pdo_index(index) ? index & 0xFE00U : (uint32_t)cv_min(index, CV_INDEX_VENDOR);
        cv_note_situation(m, slot->blame, object, cv_possible_states(m));
        if (!fits(m, slot, slot->now.first, bytes, size) &&
            !cv_tolerate(m, CV_TOLERATE_NOT_STORED, fits(m, slot, slot->now.second, bytes, size))) {
            object_to_value(m, slot, read);
        }
    }
    const bool is_news = !cv_slot_is_sure(m, slot) || read.number != slot->now.first.number;
    /* An error may end without a frame, so a read says nothing about the next. */
    const bool is_record = address == CV_ERROR_REGISTER || address == CV_ERROR_COUNT;
    if (is_news && !(is_record && slot->was_read) &&
        (size_of(slot) > 0 || !cv_slot_is_sure(m, slot))) {
        slot->now = (cv_candidates){.first = read};
        slot->written_ns = m->now_ns;
        slot->blame = CV_DEMAND_VALUE_KEPT;
        cv_model_configure(m, cv_index_of(address));
    }
}

void cv_values_written(cv_model *m, cv_address address, const uint8_t *bytes, size_t size)
{
    cv_slot *slot = cv_slot_at(m, address);
    const uint16_t index = cv_index_of(address);
    cv_store_written(m, slot, address);
    if (slot != NULL && slot->is_judged) {
        slot->now = (cv_candidates){.first = held_of(slot, bytes, size)};
        /* An error that is under way may still overwrite it. */
        slot->now.first.known &= m->now_ns >= slot->settles_ns;
        slot->blame = CV_DEMAND_VALUE_KEPT;
        slot->written_ns = m->now_ns;
        if (address == CV_ERROR_COUNT && m->on.emcy.may_stand) {
            slot->now.first.known = false;
        }
        cv_model_configure(m, index);
    } else if (index >= CV_INDEX_PDO_END || slot == NULL) {
        /* Only the vendor knows what that does. */
        m->is_blind = true;
    }
}
