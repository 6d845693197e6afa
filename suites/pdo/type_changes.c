/* A PDO whose transmission type changes while it runs. */
#include "suites/pdo/support/reception.h"
#include "suites/pdo/support/tpdo_triggers.h"
#include "suites/support/fault_list.h"

/* A set of these tells what sends a TPDO. */
enum {
    TIMER = 1U << 0,
    CHANGE = 1U << 1,
    SYNC_AFTER_CHANGE = 1U << 2,
    PLAIN_SYNC = 1U << 3,
    REMOTE = 1U << 4
};

static const char *const trigger_names[] = {"its event timer", "a change of its data",
                                            "the SYNC after a change", "a SYNC", "a remote frame"};

static const struct {
    uint8_t type;
    unsigned defined; /* the triggers whose effect CiA 301 lays down */
} kinds[] = {
    {CV_TYPE_PROFILE_EVENT, TIMER | CHANGE | PLAIN_SYNC},
    {CV_TYPE_EVERY_SYNC, TIMER | CHANGE | PLAIN_SYNC},
    {CV_TYPE_RTR_SYNCHRONOUS, TIMER | CHANGE | SYNC_AFTER_CHANGE | PLAIN_SYNC | REMOTE},
    {CV_TYPE_VENDOR_EVENT, TIMER | CHANGE | PLAIN_SYNC},
    {CV_TYPE_ACYCLIC, TIMER | CHANGE | SYNC_AFTER_CHANGE},
    {CV_TYPE_RTR_EVENT, TIMER | CHANGE | SYNC_AFTER_CHANGE | PLAIN_SYNC | REMOTE},
};

enum {
    KINDS = CV_COUNT(kinds)
};

typedef struct {
    cv_triggered group;
    size_t kind;            /* the present one */
    unsigned *usual[KINDS]; /* what sends each TPDO if it is started as that kind; or NULL */
    cv_fault_list faults;
    unsigned changes;
} tour;

/* Frames of a running timer cannot be told from others, so then that is all that is learnt. */
static unsigned *probe(cv_test *t, const cv_triggered *group)
{
    static const cv_trigger triggers[] = {CV_BY_TIMER, CV_BY_EVENT, CV_BY_SYNC, CV_BY_SYNC,
                                          CV_BY_REMOTE};
    unsigned *sets = cv_temporary(t, group->tpdos.count, sizeof *sets);
    size_t timed = 0;
    for (size_t bit = 0; bit < CV_COUNT(triggers) && timed < group->tpdos.count; bit++) {
        const cv_seen before = cv_apply_trigger(t, group, triggers[bit]);
        for (size_t i = 0; i < group->tpdos.count; i++) {
            if (sets[i] != TIMER && cv_count(t, before, group->tpdos.items[i].id) > 0) {
                sets[i] |= 1U << bit;
                timed += sets[i] == TIMER;
            }
        }
    }
    return sets;
}

static bool write_types(cv_test *t, const tour *walk, size_t kind)
{
    const cv_pdos tpdos = walk->group.tpdos;
    bool taken = true;
    for (size_t i = 0; i < tpdos.count && taken; i++) {
        taken = cv_try_while_running(t, &tpdos.items[i], CV_PDO_TYPE, kinds[kind].type);
    }
    return taken;
}

/* The way that every node knows: in Pre-operational, and while the TPDOs are invalid. */
static bool start_as(cv_test *t, tour *walk, size_t kind)
{
    const cv_pdos tpdos = walk->group.tpdos;
    cv_enter(t, CV_PRE_OPERATIONAL);
    for (size_t i = 0; i < tpdos.count; i++) {
        cv_pdo_unlock(t, &tpdos.items[i]);
    }
    const bool taken = write_types(t, walk, kind);
    for (size_t i = 0; i < tpdos.count; i++) {
        cv_pdo_enable(t, &tpdos.items[i]);
    }
    cv_enter(t, CV_OPERATIONAL);
    walk->kind = taken ? kind : KINDS;
    return taken;
}

/* The first way in which a TPDO differs from one that was started with its new type; or NULL. */
static const char *change_to(cv_test *t, tour *walk, size_t kind)
{
    const size_t from = walk->kind;
    if (!write_types(t, walk, kind)) {
        walk->kind = KINDS;
        return NULL;
    }
    walk->kind = kind;
    walk->changes++;
    cv_settle(t); /* the change itself may be an event */
    const unsigned *sets = probe(t, &walk->group);
    for (size_t i = 0; i < walk->group.tpdos.count; i++) {
        const cv_source *source = walk->group.sources[i];
        const unsigned untried = source == NULL ? CHANGE | SYNC_AFTER_CHANGE : 0;
        const unsigned wrong = (sets[i] ^ walk->usual[kind][i]) & kinds[kind].defined & ~untried;
        if (wrong != 0 && (source == NULL || !source->restless)) {
            const int bit = __builtin_ctz(wrong);
            return cv_say(t, "%s from %u to %u: %s %s it", walk->group.tpdos.items[i].name,
                          kinds[from].type, kinds[kind].type, trigger_names[bit],
                          (sets[i] >> bit & 1U) != 0 ? "sends" : "does not send");
        }
    }
    return NULL;
}

/* A finding must come again from a fresh start: then it is this change that causes it. */
static void try_change(cv_test *t, tour *walk, size_t from, size_t to)
{
    if (walk->usual[from] == NULL || walk->usual[to] == NULL ||
        (walk->kind != from && !start_as(t, walk, from)) || change_to(t, walk, to) == NULL ||
        !start_as(t, walk, from)) {
        return;
    }
    probe(t, &walk->group);
    const char *fault = change_to(t, walk, to);
    if (fault != NULL) {
        cv_list_fault(t, &walk->faults, fault);
        walk->kind = KINDS;
    }
}

static void tpdo_type_changes(cv_test *t)
{
    const size_t count = cv_walks_all(t) ? KINDS : 2;
    tour walk = {.group =
                     cv_need_triggered(t, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE,
                                                         .event_timer_ms = cv_short_timer_ms(t)})};
    const cv_seen start = cv_now(t);
    for (size_t kind = count; kind-- > 0;) {
        if (start_as(t, &walk, kind)) {
            walk.usual[kind] = probe(t, &walk.group);
        } else {
            cv_leave_out(t, "the type %u, which the node does not take", kinds[kind].type);
        }
    }
    for (size_t from = 0; from < count; from++) {
        for (size_t to = from + 1; to < count; to++) {
            try_change(t, &walk, from, to);
            try_change(t, &walk, to, from);
        }
    }
    cv_fail_on(t, &walk.faults,
               "after a change of type in Operational, a TPDO behaves otherwise than one that is "
               "started with the new type");
    if (walk.changes == 0) {
        cv_skip(t, "the node takes no other type for a TPDO that runs");
    }
    cv_expect_no_protocol_error(t, start);
}

/* Any type up to 240 means the next SYNC, so two cycles in a row must each bring their data. */
static void expect_received_as(cv_test *t, const cv_pdo *rpdo, uint8_t type, cv_frame sync)
{
    const bool waits = type <= CV_TYPE_LAST_CYCLIC;
    if (!waits) {
        cv_expect_delivery(t, (void *)rpdo);
    }
    for (unsigned cycle = 0; waits && cycle < 2; cycle++) {
        const cv_seen sent = cv_send_and_settle(t, cv_rpdo_news(t, rpdo));
        cv_expect_rpdo_ignored(t, rpdo, sent, "before the SYNC, its data");
        cv_send(t, sync);
        cv_need_rpdo_proof(t, cv_expect_rpdo_taken(t, rpdo, &sent.frame, "after the next SYNC"));
    }
}

/* False if the node does not take the type at all. */
static bool retype_rpdo(cv_test *t, cv_pdo *rpdo, uint8_t type)
{
    if (cv_try_while_running(t, rpdo, CV_PDO_TYPE, type)) {
        return true;
    }
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_pdo_unlock(t, rpdo);
    const bool taken = cv_try_while_running(t, rpdo, CV_PDO_TYPE, type);
    cv_pdo_enable(t, rpdo);
    cv_enter(t, CV_OPERATIONAL);
    return taken;
}

typedef struct {
    cv_pdo *rpdo;
    cv_frame sync;
} receiver;

static void expect_synchronous(cv_test *t, void *context)
{
    const receiver *tried = context;
    expect_received_as(t, tried->rpdo, CV_TYPE_EVERY_SYNC, tried->sync);
}

/* Sweeps over the outer RPDOs, which are event-driven. */
static void for_outer_rpdos(cv_test *t, cv_action *action)
{
    const cv_frame sync = cv_prepare_sync(t);
    const cv_pdos rpdos = cv_need_outer_pdos(t, CV_RPDO, cv_set_up_visible,
                                             (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    receiver *all = cv_temporary(t, rpdos.count, sizeof *all);
    for (size_t i = 0; i < rpdos.count; i++) {
        all[i] = (receiver){&rpdos.items[i], sync};
    }
    cv_sweep(t, action, all, rpdos.count, sizeof *all, "");
}

/* Starts the node with the RPDO at type 1, once it is seen to work so. */
static void start_synchronous(cv_test *t, receiver *tried)
{
    cv_step(t, "%s", tried->rpdo->name);
    cv_pdo_set_up(t, tried->rpdo, (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
    cv_enter(t, CV_OPERATIONAL);
    cv_send_and_settle(t, tried->sync);
    cv_precondition(t, "pdo.rpdo-waits-for-sync", expect_synchronous, tried);
}

static void walk_rpdo_types(cv_test *t, void *context)
{
    static const uint8_t types[] = {
        CV_TYPE_PROFILE_EVENT, CV_TYPE_LAST_CYCLIC,   CV_TYPE_ACYCLIC, CV_TYPE_VENDOR_EVENT, 2,
        CV_TYPE_VENDOR_EVENT,  CV_TYPE_PROFILE_EVENT, CV_TYPE_ACYCLIC};
    receiver *tried = context;
    const cv_seen start = cv_now(t);
    start_synchronous(t, tried);
    unsigned from = CV_TYPE_EVERY_SYNC;
    for (size_t i = 0; i < (cv_walks_all(t) ? CV_COUNT(types) : 2); i++) {
        if (!retype_rpdo(t, tried->rpdo, types[i])) {
            cv_leave_out(t, "the type %u, which the node does not take", types[i]);
            continue;
        }
        cv_step(t, "%s of type %u, which was %u", tried->rpdo->name, types[i], from);
        cv_send_and_settle(t, tried->sync);
        expect_received_as(t, tried->rpdo, types[i], tried->sync);
        from = types[i];
    }
    cv_expect_no_protocol_error(t, start);
}

static void rpdo_type_changes(cv_test *t)
{
    for_outer_rpdos(t, walk_rpdo_types);
}

/* Stacks keep two buffers and use them in turn, so it takes two SYNCs to see both. */
static void sync_twice(cv_test *t, cv_frame sync)
{
    cv_send_and_settle(t, sync);
    cv_send_and_settle(t, sync);
}

static void overwrite_by_sdo(cv_test *t, const receiver *tried)
{
    const cv_pdo *rpdo = tried->rpdo;
    const cv_frame applied = cv_rpdo_frame(t, rpdo);
    const cv_frame written = cv_rpdo_varied(t, rpdo, applied);
    for (size_t i = 0; i < rpdo->mapped; i++) {
        const cv_entry *output = cv_rpdo_output(t, rpdo, i);
        if (output != NULL) {
            cv_try_write(t, output->address, cv_pdo_value(rpdo, &written, output->address));
        }
    }
    cv_settle(t);
    const uint64_t kept = cv_rpdo_taken_positions(t, rpdo, &written);
    sync_twice(t, tried->sync);
    if ((kept & cv_rpdo_taken_positions(t, rpdo, &applied)) != 0) {
        cv_warn(t, "a later SYNC applies the same frame again, over what an SDO has written since");
    }
}

static void overtake_buffer(cv_test *t, const receiver *tried)
{
    cv_pdo *rpdo = tried->rpdo;
    const cv_seen older = cv_send_and_settle(t, cv_rpdo_news(t, rpdo));
    if (!cv_try_while_running(t, rpdo, CV_PDO_TYPE, CV_TYPE_PROFILE_EVENT)) {
        cv_leave_out(t, "a change of type with data in the buffer, which the node refuses");
        return;
    }
    const cv_seen newer = cv_send_and_settle(t, cv_rpdo_varied(t, rpdo, older.frame));
    const uint64_t taken = cv_rpdo_taken_positions(t, rpdo, &newer.frame);
    cv_send_and_settle(t, tried->sync);
    cv_try_while_running(t, rpdo, CV_PDO_TYPE, CV_TYPE_EVERY_SYNC);
    sync_twice(t, tried->sync);
    cv_expect_none_taken(t, rpdo, older, taken & cv_rpdo_taken_positions(t, rpdo, &older.frame),
                         "after newer data with type 255, a frame that was left in the buffer");
}

static void reuse_buffer(cv_test *t, void *context)
{
    start_synchronous(t, context);
    overwrite_by_sdo(t, context);
    overtake_buffer(t, context);
}

static void rpdo_applied_once(cv_test *t)
{
    for_outer_rpdos(t, reuse_buffer);
}

/* What misses the window may be dropped or not, but the next SYNC opens a new one. */
static void miss_window(cv_test *t, void *context)
{
    receiver *tried = context;
    const uint64_t window_ns = 3 * cv_settle_ns(t);
    start_synchronous(t, tried);
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_set(t, CV_SYNC_WINDOW, window_ns / CV_US);
    cv_enter(t, CV_OPERATIONAL);
    const cv_frame late = cv_rpdo_news(t, tried->rpdo);
    const cv_frame timely = cv_rpdo_varied(t, tried->rpdo, late);
    cv_wait_after(t, cv_send(t, tried->sync), window_ns + cv_settle_ns(t));
    cv_send_and_settle(t, late);
    cv_send_and_settle(t, tried->sync);
    cv_send_and_settle(t, timely);
    cv_send(t, tried->sync);
    cv_expect_rpdo_taken(t, tried->rpdo, &timely, "after an RPDO inside the next window");
}

static void rpdo_after_window(cv_test *t)
{
    cv_need_writable(t, CV_SYNC_WINDOW, "synchronous window");
    for_outer_rpdos(t, miss_window);
}

static const cv_check checks[] = {
    {"pdo.tpdo-type-changes", tpdo_type_changes,
     "A running TPDO follows a change from each kind of type to each other",
     "CiA 301 4.2, 7.5.2.37", NULL},
    {"pdo.rpdo-type-changes", rpdo_type_changes,
     "An RPDO acts at the next SYNC with any type up to 240, and else at once, also after a change",
     "CiA 301 4.2, 7.2.2.2 and 7.5.2.35", NULL},
    {"pdo.rpdo-applied-once", rpdo_applied_once,
     "The data of a synchronous RPDO does not come back over newer values", "CiA 301 4.2, 7.2.2.2",
     NULL},
    {"pdo.rpdo-resumes-after-window", rpdo_after_window,
     "After an RPDO that misses the synchronous window, the next one within it is applied",
     "CiA 301 4.2, 7.5.2.7", NULL},
};

CV_CHECKS(pdo_type_changes, checks);
