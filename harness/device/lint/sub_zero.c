/* Sub-index 0 of arrays and records. */
#include <inttypes.h>

#include "harness/device/lint/rules.h"

enum {
    STRUCTURE_SUB = 0xFF, /* describes the object, and is not counted */
    MODULE_LIST = 0x1027,
    FIRST_MPDO_COUNT = 0xFE
};

static unsigned highest_sub(const cv_dictionary *dictionary, const cv_entry *first)
{
    const cv_address structure = CV_AT(cv_index_of(first->address), STRUCTURE_SUB);
    const cv_entry *end = dictionary->entries + dictionary->entry_count;
    const cv_entry *last = first;
    while (last + 1 < end && last[1].address < structure) {
        last++;
    }
    return cv_sub_of(last->address);
}

static void judge_count(const cv_linter *linter, const cv_entry *first)
{
    const uint16_t index = cv_index_of(first->address);
    const uint64_t count = first->default_value.number;
    const unsigned highest = highest_sub(linter->dictionary, first);
    const bool is_mapping = cv_is_mapping_index(index);
    const bool counts_use = is_mapping || index == CV_INDEX_ERROR_HISTORY || index == MODULE_LIST ||
                            cv_entry_writable(first);
    if (is_mapping && count >= FIRST_MPDO_COUNT) {
        return;
    }
    if (count > highest || (count < highest && !counts_use)) {
        cv_lint_flag(linter, first, cv_wrong_if(is_mapping), "sub0-value",
                     "is %" PRIu64 ", but the highest sub-index described is %u", count, highest);
    }
}

static void judge_object(const cv_linter *linter, const cv_object *object)
{
    const cv_entry *first = cv_dictionary_find(linter->dictionary, CV_AT(object->index, 0));
    if (first == NULL) {
        cv_builder_error(linter->findings, object->line, "sub0-missing", "%04Xh has no sub-index 0",
                         object->index);
        return;
    }
    const cv_type *type = cv_type_of(first->type);
    if (first->type == CV_UNSIGNED8) {
        if (first->default_value.present) {
            judge_count(linter, first);
        }
    } else if (type->kind != CV_KIND_UNKNOWN) {
        cv_lint_flag(linter, first, CV_DOUBTFUL, "sub0-type",
                     "is %s, but sub-index 0 of an array or record is UNSIGNED8", type->name);
    }
}

void cv_lint_sub_zero(const cv_linter *linter)
{
    for (size_t i = 0; i < linter->dictionary->object_count; i++) {
        const cv_object *object = &linter->dictionary->objects[i];
        if (object->kind == CV_OBJECT_ARRAY || object->kind == CV_OBJECT_RECORD) {
            judge_object(linter, object);
        }
    }
}
