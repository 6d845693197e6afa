/* Defaults against limits, and limits against each other. */
#include <float.h>

#include "harness/base/bytes.h"
#include "harness/device/lint/rules.h"

static bool is_above(const cv_type *type, uint64_t left, uint64_t right)
{
    if (type->kind == CV_KIND_REAL) {
        return cv_real_of(type, left) > cv_real_of(type, right);
    }
    const uint64_t mask = cv_mask(type->bits);
    return cv_rank_of(type, left & mask) > cv_rank_of(type, right & mask);
}

static cv_affected where_above(const cv_linter *linter, const cv_type *type, const cv_value *left,
                               const cv_value *right)
{
    cv_affected affected = {0};
    if (!left->present || !right->present) {
        return affected;
    }
    if (!left->adds_node_id && !right->adds_node_id) {
        affected.count = is_above(type, left->number, right->number) ? CV_HIGHEST_NODE_ID : 0;
        return affected;
    }
    for (unsigned node = 1; node <= CV_HIGHEST_NODE_ID; node++) {
        if (is_above(type, cv_lint_number_on(linter, left, node),
                     cv_lint_number_on(linter, right, node))) {
            cv_affect(linter, &affected, node);
        }
    }
    return affected;
}

/*
 * Limits bind what is written. Editors put 0 for "no default" and "no limit", and the limits of a
 * COB-ID are often meant for its identifier alone.
 */
static bool limits_bind_default(const cv_entry *entry)
{
    const uint16_t index = cv_index_of(entry->address);
    const bool is_flagged_cob_id =
        index < CV_INDEX_PDO_END && entry->default_value.number >= CV_COB_ID_NO_RTR;
    const bool is_unlimited =
        entry->high.present && entry->high.number == 0 && entry->low.number == 0;
    return cv_entry_writable(entry) && entry->default_value.number != 0 && !is_unlimited &&
           !is_flagged_cob_id;
}

static bool flag(const cv_linter *linter, const cv_entry *entry, cv_affected affected, bool binding,
                 const char *rule, const char *what)
{
    if (affected.count > 0) {
        cv_lint_flag(linter, entry, cv_wrong_if(binding && cv_surely_affected(linter, &affected)),
                     rule, "has %s%s", what, cv_affected_words(&affected).text);
    }
    return affected.count == CV_HIGHEST_NODE_ID;
}

/* A hexadecimal real is its bit pattern, so 0x64, written for 100, is next to nothing. */
static void judge_magnitude(const cv_linter *linter, const cv_entry *entry, const cv_type *type)
{
    const cv_value *const values[] = {&entry->default_value, &entry->low, &entry->high};
    const uint64_t fraction = cv_mask(type->bits == 32 ? FLT_MANT_DIG - 1 : DBL_MANT_DIG - 1);
    for (size_t i = 0; i < CV_COUNT(values); i++) {
        const uint64_t magnitude = values[i]->number & cv_mask(type->bits - 1U);
        if (magnitude != 0 && magnitude <= fraction) {
            cv_lint_flag(linter, entry, CV_DOUBTFUL, "subnormal-value",
                         "has the subnormal %s %g; a hexadecimal real is read as a bit pattern",
                         i == 0 ? "default" : "limit", cv_real_of(type, values[i]->number));
            return;
        }
    }
}

static void judge(const cv_linter *linter, const cv_entry *entry, const cv_type *type)
{
    /* 0 to 0xFF on an INTEGER8 reads as 0 to -1, but means every value. */
    const bool is_bit_range = type->kind == CV_KIND_SIGNED && entry->low.number == 0;
    if (flag(linter, entry, where_above(linter, type, &entry->low, &entry->high), !is_bit_range,
             "limit-order", "a low limit above its high limit")) {
        return;
    }
    const bool binding = limits_bind_default(entry);
    flag(linter, entry, where_above(linter, type, &entry->low, &entry->default_value), binding,
         "default-range", "a default below its low limit");
    flag(linter, entry, where_above(linter, type, &entry->default_value, &entry->high), binding,
         "default-range", "a default above its high limit");
}

void cv_lint_limits(const cv_linter *linter)
{
    for (size_t i = 0; i < linter->dictionary->entry_count; i++) {
        const cv_entry *entry = &linter->dictionary->entries[i];
        const cv_type *type = cv_type_of(entry->type);
        if (type->kind == CV_KIND_UNSIGNED || type->kind == CV_KIND_SIGNED ||
            type->kind == CV_KIND_REAL || type->kind == CV_KIND_BOOLEAN) {
            judge(linter, entry, type);
        }
        if (type->kind == CV_KIND_REAL) {
            judge_magnitude(linter, entry, type);
        }
    }
}
