/* What each of the two resets puts back to its power-on value. */
#include "suites/support/store.h"

enum {
    APPLICATION_OBJECTS = 4
};

typedef struct {
    cv_address address;
    uint64_t before;
    uint64_t written;
} scrambled;

typedef struct {
    scrambled *items;
    size_t count;
} scramble;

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
        const uint64_t written = cv_other_value(t, entries.items[i], before);
        if (cv_try_write(t, address, written).status == CV_SDO_DONE) {
            changed.items[changed.count++] = (scrambled){address, before, written};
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
    if (kept < entries.count) {
        cv_leave_out(t, "%zu of %zu entries, which take no other value", entries.count - kept,
                     entries.count);
    }
    changed.count = kept;
    return changed;
}

static scramble change_communication(cv_test *t)
{
    return change_all(t, cv_select(t, cv_is_scratch_parameter, 0),
                      "the node has no writable timer among its communication parameters");
}

static scramble change_application(cv_test *t)
{
    cv_entries entries = cv_select(t, cv_is_scratch_application, 1);
    entries.count = cv_min(entries.count, APPLICATION_OBJECTS);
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
    const scramble changed = change_application(t);
    expect_reverted(t, changed, CV_GROUP_APPLICATION, of_node);
}

/* An output may well drop when communication ends, so it takes all entries to show a full reset. */
static void reset_communication_keeps_application(cv_test *t)
{
    const scramble changed = change_application(t);
    cv_reset_communication(t);
    for (size_t i = 0; i < changed.count; i++) {
        if (cv_get(t, changed.items[i].address) == changed.items[i].written) {
            return;
        }
    }
    cv_warn(t, "reset communication also resets the application: %s has lost its value",
            cv_name_of(t, changed.items[0].address));
}

#define COMMUNICATION "CiA 301, NMT sub-state reset communication"
#define APPLICATION "CiA 301, NMT sub-state reset application"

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
