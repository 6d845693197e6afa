#include "harness/engine/state.h"

enum {
    ANALOG_INTERRUPT_ENABLE = 0x642300,
    PROFILE_ACCELERATION = 0x608300
};

cv_entries cv_select(cv_test *t, cv_entry_filter *accepts, size_t per_object)
{
    const cv_dictionary *dictionary = cv_dictionary_of(t);
    cv_entries found = {cv_temporary(t, dictionary->entry_count + 1, sizeof(const cv_entry *)), 0};
    uint16_t index = 0;
    size_t of_object = 0;
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        const cv_entry *entry = &dictionary->entries[i];
        of_object = cv_index_of(entry->address) == index ? of_object : 0;
        index = cv_index_of(entry->address);
        if (index >= CV_INDEX_COMMUNICATION && (per_object == 0 || of_object < per_object) &&
            accepts(t, entry)) {
            found.items[found.count++] = entry;
            of_object++;
        }
    }
    return found;
}

typedef struct {
    const cv_entry *entry;
    cv_entry_action *action;
} visit;

static void visit_entry(cv_test *t, void *context)
{
    const visit *next = context;
    const cv_address address = next->entry->address;
    if (cv_entry_readable(next->entry) && cv_size_of(t, address) > 0 &&
        cv_says_absent(cv_try_read(t, address))) {
        cv_skip(t, "the node lacks %s", cv_name_of(t, address));
    }
    cv_step(t, CV_ADDRESS_FORMAT, CV_ADDRESS_PARTS(address));
    next->action(t, next->entry);
}

void cv_for_each_entry(cv_test *t, cv_entries entries, cv_entry_action *action, const char *none)
{
    visit *visits = cv_temporary(t, entries.count + 1, sizeof *visits);
    for (size_t i = 0; i < entries.count; i++) {
        visits[i] = (visit){entries.items[i], action};
    }
    cv_sweep(t, visit_entry, visits, entries.count, sizeof *visits, none);
}

bool cv_is_number(const cv_entry *entry)
{
    const cv_type_kind kind = cv_type_of(entry->type)->kind;
    return kind == CV_KIND_BOOLEAN || kind == CV_KIND_UNSIGNED || kind == CV_KIND_SIGNED;
}

static bool is_changeable(const cv_test *t, const cv_entry *entry)
{
    return cv_is_number(entry) && cv_entry_readable(entry) && cv_can_write(t, entry->address) &&
           entry->flags == 0;
}

bool cv_is_scratch_parameter(const cv_test *t, const cv_entry *entry)
{
    switch (entry->address) {
    case CV_CYCLE_PERIOD:
    case CV_SYNC_WINDOW:
    case CV_GUARD_TIME:
    case CV_LIFE_TIME_FACTOR:
    case CV_EMCY_INHIBIT_TIME:
    case CV_HEARTBEAT_TIME:
    case CV_AT(CV_INDEX_TPDO, CV_PDO_EVENT_TIMER):
        return is_changeable(t, entry);
    default:
        return false;
    }
}

bool cv_is_scratch_application(const cv_test *t, const cv_entry *entry)
{
    const cv_address address = entry->address;
    if (cv_index_of(address) < CV_INDEX_VENDOR || !is_changeable(t, entry)) {
        return false;
    }
    if (cv_profile(t) == CV_PROFILE_DRIVE) {
        /* A drive's process data is commands. */
        return address == CV_TRAVEL_VELOCITY || address == PROFILE_ACCELERATION;
    }
    return entry->mappable ||
           (cv_profile(t) == CV_PROFILE_IO && address == ANALOG_INTERRUPT_ENABLE);
}

bool cv_within_limits(const cv_entry *entry, uint64_t value)
{
    if (entry == NULL) {
        return true;
    }
    const cv_type *type = cv_type_of(entry->type);
    const uint64_t rank = cv_rank_of(type, value);
    return (!entry->low.present || rank >= cv_rank_of(type, entry->low.number)) &&
           (!entry->high.present || rank <= cv_rank_of(type, entry->high.number));
}

uint64_t cv_other_value(cv_test *t, const cv_entry *entry, uint64_t value)
{
    /* Timers get round, long values, which a coarse clock can keep and which load no bus. */
    const uint64_t round = entry->address == CV_CYCLE_PERIOD || entry->address == CV_SYNC_WINDOW
                               ? 1000000
                           : cv_size_of(t, entry->address) > 1 ? 1000
                                                               : 3;
    const uint64_t mask = cv_mask(cv_type_of(entry->type)->bits);
    const uint64_t candidates[] = {
        round, 2 * round, value + 1, value - 1, entry->low.number, entry->high.number,
    };
    for (size_t i = 0; i < CV_COUNT(candidates); i++) {
        const uint64_t candidate = candidates[i] & mask;
        if (candidate != value && cv_within_limits(entry, candidate)) {
            return candidate;
        }
    }
    cv_skip(t, "the limits of %s allow only one value", cv_name_of(t, entry->address));
}
