/* The default mappings, and what may be mapped. */
#include "harness/canopen/pdo.h"
#include "harness/canopen/profiles.h"
#include "harness/device/lint/rules.h"

enum {
    DUMMY_INDEX_END = 0x20,
    DUMMY_TYPES = 0x0F7D00FE, /* a bit for each that CiA 301 4.2, 7.4.7.1 lets an RPDO map */
    FIRST_ANALOG_SETTING = 0x6423,
    LAST_ANALOG_SETTING = 0x6428
};

#define MAPS "maps " CV_ADDRESS_FORMAT

typedef struct mapping_entry {
    const cv_entry *entry;
    cv_address target;
    unsigned bits;
    bool receives;
} mapping_entry;

/* Some devices map the low bits of an entry, or a BOOLEAN as a byte. */
static void judge_length(const cv_linter *linter, const mapping_entry *mapped, uint16_t code)
{
    const cv_type *type = cv_type_of(code);
    if (type->bits != 0 && mapped->bits != type->bits) {
        cv_lint_flag(linter, mapped->entry, cv_wrong_if(mapped->bits > type->size * 8U),
                     "mapping-length", MAPS " with %u bits, but %s has %u",
                     CV_ADDRESS_PARTS(mapped->target), mapped->bits, type->name, type->bits);
    }
}

static void judge_dummy(const cv_linter *linter, const mapping_entry *mapped)
{
    const uint16_t type = cv_index_of(mapped->target);
    const cv_entry *described = cv_dictionary_find(linter->dictionary, mapped->target);
    const bool is_allowed = (linter->dictionary->info.dummy_types >> type & 1) != 0 ||
                            (described != NULL && described->mappable);
    if (mapped->receives && (DUMMY_TYPES >> type & 1) == 0) {
        cv_lint_flag(linter, mapped->entry, cv_wrong_since_4_2(linter), "mapping-dummy",
                     "maps the data type %04Xh, which is no dummy", type);
    } else if (!is_allowed) {
        cv_lint_flag(linter, mapped->entry, CV_DOUBTFUL, "mapping-dummy",
                     "maps the dummy %04Xh, which the dummy usage does not allow", type);
    }
    judge_length(linter, mapped, type);
}

static void judge_direction(const cv_linter *linter, const mapping_entry *mapped,
                            const cv_entry *target)
{
    const bool is_possible =
        mapped->receives ? cv_entry_writable(target) : cv_entry_readable(target);
    const bool is_meant = target->access != (mapped->receives ? CV_ACCESS_RWR : CV_ACCESS_RWW);
    if (target->access != CV_ACCESS_UNKNOWN && !(is_possible && is_meant)) {
        cv_lint_flag(linter, mapped->entry, cv_wrong_if(!is_possible), "mapping-direction",
                     MAPS ", which is %s, into %s", CV_ADDRESS_PARTS(mapped->target),
                     cv_access_name(target->access), mapped->receives ? "an RPDO" : "a TPDO");
    }
}

static void judge_entry(const cv_linter *linter, const mapping_entry *mapped)
{
    const uint16_t index = cv_index_of(mapped->target);
    const cv_entry *target = cv_dictionary_find(linter->dictionary, mapped->target);
    if (index == 0) {
        cv_lint_flag(linter, mapped->entry, CV_DOUBTFUL, "mapping-target",
                     "is counted as in use, but maps nothing");
    } else if (index < DUMMY_INDEX_END && cv_sub_of(mapped->target) == 0) {
        judge_dummy(linter, mapped);
    } else if (target == NULL) {
        cv_lint_flag(linter, mapped->entry, CV_WRONG, "mapping-target",
                     MAPS ", which is not described", CV_ADDRESS_PARTS(mapped->target));
    } else if (!target->implied) {
        /* Where the mapping is fixed, "not mappable" may mean "not by the user". */
        if (!target->mappable) {
            cv_lint_flag(linter, mapped->entry, cv_wrong_if(cv_entry_writable(mapped->entry)),
                         "mapping-mappable", MAPS ", which is not mappable",
                         CV_ADDRESS_PARTS(mapped->target));
        }
        judge_direction(linter, mapped, target);
        judge_length(linter, mapped, target->type);
    }
}

/* CiA 306 1.1, 6.1.2 and 4.5.2.4.3: what a module or a programmed application brings. */
static bool may_come_later(const cv_linter *linter, cv_address target)
{
    const cv_device_info *info = &linter->dictionary->info;
    const uint16_t index = cv_index_of(target);
    return cv_dictionary_find(linter->dictionary, target) == NULL &&
           ((info->is_modular && index >= DUMMY_INDEX_END) ||
            (info->has_network_variables && cv_is_network_variable(index)));
}

static void judge_mapping(const cv_linter *linter, uint16_t index)
{
    const cv_entry *count = cv_lint_given(linter, CV_AT(index, 0));
    if (count == NULL || count->default_value.number > CV_PDO_BITS) {
        return;
    }
    unsigned bits = 0;
    for (unsigned sub = 1; sub <= count->default_value.number; sub++) {
        const cv_entry *entry = cv_lint_given(linter, CV_AT(index, sub));
        if (entry != NULL) {
            const uint32_t value = (uint32_t)entry->default_value.number;
            const mapping_entry mapped = {entry, cv_mapped_address(value), cv_mapped_bits(value),
                                          index < CV_INDEX_TPDO};
            if (may_come_later(linter, mapped.target)) {
                break; /* the mapping counts only up to the first entry that does not exist */
            }
            judge_entry(linter, &mapped);
            bits += mapped.bits;
        }
    }
    if (bits > CV_PDO_BITS) {
        cv_lint_flag(linter, count, CV_WRONG, "mapping-size",
                     "counts entries of %u bits in all, but a PDO holds 64", bits);
    }
}

/* The settings of CiA 301 and of CiA 401's analog events are no process data: neither way fits. */
static bool is_standard_setting(const cv_linter *linter, uint16_t index)
{
    if (index >= FIRST_ANALOG_SETTING && index <= LAST_ANALOG_SETTING) {
        const cv_entry *device_type = cv_lint_given(linter, CV_DEVICE_TYPE);
        return device_type != NULL && (uint16_t)device_type->default_value.number == CV_PROFILE_IO;
    }
    return index < CV_INDEX_VENDOR;
}

static void judge_undirected(const cv_linter *linter)
{
    const cv_entry *first = NULL;
    size_t count = 0;
    for (size_t i = 0; i < linter->dictionary->entry_count; i++) {
        const cv_entry *entry = &linter->dictionary->entries[i];
        if (entry->mappable && entry->access == CV_ACCESS_RW && !entry->implied &&
            !is_standard_setting(linter, cv_index_of(entry->address)) && count++ == 0) {
            first = entry;
        }
    }
    if (first != NULL) {
        cv_lint_flag(linter, first, CV_DOUBTFUL, "mappable-rw",
                     "is mappable and rw (%zu such in all); rwr or rww would tell the direction",
                     count);
    }
}

void cv_lint_mappings(const cv_linter *linter)
{
    for (size_t i = 0; i < linter->dictionary->object_count; i++) {
        const uint16_t index = linter->dictionary->objects[i].index;
        if (cv_is_mapping_index(index)) {
            judge_mapping(linter, index);
        }
    }
    judge_undirected(linter);
}
