/*
 * A PDO of each kind is interrupted while it has something pending: by a change of state, or by
 * being made invalid. It must then rest whatever comes, and work again afterwards.
 */
#include "suites/pdo/support/reception.h"
#include "suites/pdo/support/tpdo_triggers.h"

enum {
    HALF_COUNTED_TYPE = 3,
    INHIBIT_MS = 60
};

typedef struct {
    const char *name;
    cv_nmt_state state; /* Operational if the PDO is made invalid instead */
    bool restarts;      /* the node is started anew while the PDO is invalid */
} interruption;

enum {
    WAYS = 2
};

static const interruption by_state[WAYS] = {{"in Stopped", CV_STOPPED, false},
                                            {"in Pre-operational", CV_PRE_OPERATIONAL, false}};
static const interruption by_valid_bit[WAYS] = {
    {"while it is invalid", CV_OPERATIONAL, false},
    {"after a start while it is invalid", CV_OPERATIONAL, true}};

/* A node that locks the COB-ID in Operational gets it in Pre-operational. */
static void set_valid(cv_test *t, cv_pdos pdos, bool valid)
{
    for (cv_pdo *pdo = pdos.items; pdo < pdos.items + pdos.count; pdo++) {
        const uint32_t cob_id =
            (pdo->cob_id & ~CV_COB_ID_INVALID) | (valid ? 0 : CV_COB_ID_INVALID);
        if (!cv_try_while_running(t, pdo, CV_PDO_COB_ID, cob_id)) {
            cv_enter(t, CV_PRE_OPERATIONAL);
            cv_pdo_move(t, pdo, cob_id);
            cv_enter(t, CV_OPERATIONAL);
        }
    }
    cv_settle(t);
}

/* Returns the moment from which the PDOs must rest. */
static cv_seen interrupt(cv_test *t, cv_pdos pdos, const interruption *way)
{
    if (way->state != CV_OPERATIONAL) {
        cv_enter(t, way->state);
        return cv_now(t);
    }
    set_valid(t, pdos, false);
    const cv_seen since = cv_now(t);
    if (way->restarts) {
        cv_enter(t, CV_PRE_OPERATIONAL);
        cv_enter(t, CV_OPERATIONAL);
    }
    return since;
}

static void resume(cv_test *t, cv_pdos pdos, const interruption *way)
{
    if (way->state == CV_OPERATIONAL) {
        set_valid(t, pdos, true);
    } else {
        cv_enter(t, CV_OPERATIONAL);
    }
}

typedef struct {
    const char *name;
    uint16_t type;
    cv_trigger sends;
    cv_trigger leaves_pending;
    bool is_inhibited;
    const char *owners; /* of its absence before any interruption */
} tpdo_kind;

/* A real clock gets only the first. */
static const tpdo_kind tpdo_kinds[] = {
    {"with an event timer", CV_ANY_TIMED_TYPE, CV_BY_TIMER, CV_BY_TIMER, false,
     "pdo.event-timer-period"},
    {"with a change that the inhibit time holds", CV_ANY_EVENT_TYPE, CV_BY_EVENT, CV_BY_EVENT, true,
     "inhibit.first-change-not-delayed"},
    {"of type 0 with an event", CV_TYPE_ACYCLIC, CV_BY_SYNC, CV_BY_EVENT, false,
     "pdo.acyclic-follows-event"},
    {"of type 3 in the middle of its count", HALF_COUNTED_TYPE, CV_BY_SYNC, CV_BY_SYNC, false,
     "sync.every-cycle,sync.every-nth-cycle,pdo.cyclic-side-by-side"},
    {"of type 252 with a sample", CV_TYPE_RTR_SYNCHRONOUS, CV_BY_REMOTE, CV_BY_SYNC, false,
     "pdo.remote-only-types"},
    {"of type 253", CV_TYPE_RTR_EVENT, CV_BY_REMOTE, CV_BY_EVENT, false, "pdo.remote-only-types"},
};

typedef struct {
    const tpdo_kind *kind;
    const interruption *ways;
    cv_triggered group;
    bool *is_judged; /* for each TPDO: covet has the means to send it */
    bool *is_fresh;  /* its last frame had the present value of its source */
} tpdo_cell;

static uint64_t inhibit_ns(const cv_test *t, const tpdo_kind *kind)
{
    return kind->is_inhibited ? cv_min(cv_scaled_ms(t, INHIBIT_MS), 6500) * CV_MS : 0;
}

/* Gives the TPDOs new data, and then all that their kind needs to be sent. */
static cv_seen trigger(cv_test *t, const tpdo_cell *cell)
{
    const tpdo_kind *kind = cell->kind;
    if (kind->sends == CV_BY_TIMER) {
        return cv_now(t);
    }
    cv_wait(t, inhibit_ns(t, kind));
    const cv_seen changed = cv_apply_trigger(t, &cell->group, CV_BY_EVENT);
    if (kind->sends == CV_BY_EVENT) {
        return changed;
    }
    if (kind->type == CV_TYPE_RTR_SYNCHRONOUS) {
        cv_apply_trigger(t, &cell->group, CV_BY_SYNC);
    }
    const cv_seen before = cv_apply_trigger(t, &cell->group, kind->sends);
    /* The first SYNC may only begin the count. */
    for (unsigned i = 0; kind->type == HALF_COUNTED_TYPE && i < HALF_COUNTED_TYPE; i++) {
        cv_apply_trigger(t, &cell->group, CV_BY_SYNC);
    }
    return before;
}

static void name_tpdo(cv_test *t, const tpdo_cell *cell, size_t position)
{
    cv_step(t, "%s %s", cell->group.tpdos.items[position].name, cell->kind->name);
}

/* Old data is a finding only in a TPDO that had the new data the time before. */
static void expect_working(cv_test *t, const tpdo_cell *cell, const char *what)
{
    const cv_seen before = trigger(t, cell);
    for (size_t i = 0; i < cell->group.tpdos.count; i++) {
        const cv_pdo *tpdo = &cell->group.tpdos.items[i];
        const cv_source *source = cell->group.sources[i];
        if (!cell->is_judged[i]) {
            continue;
        }
        name_tpdo(t, cell, i);
        const cv_seen sent =
            cv_expect_next(t, before, tpdo->id, cell->group.timer_ns + cv_patience_ns(t), what);
        if (source == NULL || source->restless || cell->kind->sends < CV_BY_SYNC) {
            continue;
        }
        const uint64_t carried = cv_pdo_value(tpdo, &sent.frame, source->entry->address);
        const uint64_t held = cv_get(t, source->entry->address);
        if (cell->is_fresh[i]) {
            const char *name = cv_name_of(t, source->entry->address);
            cv_expect_hex(t, cv_say(t, "value of %s in the %s", name, what), carried, held);
        }
        cell->is_fresh[i] = carried == held;
    }
}

static void control_tpdos(cv_test *t, void *cell)
{
    expect_working(t, cell, "TPDO");
}

static void set_up_tpdos(cv_test *t, tpdo_cell *cell)
{
    const tpdo_kind *kind = cell->kind;
    cell->group = cv_need_triggered(
        t, (cv_pdo_setup){.type = kind->type,
                          .inhibit_time_100us = (uint16_t)(inhibit_ns(t, kind) / (100 * CV_US)),
                          .event_timer_ms = kind->sends == CV_BY_TIMER ? cv_short_timer_ms(t) : 0});
    const size_t count = cell->group.tpdos.count;
    cell->is_judged = cv_temporary(t, count, sizeof(bool));
    cell->is_fresh = cv_temporary(t, count, sizeof(bool));
    bool any = false;
    for (size_t i = 0; i < count; i++) {
        cell->is_judged[i] = cv_can_trigger(
            t, &cell->group, i, kind->type == CV_TYPE_ACYCLIC ? CV_BY_EVENT : kind->sends);
        any = any || cell->is_judged[i];
    }
    if (!any) {
        cv_skip(t, "covet has no way to send a TPDO %s", kind->name);
    }
}

static void interrupt_tpdos(cv_test *t, void *context)
{
    tpdo_cell *cell = context;
    set_up_tpdos(t, cell);
    const cv_pdos tpdos = cell->group.tpdos;
    const cv_seen start = cv_enter(t, CV_OPERATIONAL);
    cv_precondition(t, cell->kind->owners, control_tpdos, cell);
    for (const interruption *way = cell->ways; way < cell->ways + WAYS; way++) {
        if (cell->kind->leaves_pending != CV_BY_TIMER) {
            cv_apply_trigger(t, &cell->group, cell->kind->leaves_pending);
        }
        const cv_seen since = interrupt(t, tpdos, way);
        cv_apply_all_triggers(t, &cell->group, way->state);
        for (size_t i = 0; i < tpdos.count; i++) {
            const cv_seen sent = cv_sent_since(t, since, &tpdos.items[i]);
            if (sent.found) {
                name_tpdo(t, cell, i);
                cv_mismatch(t, cv_say(t, "it is sent %s", way->name), "no frame",
                            cv_frame_text(t, &sent.frame), NULL);
            }
        }
        resume(t, tpdos, way);
        expect_working(t, cell, cv_say(t, "TPDO once its rest %s is over", way->name));
    }
    cv_expect_no_protocol_error(t, start);
}

static void walk_tpdos(cv_test *t, const interruption *ways)
{
    tpdo_cell cells[CV_COUNT(tpdo_kinds)];
    for (size_t i = 0; i < CV_COUNT(cells); i++) {
        cells[i] = (tpdo_cell){.kind = &tpdo_kinds[i], .ways = ways};
    }
    cv_sweep(t, interrupt_tpdos, cells, cv_walks_all(t) ? CV_COUNT(cells) : 1, sizeof *cells, "");
}

static void tpdo_by_state(cv_test *t)
{
    walk_tpdos(t, by_state);
}

static void tpdo_by_valid_bit(cv_test *t)
{
    walk_tpdos(t, by_valid_bit);
}

typedef struct {
    const interruption *way;
    bool is_buffered; /* the frame comes before the interruption, and else during it */
    cv_frame sync;
} rpdo_cell;

typedef struct {
    cv_seen sent;
    uint64_t during; /* the positions that hold its data after a SYNC in the interruption */
    uint64_t after;  /* and after the first SYNC that follows it */
} traces;

static traces interrupt_rpdo(cv_test *t, const rpdo_cell *cell, cv_pdo *rpdo, cv_frame frame)
{
    const cv_pdos alone = {rpdo, 1};
    traces left = {0};
    if (cell->is_buffered) {
        left.sent = cv_send_and_settle(t, frame);
    }
    interrupt(t, alone, cell->way);
    if (!cell->is_buffered) {
        left.sent = cv_send_and_settle(t, frame);
    }
    cv_send_and_settle(t, cell->sync);
    if (cell->way->state == CV_STOPPED) {
        cv_enter(t, CV_PRE_OPERATIONAL);
    }
    left.during = cv_rpdo_taken_positions(t, rpdo, &frame);
    resume(t, alone, cell->way);
    cv_send_and_settle(t, cell->sync);
    left.after = cv_rpdo_taken_positions(t, rpdo, &frame);
    return left;
}

static void deliver_at_sync(cv_test *t, const cv_pdo *rpdo, cv_frame sync, const char *when)
{
    const cv_frame frame = cv_rpdo_news(t, rpdo);
    cv_send(t, frame);
    cv_wait(t, cv_settle_ns(t) / 2);
    cv_send(t, sync);
    cv_need_rpdo_proof(t, cv_expect_rpdo_taken(t, rpdo, &frame, when));
}

typedef struct {
    const cv_pdo *rpdo;
    cv_frame sync;
} follower;

static void control_rpdo(cv_test *t, void *context)
{
    const follower *synchronous = context;
    deliver_at_sync(t, synchronous->rpdo, synchronous->sync, "after the SYNC");
}

/* The interruption may give an output a safe value, which can be that of one frame but not two. */
static void judge_rpdo(cv_test *t, const rpdo_cell *cell, cv_pdo *rpdo)
{
    const cv_frame first = cv_rpdo_news(t, rpdo);
    traces left = interrupt_rpdo(t, cell, rpdo, first);
    if ((left.during | left.after) != 0) {
        const traces again = interrupt_rpdo(t, cell, rpdo, cv_rpdo_varied(t, rpdo, first));
        left = (traces){again.sent, left.during & again.during, left.after & again.after};
    }
    const char *name = cell->way->name;
    if (!cell->is_buffered) {
        cv_expect_none_taken(t, rpdo, left.sent, left.during | left.after,
                             cv_say(t, "a synchronous RPDO that comes %s", name));
    } else if (left.during != 0) {
        cv_expect_none_taken(t, rpdo, left.sent, left.during,
                             cv_say(t, "at a SYNC %s, an RPDO from before", name));
    } else if (left.after != 0) {
        cv_point_at(t, left.sent);
        cv_warn(t,
                "data that missed its SYNC %s is applied when the RPDO works again, however "
                "old it is by then",
                name);
    }
    deliver_at_sync(t, rpdo, cell->sync, cv_say(t, "once the RPDO's rest %s is over", name));
}

static void interrupt_rpdos(cv_test *t, void *context)
{
    rpdo_cell *cell = context;
    cell->sync = cv_prepare_sync(t);
    const cv_pdos rpdos = cv_need_outer_pdos(t, CV_RPDO, cv_set_up_visible,
                                             (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
    const cv_seen start = cv_enter(t, CV_OPERATIONAL);
    cv_send_and_settle(t, cell->sync);
    for (size_t i = 0; i < rpdos.count; i++) {
        cv_pdo *rpdo = &rpdos.items[i];
        if (!cv_is_exhaustive(t) && i != (cell->is_buffered ? 0 : rpdos.count - 1)) {
            continue;
        }
        cv_step(t, "%s", rpdo->name);
        cv_precondition(t, "pdo.rpdo-waits-for-sync", control_rpdo, &(follower){rpdo, cell->sync});
        if (cell->is_buffered) {
            const cv_seen sent = cv_send_and_settle(t, cv_rpdo_news(t, rpdo));
            cv_control(t, "pdo.rpdo-waits-for-sync",
                       cv_rpdo_taken_positions(t, rpdo, &sent.frame) == 0,
                       "RPDO that waits for its SYNC");
        }
        judge_rpdo(t, cell, rpdo);
    }
    cv_expect_no_protocol_error(t, start);
}

static void rpdo_interrupted(cv_test *t)
{
    rpdo_cell cells[] = {
        {.way = &by_state[1], .is_buffered = true},     {.way = &by_state[1]},
        {.way = &by_state[0], .is_buffered = true},     {.way = &by_state[0]},
        {.way = &by_valid_bit[0], .is_buffered = true}, {.way = &by_valid_bit[0]},
    };
    cv_sweep(t, interrupt_rpdos, cells, cv_walks_all(t) ? CV_COUNT(cells) : 1, sizeof *cells, "");
}

static const cv_check checks[] = {
    {"pdo.tpdo-rests-with-state", tpdo_by_state,
     "Leaving Operational silences a TPDO of any type, whatever is pending, until the next start",
     "CiA 301 4.2, 7.3.2.2.5", NULL},
    {"pdo.tpdo-rests-while-invalid", tpdo_by_valid_bit,
     "No trigger sends an invalid TPDO of any type, and it works when it is valid again",
     "CiA 301 4.2, 7.5.2.37", NULL},
    {"pdo.synchronous-rpdo-rests", rpdo_interrupted,
     "No SYNC applies an RPDO, buffered or new, outside Operational or while it is invalid",
     "CiA 301 4.2, 7.3.2.2.5 and 7.5.2.35", NULL},
};

CV_CHECKS(pdo_interruptions, checks);
