/* Entries that a check may change for the sake of changing something, and values to give them. */
#ifndef HARNESS_ENGINE_VERBS_SCRATCH_H
#define HARNESS_ENGINE_VERBS_SCRATCH_H

#include "harness/device/dictionary.h"
#include "harness/result/result.h"

/* Valid until the check ends. */
typedef struct cv_entries {
    const cv_entry **items;
    size_t count;
} cv_entries;

typedef bool cv_entry_filter(const cv_test *t, const cv_entry *entry);
typedef void cv_entry_action(cv_test *t, const cv_entry *entry);

/* The entries that the filter accepts, at most `per_object` of each object; 0 is no limit. */
cv_entries cv_select(cv_test *t, cv_entry_filter *accepts, size_t per_object);

/* cv_sweep() over entries, with the entry as the step. An entry that the node lacks skips. */
void cv_for_each_entry(cv_test *t, cv_entries entries, cv_entry_action *action, const char *none);

/* Integers and booleans. */
bool cv_is_number(const cv_entry *entry);

/* Communication parameters that take any value and have no effect by themselves but a timer's. */
bool cv_is_scratch_parameter(const cv_test *t, const cv_entry *entry);

/*
 * Application entries that are harmless to change: process data, and known profile parameters. A
 * vendor's other entries may be commands, or set the node-ID or the bit rate.
 */
bool cv_is_scratch_application(const cv_test *t, const cv_entry *entry);

/* Compares as the entry's type does. True where the description gives no limits. */
bool cv_within_limits(const cv_entry *entry, uint64_t value);

/* A legal value other than `value`. Skips if the limits leave none. */
uint64_t cv_other_value(cv_test *t, const cv_entry *entry, uint64_t value);

#endif
