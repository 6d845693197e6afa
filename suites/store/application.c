/*
 * The application's entries in the store. The vendor chooses which of them are kept, so each may
 * come back as it was stored or as it was before, but not as something else.
 */
#include "suites/support/containers.h"
#include "suites/support/sdo.h"
#include "suites/support/store.h"

enum {
    MOST_ENTRIES = 24,
    MOST_SAMPLED = 4
};

typedef struct {
    const cv_entry *entry;
    cv_container box;
    cv_reply before;
    const uint8_t *bytes;
    bool is_kept;
} mark;

typedef struct {
    mark items[MOST_ENTRIES];
    size_t count;
} marks;

static bool is_long(const cv_test *t, const cv_entry *entry)
{
    return cv_may_contain(t, entry) || cv_is_wide_number(t, entry);
}

static bool is_as_before(cv_reply now, const mark *marked)
{
    return now.status == marked->before.status &&
           (now.status != CV_SDO_DONE ||
            cv_gives_back(now, &marked->box, marked->before.bytes, marked->before.size));
}

static void set_mark(cv_test *t, void *context)
{
    mark *marked = context;
    const cv_address address = marked->entry->address;
    if (marked->before.status == CV_SDO_BUSY || !is_as_before(cv_try_read(t, address), marked)) {
        cv_skip(t, "%s is too long, or not the same after each reset", cv_name_of(t, address));
    }
    if (cv_may_contain(t, marked->entry)) {
        marked->box = cv_need_own_length(t, marked->entry);
        marked->bytes = cv_filling(t, &marked->box, marked->box.capacity);
        return;
    }
    marked->box.capacity = cv_size_of(t, address);
    marked->bytes = cv_filling(t, &marked->box, marked->box.capacity);
    if (!cv_within_limits(marked->entry, cv_get_le(marked->bytes, marked->box.capacity)) ||
        cv_try_download(t, address, marked->bytes, marked->box.capacity, 0).status != CV_SDO_DONE ||
        !cv_gives_back(cv_try_read(t, address), &marked->box, marked->bytes,
                       marked->box.capacity)) {
        cv_skip(t, "%s does not take another value", cv_name_of(t, address));
    }
}

/* The snapshot of cv_need_store() leaves domains out. */
static void store_old_domains(cv_test *t, void *context)
{
    const marks *set = context;
    bool is_due = false;
    for (size_t i = 0; i < set->count; i++) {
        const mark *marked = &set->items[i];
        if (marked->entry->type == CV_DOMAIN &&
            !is_as_before(cv_try_read(t, marked->box.address), marked)) {
            cv_bare_download(t, marked->box.address, marked->before.bytes, marked->before.size, 0);
            is_due = true;
        }
    }
    if (is_due) {
        cv_try_signature(t, CV_STORE_ALL);
    }
}

static marks *set_marks(cv_test *t, cv_entries entries)
{
    marks *set = cv_temporary(t, 1, sizeof *set);
    const size_t count = cv_min(entries.count, cv_walks_all(t) ? MOST_ENTRIES : MOST_SAMPLED);
    for (size_t i = 0; i < count; i++) {
        const cv_entry *entry = entries.items[i];
        set->items[i] = (mark){.entry = entry,
                               .box.address = entry->address,
                               .before = cv_try_read_bounded(t, entry->address)};
    }
    cv_reset_node(t);
    cv_defer(t, store_old_domains, set);
    for (size_t i = 0; i < count; i++) {
        if (cv_try_or_skip(t, set_mark, &set->items[i]) == NULL) {
            set->items[set->count++] = set->items[i];
        }
    }
    return set;
}

static void judge_mark(cv_test *t, void *context)
{
    mark *marked = context;
    const cv_reply now = cv_try_read(t, marked->box.address);
    const bool was_kept = marked->is_kept;
    marked->is_kept = cv_gives_back(now, &marked->box, marked->bytes, marked->box.capacity);
    if (!marked->is_kept && !is_as_before(now, marked)) {
        cv_point_at(t, now.answer);
        cv_fail(t,
                "%s comes back from the store damaged: it holds neither the %zu bytes that were "
                "stored nor what it held before",
                cv_name_of(t, marked->box.address), marked->box.capacity);
    }
    if (was_kept && !marked->is_kept) {
        cv_note(t, "%s outlasts reset node, but not a power cycle",
                cv_name_of(t, marked->box.address));
    }
}

static size_t count_kept(const marks *set)
{
    size_t kept = 0;
    for (size_t i = 0; i < set->count; i++) {
        kept += set->items[i].is_kept;
    }
    return kept;
}

static void long_entries_come_back(cv_test *t)
{
    const cv_entries entries = cv_select(t, is_long, 0);
    if (entries.count == 0) {
        cv_skip(t, "the node has no string, domain or wide number that covet may write");
    }
    const cv_store *store = cv_need_store(t, CV_GROUP_ALL);
    marks *set = set_marks(t, entries);
    cv_store_and_reset(t, store);
    cv_sweep(t, judge_mark, set->items, set->count, sizeof *set->items,
             "no long entry of the node gives back what is written to it");
    if (cv_try_power_cycle(t)) {
        cv_sweep(t, judge_mark, set->items, set->count, sizeof *set->items, NULL);
    }
    if (count_kept(set) == 0) {
        cv_skip(t, "the node stores none of its long entries, which is the vendor's choice");
    }
    cv_note(t, "the node stores %zu of %zu long entries", count_kept(set), set->count);
    /* A blank text that the store loses looks the same as one that is not stored. */
    for (size_t i = 0; i < set->count; i++) {
        const mark *marked = &set->items[i];
        if (!marked->is_kept && marked->entry->type == CV_VISIBLE_STRING) {
            cv_warn(t,
                    "%s does not come back from the store, which keeps other long entries: it is "
                    "lost, or not among what the node stores",
                    cv_name_of(t, marked->box.address));
        }
    }
}

static void expect_untouched_by(cv_test *t, cv_address command, cv_address address, uint64_t stored)
{
    if (!cv_acts_on_command(t, command)) {
        return;
    }
    const cv_entry *entry = cv_entry_at(t, address);
    cv_set(t, address, cv_other_value(t, entry, stored));
    if (cv_try_signature(t, command).status != CV_SDO_DONE) {
        cv_leave_out(t, "%s, which the node refuses", cv_name_of(t, command));
    }
    cv_set(t, address, stored);
    cv_reset_after_restore(t);
    if (cv_get(t, address) != stored) {
        cv_warn(t, "the application's command %s changes what is stored for %s too",
                cv_name_of(t, command), cv_name_of(t, address));
        cv_set(t, address, stored);
        cv_try_signature(t, CV_STORE_ALL);
    }
}

/* CiA 301 says what each sub-index refers to, but does not forbid doing more. */
static void groups_apart(cv_test *t)
{
    const cv_address save = CV_AT(CV_INDEX_STORE, CV_GROUP_APPLICATION);
    cv_need_writable(t, save, "store for the application's parameters");
    if (cv_stores_autonomously(t) || !cv_acts_on_command(t, save)) {
        cv_skip(t, "the node does not store the application's parameters apart");
    }
    const cv_store *store = cv_need_store(t, CV_GROUP_ALL);
    const cv_entry *entry = cv_need_scratch_word(t);
    if (cv_index_of(entry->address) >= CV_INDEX_VENDOR) {
        cv_skip(t, "the node has no communication parameter that is safe to write");
    }
    const uint64_t value = cv_other_value(t, entry, cv_get(t, entry->address));
    cv_set(t, entry->address, value);
    cv_store_and_reset(t, store);
    cv_control(t, CV_STORE_OWNERS, cv_get(t, entry->address) == value,
               "stored communication parameter");
    expect_untouched_by(t, save, entry->address, value);
    expect_untouched_by(t, CV_AT(CV_INDEX_RESTORE, CV_GROUP_APPLICATION), entry->address, value);
}

static const cv_check checks[] = {
    {"store.long-entries-come-back", long_entries_come_back,
     "Strings, domains and wide numbers that the node stores come back whole", CV_STORE_SOURCE,
     NULL},
    {"store.groups-apart", groups_apart,
     "1010h:03 and 1011h:03 leave the stored communication parameters alone",
     CV_STORE_SOURCE " and 7.5.2.14", NULL},
};

CV_CHECKS(store_application, checks);
