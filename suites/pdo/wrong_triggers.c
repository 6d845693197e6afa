/* Each trigger against each transmission type that it must not send. */
#include "suites/pdo/support/tpdo_triggers.h"

enum {
    ROUNDS = 2
};

typedef struct {
    cv_trigger trigger;
    const char *name;
    uint16_t proper_type; /* which the trigger does send */
    const char *owners;   /* of its failure to do so */
    uint8_t types[4];
} column;

typedef struct {
    const column *rule;
    uint8_t type;
} cell;

static cv_triggered set_up(cv_test *t, const column *rule, uint16_t type)
{
    const uint16_t timer_ms = rule->trigger == CV_BY_TIMER ? cv_short_timer_ms(t) : 0;
    return cv_need_triggered(t, (cv_pdo_setup){.type = type, .event_timer_ms = timer_ms});
}

static void need_control(cv_test *t, const column *rule)
{
    const cv_triggered group = set_up(t, rule, rule->proper_type);
    size_t position = 0;
    while (position < group.tpdos.count && !cv_can_trigger(t, &group, position, rule->trigger)) {
        position++;
    }
    if (position == group.tpdos.count) {
        cv_skip(t, "covet found no way to give a TPDO %s", rule->name);
    }
    cv_enter(t, CV_OPERATIONAL);
    const cv_seen before = cv_apply_trigger(t, &group, rule->trigger);
    const uint32_t id = group.tpdos.items[position].id;
    if (cv_count(t, before, id) == 0) {
        cv_apply_trigger(t, &group, rule->trigger);
    }
    cv_control(t, rule->owners, cv_next(t, before, id, cv_patience_ns(t)).found,
               cv_say(t, "TPDO after %s with a type that it should send", rule->name));
    cv_enter(t, CV_PRE_OPERATIONAL);
}

static void name_cell(cv_test *t, const cv_pdo *tpdo, uint8_t type)
{
    cv_step(t, "%s of type %u", tpdo->name, type);
}

static _Noreturn void report(cv_test *t, cv_seen sent, const char *trigger)
{
    cv_point_at(t, sent);
    cv_mismatch(t, cv_say(t, "%s sends it", trigger), "no frame", cv_frame_text(t, &sent.frame),
                NULL);
}

/* The node decides what an event is, so a timer that counts as one for type 0 is only disputed. */
static void judge_timer_as_event(cv_test *t, const cv_triggered *group)
{
    cv_apply_trigger(t, group, CV_BY_SYNC); /* entering Operational may be an event */
    cv_apply_trigger(t, group, CV_BY_SYNC);
    const cv_seen rest = cv_now(t);
    for (unsigned round = 0; round < ROUNDS; round++) {
        cv_apply_trigger(t, group, CV_BY_TIMER);
        cv_apply_trigger(t, group, CV_BY_SYNC);
    }
    for (cv_pdo *tpdo = group->tpdos.items; tpdo < group->tpdos.items + group->tpdos.count;
         tpdo++) {
        if (cv_count(t, rest, tpdo->id) < ROUNDS ||
            !cv_try_while_running(t, tpdo, CV_PDO_EVENT_TIMER, 0)) {
            continue;
        }
        cv_apply_trigger(t, group, CV_BY_SYNC);
        const cv_seen untimed = cv_apply_trigger(t, group, CV_BY_TIMER);
        cv_apply_trigger(t, group, CV_BY_SYNC);
        if (cv_count(t, untimed, tpdo->id) == 0) {
            name_cell(t, tpdo, CV_TYPE_ACYCLIC);
            cv_sent_since(t, rest, tpdo); /* as evidence */
            cv_warn(t, "its event timer counts as an event, and the next SYNC sends it; CiA 301 "
                       "gives the timer a meaning only for the types 254 and 255");
            return;
        }
    }
}

/* These types wait for a SYNC or a remote frame, so a single frame is a fault. */
static void try_waiting_type(cv_test *t, const cell *tried, const cv_triggered *group)
{
    const cv_seen start = cv_enter(t, CV_OPERATIONAL);
    const cv_seen before = cv_apply_trigger(t, group, tried->rule->trigger);
    cv_apply_trigger(t, group, tried->rule->trigger);
    for (size_t i = 0; i < group->tpdos.count; i++) {
        name_cell(t, &group->tpdos.items[i], tried->type);
        const cv_seen sent = cv_sent_since(t, before, &group->tpdos.items[i]);
        if (sent.found) {
            report(t, sent, tried->rule->name);
        }
        const cv_seen early = cv_sent_since(t, start, &group->tpdos.items[i]);
        if (early.found && tried->rule->trigger == CV_BY_EVENT) {
            report(t, early, "entering Operational");
        }
    }
    if (tried->type == CV_TYPE_ACYCLIC && tried->rule->trigger == CV_BY_TIMER) {
        judge_timer_as_event(t, group);
    }
}

/* It may come at any time, so it takes a frame after each trigger and none in the pauses. */
static void try_event_driven_type(cv_test *t, const cell *tried, const cv_triggered *group)
{
    cv_enter(t, CV_OPERATIONAL);
    for (const cv_pdo *tpdo = group->tpdos.items; tpdo < group->tpdos.items + group->tpdos.count;
         tpdo++) {
        cv_seen sent = {.found = true};
        for (unsigned round = 0; round < 2 * ROUNDS && sent.found; round++) {
            sent = cv_sent_since(t, cv_apply_trigger(t, group, tried->rule->trigger), tpdo);
            sent.found =
                sent.found && !cv_next(t, cv_now(t), tpdo->id, (round + 1) * cv_settle_ns(t)).found;
        }
        if (sent.found) {
            name_cell(t, tpdo, tried->type);
            report(t, sent, tried->rule->name);
        }
    }
}

static void try_cell(cv_test *t, void *context)
{
    const cell *tried = context;
    const cv_triggered group = set_up(t, tried->rule, tried->type);
    const cv_seen start = cv_now(t);
    (tried->type >= CV_TYPE_VENDOR_EVENT ? try_event_driven_type : try_waiting_type)(t, tried,
                                                                                     &group);
    cv_expect_no_protocol_error(t, start);
}

static void walk(cv_test *t, const column *rule)
{
    cell cells[CV_COUNT(rule->types)];
    for (size_t i = 0; i < CV_COUNT(cells); i++) {
        cells[i] = (cell){rule, rule->types[i]};
    }
    need_control(t, rule);
    cv_sweep(t, try_cell, cells, cv_walks_all(t) ? CV_COUNT(cells) : 1, sizeof *cells, "");
}

static void event_spares_other_types(cv_test *t)
{
    static const column rule = {
        CV_BY_EVENT,
        "a change of its data",
        CV_ANY_EVENT_TYPE,
        "cia401.digital-change-sends-tpdo,inhibit.first-change-not-delayed",
        {CV_TYPE_EVERY_SYNC, CV_TYPE_LAST_CYCLIC, CV_TYPE_RTR_SYNCHRONOUS, CV_TYPE_RTR_EVENT}};
    walk(t, &rule);
}

static void timer_spares_other_types(cv_test *t)
{
    static const column rule = {
        CV_BY_TIMER,
        "an event timer",
        CV_ANY_TIMED_TYPE,
        "pdo.event-timer-period",
        {CV_TYPE_EVERY_SYNC, CV_TYPE_ACYCLIC, CV_TYPE_RTR_SYNCHRONOUS, CV_TYPE_RTR_EVENT}};
    walk(t, &rule);
}

static void sync_spares_other_types(cv_test *t)
{
    static const column rule = {
        CV_BY_SYNC,
        "a SYNC",
        CV_TYPE_EVERY_SYNC,
        "sync.every-cycle",
        {CV_TYPE_PROFILE_EVENT, CV_TYPE_VENDOR_EVENT, CV_TYPE_RTR_SYNCHRONOUS, CV_TYPE_RTR_EVENT}};
    walk(t, &rule);
}

#define TYPES "CiA 301 4.2, 7.2.2.2 and 7.5.2.37"

static const cv_check checks[] = {
    {"pdo.change-spares-other-types", event_spares_other_types,
     "Neither new data nor NMT start sends a TPDO that is cyclic or only sent on request", TYPES,
     NULL},
    {"pdo.timer-spares-other-types", timer_spares_other_types,
     "The event timer sends no TPDO of a type below 254", TYPES, NULL},
    {"pdo.sync-spares-other-types", sync_spares_other_types,
     "A SYNC sends no TPDO of a type above 240", TYPES, NULL},
};

CV_CHECKS(pdo_wrong_triggers, checks);
