/* The commands of 1010h and 1011h, seen on parameters that do no harm. */
#include "suites/support/store.h"

/* A parameter with a value that is neither its default nor the one that was found. */
typedef struct {
    cv_address address;
    uint64_t value;
    uint64_t before;
} mark;

/* Long times that no vendor would choose as a default, and that a 10 ms tick can keep. */
static const mark candidates[] = {
    {CV_SYNC_COB_ID, 0, 0},       {CV_CYCLE_PERIOD, 1230000, 0},   {CV_GUARD_TIME, 1230, 0},
    {CV_LIFE_TIME_FACTOR, 13, 0}, {CV_EMCY_INHIBIT_TIME, 1300, 0}, {CV_HEARTBEAT_TIME, 1230, 0},
};

typedef struct {
    mark items[CV_COUNT(candidates)];
    size_t count;
} marks;

static void set_mark(cv_test *t, void *context)
{
    mark *marked = context;
    const cv_entry *entry = cv_need_writable(t, marked->address, "such parameter");
    marked->before = cv_get(t, marked->address);
    const uint64_t step = marked->value;
    while (marked->value == 0 || marked->value == marked->before ||
           marked->value == entry->default_value.number) {
        marked->value = step != 0 ? marked->value + step : cv_free_id(t);
    }
    cv_set(t, marked->address, marked->value);
}

static marks set_marks(cv_test *t)
{
    marks set = {0};
    for (size_t i = 0; i < CV_COUNT(candidates); i++) {
        set.items[set.count] = candidates[i];
        if (cv_try_or_skip(t, set_mark, &set.items[set.count]) == NULL) {
            set.count++;
        }
    }
    if (set.count == 0) {
        cv_skip(t, "none of 1005h, 1006h, 100Ch, 100Dh, 1015h and 1017h can be changed");
    }
    return set;
}

/* So that a reset which changes nothing does not pass for a store. */
static void wipe_marks(cv_test *t, const marks *set)
{
    for (size_t i = set->count; i > 0; i--) {
        cv_set(t, set->items[i - 1].address, set->items[i - 1].before);
    }
}

static marks surviving(cv_test *t, const marks *set)
{
    marks kept = {0};
    for (size_t i = 0; i < set->count; i++) {
        if (cv_get(t, set->items[i].address) == set->items[i].value) {
            kept.items[kept.count++] = set->items[i];
        }
    }
    return kept;
}

static void expect_marks(cv_test *t, const marks *set, const char *when)
{
    for (size_t i = 0; i < set->count; i++) {
        cv_expect_value(t, set->items[i].address, set->items[i].value, when);
    }
}

static void expect_wrong_signatures_refused(cv_test *t, cv_address command)
{
    /* The text names 0800002xh, and its first corrigendum these two and the general error. */
    const cv_refusal refusal = {.specific = {CV_ABORT_NOT_STORED, CV_ABORT_VALUE},
                                .vaguer = {CV_ABORT_LOCAL_CONTROL, CV_ABORT_DEVICE_STATE,
                                           CV_ABORT_NO_DICTIONARY, CV_ABORT_NO_DATA},
                                .disputed = cv_edition_of(t) < CV_EDITION_4_2};
    const bool saves = cv_index_of(command) == CV_INDEX_STORE;
    const uint32_t right = saves ? CV_SIGNATURE_SAVE : CV_SIGNATURE_LOAD;
    const uint32_t wrong[] = {1, right ^ 0x20U, right ^ 0x20000000U, __builtin_bswap32(right),
                              saves ? CV_SIGNATURE_LOAD : CV_SIGNATURE_SAVE};
    for (size_t i = 0; i < CV_COUNT(wrong); i++) {
        cv_expect_refusal(t,
                          cv_say(t, "the signature %08Xh in %s", wrong[i], cv_name_of(t, command)),
                          cv_try_write(t, command, wrong[i]), refusal);
    }
}

/* The vendor's own sub-indices are left alone: what they would erase is not known. */
static void try_wrong_signatures(cv_test *t, uint16_t index, const cv_store *store)
{
    const unsigned last = store->group == CV_GROUP_ALL ? CV_GROUP_APPLICATION : store->group;
    for (unsigned group = store->group; group <= last; group++) {
        if (cv_acts_on_command(t, CV_AT(index, group))) {
            expect_wrong_signatures_refused(t, CV_AT(index, group));
        }
    }
}

static void wrong_signature_refused(cv_test *t)
{
    const cv_store *store = cv_acts_on_command(t, CV_STORE_ALL) ? cv_need_store(t, CV_GROUP_ALL)
                                                                : cv_need_communication_store(t);
    try_wrong_signatures(t, CV_INDEX_RESTORE, store);
    const marks set = set_marks(t);
    try_wrong_signatures(t, CV_INDEX_STORE, store);
    wipe_marks(t, &set);
    cv_reset_after_restore(t);
    const marks kept = surviving(t, &set);
    if (kept.count > 0) {
        cv_fail(t, "the node refuses a wrong signature, and stores %s all the same",
                cv_name_of(t, kept.items[0].address));
    }
    const marks again = set_marks(t);
    cv_store_and_reset(t, store);
    cv_control(t, CV_STORE_OWNERS, surviving(t, &again).count > 0,
               "value that is stored on the right signature");
}

/* CiA 301 lets a device refuse for its present state, as a drive does while it is powered. */
static cv_reply expect_obeyed(cv_test *t, cv_address command)
{
    const cv_reply reply = cv_try_signature(t, command);
    if (cv_says_locked(reply)) {
        cv_warn(t, "the node locks %s in Pre-operational, where masters use it: %s",
                cv_name_of(t, command), cv_reply_text(t, reply));
    } else {
        cv_expect_done(t, reply);
    }
    return reply;
}

static void keeps_values(cv_test *t, cv_group group)
{
    cv_need_store(t, group);
    const marks set = set_marks(t);
    const cv_reply reply = expect_obeyed(t, CV_AT(CV_INDEX_STORE, group));
    if (reply.status != CV_SDO_DONE) {
        return;
    }
    cv_figure_add(t, "store_time", cv_to_ms(cv_between(reply.request, reply.answer).ns), "ms");
    expect_marks(t, &set, "after a store");
    if (!cv_stores_autonomously(t)) {
        wipe_marks(t, &set);
    }
    cv_reset_node(t);
    const marks kept = surviving(t, &set);
    if (kept.count == 0) {
        expect_marks(t, &set, "after a confirmed store and reset node");
    }
    for (size_t i = 0; i < set.count; i++) {
        cv_expect_came_back(t, set.items[i].address, set.items[i].value, set.items[i].before);
    }
    if (cv_try_power_cycle(t)) {
        expect_marks(t, &kept, "after a store and a power cycle");
    } else {
        cv_leave_out(t, "the power cycle, which covet cannot do on this node");
    }
}

static void all_keeps_values(cv_test *t)
{
    keeps_values(t, CV_GROUP_ALL);
}

static void communication_keeps_values(cv_test *t)
{
    keeps_values(t, CV_GROUP_COMMUNICATION);
}

static void expect_default(cv_test *t, const mark *marked)
{
    const char *name = cv_name_of(t, marked->address);
    const cv_value *described = &cv_entry_at(t, marked->address)->default_value;
    const uint64_t value = cv_read(t, marked->address);
    if (value == marked->value) {
        cv_fail(t, "%s still has its stored value after a restore and reset node", name);
    }
    if (described->present && value != described->number && value != marked->before) {
        cv_warn(t, "%s is %llXh after a restore; the description gives %llXh as its default", name,
                (unsigned long long)value, (unsigned long long)described->number);
    }
}

static void brings_defaults(cv_test *t, cv_group group)
{
    const cv_address command = CV_AT(CV_INDEX_RESTORE, group);
    cv_need_writable(t, command, "such restore");
    if (!cv_acts_on_command(t, command)) {
        cv_skip(t, "the node does not restore: bit 0 of %s is not set", cv_name_of(t, command));
    }
    const cv_store *store = cv_need_store(t, group);
    const marks set = set_marks(t);
    cv_store_and_reset(t, store);
    const marks kept = surviving(t, &set);
    if (kept.count == 0) {
        cv_blocked(t, CV_STORE_OWNERS, "the node keeps nothing that it stores");
    }
    if (expect_obeyed(t, command).status != CV_SDO_DONE) {
        return;
    }
    expect_marks(t, &kept, "after a restore, before the reset");
    marks late = {0};
    if (group == CV_GROUP_COMMUNICATION &&
        cv_await_boot_up(t, cv_nmt(t, CV_NMT_RESET_COMMUNICATION)).found) {
        cv_come_to_rest(t);
        late = surviving(t, &kept);
    }
    cv_reset_after_restore(t);
    for (size_t i = 0; i < kept.count; i++) {
        expect_default(t, &kept.items[i]);
    }
    if (late.count > 0) {
        cv_fail_since(t, CV_EDITION_4_2,
                      "after a restore through 1011h:02, %s gets its default only at reset node, "
                      "and not at reset communication",
                      cv_name_of(t, late.items[0].address));
    }
    if (cv_try_power_cycle(t) && surviving(t, &kept).count > 0) {
        cv_fail(t, "stored values are back after a restore and a power cycle");
    }
}

static void restore_all(cv_test *t)
{
    brings_defaults(t, CV_GROUP_ALL);
}

static void restore_communication(cv_test *t)
{
    brings_defaults(t, CV_GROUP_COMMUNICATION);
}

static void configuration_date(cv_test *t)
{
    const cv_address date = CV_AT(CV_INDEX_VERIFY_CONFIGURATION, 1);
    const cv_address time = CV_AT(CV_INDEX_VERIFY_CONFIGURATION, 2);
    cv_need_writable(t, date, "configuration date");
    cv_need_writable(t, time, "configuration time");
    const cv_store *store = cv_need_communication_store(t);
    const uint64_t days = cv_get(t, date) == 15000 ? 15001 : 15000;
    const uint64_t milliseconds = 45296789;
    cv_remember(t, date);
    cv_remember(t, time);
    const marks set = set_marks(t);
    cv_write(t, date, days);
    cv_write(t, time, milliseconds);
    cv_store_and_reset(t, store);
    const marks kept = surviving(t, &set);
    if (kept.count == 0) {
        cv_blocked(t, CV_STORE_OWNERS, "the node keeps nothing that it stores");
    }
    cv_expect_value(t, date, days, "after a store and reset node");
    cv_expect_value(t, time, milliseconds, "after a store and reset node");
    wipe_marks(t, &kept);
    if (cv_read(t, date) != 0 || cv_read(t, time) != 0) {
        cv_fail_since(
            t, CV_EDITION_4_2,
            "1020h is not cleared when a parameter changes, so that a master may take the "
            "configuration for its own");
    }
}

static bool is_command(const cv_test *t, const cv_entry *entry)
{
    (void)t;
    return cv_is_storage(entry->address) && cv_sub_of(entry->address) > 0 &&
           cv_entry_readable(entry);
}

static void read_capability(cv_test *t, const cv_entry *entry)
{
    const uint64_t defined =
        CV_STORES_ON_COMMAND |
        (cv_index_of(entry->address) == CV_INDEX_STORE ? CV_STORES_AUTONOMOUSLY : 0);
    const uint64_t value = cv_get(t, entry->address);
    if ((value & ~defined) != 0) {
        cv_fail_since(t, CV_EDITION_4_2, "the entry reads %08llXh, with reserved bits set",
                      (unsigned long long)value);
    }
}

static void read_capabilities(cv_test *t)
{
    cv_for_each_entry(t, cv_select(t, is_command, 0), read_capability,
                      "the description has neither 1010h nor 1011h");
}

/* Also after each command, whose signature a plain variable would show. */
static void capabilities(cv_test *t)
{
    read_capabilities(t);
    if (cv_acts_on_command(t, CV_STORE_ALL)) {
        const cv_store *store = cv_need_store(t, CV_GROUP_ALL);
        cv_try_signature(t, CV_STORE_ALL);
        read_capabilities(t);
        if (store->restores) {
            cv_try_signature(t, CV_RESTORE_ALL);
            read_capabilities(t);
        }
    }
}

#define RESTORE "CiA 301 4.2, 7.5.2.14"

static const cv_check checks[] = {
    {"store.wrong-signature-refused", wrong_signature_refused,
     "1010h and 1011h refuse any value but their signature, and nothing is stored",
     "CiA 301 4.2, 7.5.2.13 and 7.5.2.14 with corrigendum 1",
     "Testing other 01,Testing other 03,Testing other 05,Testing other 07"},
    {"store.all-keeps-values", all_keeps_values,
     "Values stored through 1010h:01 come back after reset node and after a power cycle",
     CV_STORE_SOURCE, "Testing other 02"},
    {"store.communication-keeps-values", communication_keeps_values,
     "Values stored through 1010h:02 come back after reset node and after a power cycle",
     CV_STORE_SOURCE, "Testing other 06"},
    {"store.restore-all", restore_all,
     "1011h:01 brings the defaults back, at the next reset and not before", RESTORE,
     "Testing other 04"},
    {"store.restore-communication", restore_communication,
     "1011h:02 brings the communication defaults back, at reset communication and not before",
     RESTORE, "Testing other 08"},
    {"store.configuration-date", configuration_date,
     "The date and time in 1020h are stored, and cleared when a parameter changes",
     "CiA 301 4.2, 7.5.2.23", "Testing other 09"},
    {"store.capabilities", capabilities,
     "1010h and 1011h read as what the node can do, also after a command",
     CV_STORE_SOURCE " and 7.5.2.14", NULL},
};

CV_CHECKS(store_commands, checks);
