/* What each of the two resets puts back to its power-on value. */
#include <string.h>
#include <strings.h>

#include "suites/support/lost_master.h"
#include "suites/support/sdo.h"
#include "suites/support/store.h"

enum {
    APPLICATION_OBJECTS = 4, /* on a real clock */
    SETTINGS_OF_AN_ARRAY = 8,
    LONG_CONSUMER_TIME_MS = 10000
};

typedef struct {
    cv_address address;
    uint64_t before;
    uint64_t written;
    bool may_be_state; /* a vendor's entry, which need not be a parameter */
} scrambled;

typedef struct {
    scrambled *items;
    size_t count;
} scramble;

/* Communication parameters beyond the timers, which a node may well refuse to change. */
static bool is_setting(const cv_test *t, const cv_entry *entry)
{
    const cv_address address = entry->address;
    const uint16_t index = cv_index_of(address);
    if (!cv_entry_readable(entry) || entry->flags != 0 || index >= CV_INDEX_PDO_END ||
        !cv_can_write(t, address)) {
        return false;
    }
    if (!cv_is_pdo_index(index)) {
        return address == CV_TIME_COB_ID || address == CV_EMCY_COB_ID ||
               (cv_sub_of(address) > 0 &&
                (index == CV_INDEX_HEARTBEAT_CONSUMER ||
                 index == cv_index_of(CV_COMMUNICATION_ERROR_BEHAVIOUR)) &&
                cv_sub_of(address) <= SETTINGS_OF_AN_ARRAY);
    }
    const bool is_last = !cv_has(t, CV_AT(index + 1, 0));
    return (index % CV_PDO_LIMIT == 0 || is_last || cv_is_exhaustive(t)) &&
           (cv_is_mapping_index(index)
                ? cv_sub_of(address) == 0
                : cv_sub_of(address) == CV_PDO_COB_ID || cv_sub_of(address) == CV_PDO_TYPE ||
                      cv_is_time_entry(address));
}

/* In the order of the dictionary, a PDO is made invalid before its other entries are written. */
static uint64_t changed_value(cv_test *t, const cv_entry *entry, uint64_t before)
{
    const cv_address address = entry->address;
    const uint16_t index = cv_index_of(address);
    if (!is_setting(t, entry) || cv_is_time_entry(address)) {
        return cv_other_value(t, entry, before);
    }
    if (index == CV_INDEX_HEARTBEAT_CONSUMER) {
        return cv_consumer_entry(cv_absent_node(t, cv_sub_of(address)), LONG_CONSUMER_TIME_MS);
    }
    if (address == CV_TIME_COB_ID) {
        return before ^ CV_COB_ID_INVALID;
    }
    if (cv_size_of(t, address) > 1) {
        return before | CV_COB_ID_INVALID;
    }
    return cv_is_mapping_index(index) || before == 1 ? 0 : 1;
}

/* Entries that do not keep what is written say nothing about a reset, and are left out. */
static scramble change_all(cv_test *t, cv_entries entries, const char *none)
{
    scramble changed = {cv_temporary(t, entries.count + 1, sizeof(scrambled)), 0};
    for (size_t i = 0; i < entries.count; i++) {
        changed.items[i].before = cv_get_or(t, entries.items[i]->address, 0);
    }
    for (size_t i = 0; i < entries.count; i++) {
        const cv_address address = entries.items[i]->address;
        const uint64_t before = changed.items[i].before; /* two entries may share one value */
        const uint64_t written = changed_value(t, entries.items[i], before);
        if (written != before && cv_try_write(t, address, written).status == CV_SDO_DONE) {
            const bool may_be_state = cv_index_of(address) >= CV_INDEX_VENDOR &&
                                      cv_index_of(address) < CV_INDEX_PROFILE &&
                                      !cv_is_scratch_application(t, entries.items[i]);
            changed.items[changed.count++] = (scrambled){address, before, written, may_be_state};
        }
    }
    cv_settle(t);
    size_t kept = 0;
    for (size_t i = 0; i < changed.count; i++) {
        if (cv_get(t, changed.items[i].address) == changed.items[i].written) {
            changed.items[kept++] = changed.items[i];
        }
    }
    if (kept == 0 && changed.count > 0 && cv_index_of(changed.items[0].address) < CV_INDEX_VENDOR) {
        cv_blocked(t, "sdo.write-reads-back",
                   "the node confirms a write to %s, but does not keep it",
                   cv_name_of(t, changed.items[0].address));
    }
    if (kept == 0) {
        cv_skip(t, "%s",
                entries.count == 0 ? none : "no entry that is safe to change takes a value");
    }
    size_t missed = 0;
    for (size_t i = 0, next = 0; i < entries.count; i++) {
        const bool is_kept =
            next < kept && changed.items[next].address == entries.items[i]->address;
        next += is_kept;
        missed += !is_kept && cv_is_scratch(t, entries.items[i]);
    }
    if (missed > 0) {
        cv_leave_out(t, "%zu of %zu entries, which take no other value", missed, entries.count);
    }
    changed.count = kept;
    return changed;
}

static bool is_communication_parameter(const cv_test *t, const cv_entry *entry)
{
    return cv_is_scratch_parameter(t, entry) || is_setting(t, entry);
}

static scramble change_communication(cv_test *t)
{
    return change_all(t, cv_select(t, is_communication_parameter, 0),
                      "the node has no communication parameter that can be changed");
}

static bool is_named_like_a_setting_of_the_bus(const cv_entry *entry)
{
    static const char *const words[] = {"node", "address", "baud", "rate", "can"};
    for (size_t i = 0; i < CV_COUNT(words); i++) {
        for (const char *rest = entry->name; rest != NULL && *rest != '\0'; rest++) {
            if (strncasecmp(rest, words[i], strlen(words[i])) == 0) {
                return true;
            }
        }
    }
    return false;
}

/*
 * Beyond the process data: numbers with a default. Any of them may be a command, so they are only
 * for a node that a power cycle brings back, and not for a drive.
 */
static bool is_application_parameter(const cv_test *t, const cv_entry *entry)
{
    const cv_address address = entry->address;
    const bool has_choice =
        !entry->low.present || !entry->high.present || entry->low.number != entry->high.number;
    return cv_is_scratch_application(t, entry) ||
           (cv_walks_all(t) && cv_can_cycle_power(t) && cv_profile(t) != CV_PROFILE_DRIVE &&
            cv_index_of(address) >= CV_INDEX_VENDOR && cv_is_number(entry) &&
            cv_entry_readable(entry) && entry->flags == 0 && entry->default_value.present &&
            has_choice && !is_named_like_a_setting_of_the_bus(entry) && cv_can_write(t, address));
}

static scramble change_application(cv_test *t, cv_entry_filter *accepts)
{
    cv_entries entries = cv_select(t, accepts, cv_walks_all(t) ? 2 : 1);
    entries.count = cv_walks_all(t) ? entries.count : cv_min(entries.count, APPLICATION_OBJECTS);
    return change_all(t, entries, "the node has no application entry that is safe to change");
}

/* Communication parameters have a sub-index of their own; the application's may be under any. */
static bool may_store_by_itself(cv_test *t, uint8_t area)
{
    if (cv_has(t, CV_AT(CV_INDEX_STORE, area)) && area == CV_GROUP_COMMUNICATION) {
        return (cv_get_or(t, CV_AT(CV_INDEX_STORE, area), 0) & CV_STORES_AUTONOMOUSLY) != 0;
    }
    for (unsigned sub = 1; sub < 0x80; sub++) {
        if ((cv_get_or(t, CV_AT(CV_INDEX_STORE, sub), 0) & CV_STORES_AUTONOMOUSLY) != 0) {
            return true;
        }
    }
    return false;
}

typedef struct {
    cv_seen (*run)(cv_test *t);
    const char *name;
} reset_kind;

static const reset_kind of_communication = {cv_reset_communication, "reset communication"};
static const reset_kind of_node = {cv_reset_node, "reset node"};

/* Does it again with this entry alone, so that write, reset and read stand together as evidence. */
static _Noreturn void not_reverted(cv_test *t, const scrambled *item, reset_kind reset,
                                   cv_reply first)
{
    const cv_address address = item->address;
    const char *when = cv_say(t, "after a write of %s and %s",
                              cv_number_text(t, address, item->written), reset.name);
    cv_try_write(t, address, item->written);
    reset.run(t);
    cv_expect_value(t, address, item->before, when);
    cv_point_at(t, first.answer);
    cv_mismatch(t,
                cv_say(t, "wrong value of %s %s, if other entries are changed too",
                       cv_name_of(t, address), when),
                cv_number_text(t, address, item->before), cv_number_text(t, address, first.value),
                NULL);
}

static void expect_reverted(cv_test *t, scramble changed, uint8_t area, reset_kind reset)
{
    size_t reverted = 0;
    reset.run(t);
    for (size_t i = 0; i < changed.count; i++) {
        const scrambled *item = &changed.items[i];
        const cv_reply now = cv_try_read(t, item->address);
        cv_expect_done(t, now);
        if (now.value != item->written) {
            reverted++;
            /* The application may have moved its entry on since. */
            if (area != CV_GROUP_APPLICATION && now.value != item->before) {
                not_reverted(t, item, reset, now);
            }
        } else if (may_store_by_itself(t, area)) {
            cv_note(t, "%s keeps its value; 1010h says that the node stores by itself",
                    cv_name_of(t, item->address));
        } else if (item->may_be_state) {
            reverted++;
            cv_warn(t, "%s keeps what was written through %s, as no parameter may",
                    cv_name_of(t, item->address), reset.name);
        } else {
            not_reverted(t, item, reset, now);
        }
    }
    if (reverted == 0) {
        cv_skip(t, "the node stores these parameters by itself, as 1010h says");
    }
}

static void reset_communication_restores_communication(cv_test *t)
{
    cv_reset_node(t);
    const scramble changed = change_communication(t);
    expect_reverted(t, changed, CV_GROUP_COMMUNICATION, of_communication);
}

static void reset_node_restores_communication(cv_test *t)
{
    cv_reset_node(t);
    const scramble changed = change_communication(t);
    expect_reverted(t, changed, CV_GROUP_COMMUNICATION, of_node);
}

static void reset_node_restores_application(cv_test *t)
{
    cv_reset_node(t);
    const scramble changed = change_application(t, is_application_parameter);
    expect_reverted(t, changed, CV_GROUP_APPLICATION, of_node);
}

/* An output may well drop when communication ends, so it takes all entries to show a full reset. */
static void reset_communication_keeps_application(cv_test *t)
{
    const scramble changed = change_application(t, cv_is_scratch_application);
    cv_reset_communication(t);
    for (size_t i = 0; i < changed.count; i++) {
        if (cv_get(t, changed.items[i].address) == changed.items[i].written) {
            return;
        }
    }
    cv_warn(t, "reset communication also resets the application: %s has lost its value",
            cv_name_of(t, changed.items[0].address));
}

#define COMMUNICATION "CiA 301 4.2, 7.3.2.2.1, reset communication"
#define APPLICATION "CiA 301 4.2, 7.3.2.2.1, reset application"

static const cv_check checks[] = {
    {"nmt.reset-communication-restores-communication", reset_communication_restores_communication,
     "Reset communication puts the communication parameters back to their power-on values",
     COMMUNICATION, "State 01"},
    {"nmt.reset-communication-keeps-application", reset_communication_keeps_application,
     "Reset communication leaves the application's entries alone", COMMUNICATION, NULL},
    {"nmt.reset-node-restores-communication", reset_node_restores_communication,
     "Reset node puts the communication parameters back to their power-on values", COMMUNICATION,
     "State 01"},
    {"nmt.reset-node-restores-application", reset_node_restores_application,
     "Reset node puts the application's entries back to their power-on values", APPLICATION, NULL},
};

CV_CHECKS(nmt_reset, checks);
