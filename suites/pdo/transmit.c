/* What a TPDO carries, where it goes, and the states in which it is sent. */
#include "suites/pdo/support/transmission.h"

enum {
    COUNTER_OVERFLOW = 3
};

static void compare_with_dictionary(cv_test *t, cv_pdo_preparation *prepare)
{
    const cv_frame sync = cv_prepare_sync(t);
    const cv_pdos tpdos = cv_need_pdos(t, CV_TPDO, prepare, (cv_pdo_setup){0});
    cv_enter(t, CV_OPERATIONAL);
    for (unsigned round = 0; round < 2; round++) {
        for (size_t i = 0; i < tpdos.count; i++) {
            cv_vary_inputs(t, &tpdos.items[i]);
        }
        cv_settle(t);
        const cv_seen asked = cv_provoke_regular(t, sync);
        for (size_t i = 0; i < tpdos.count; i++) {
            cv_need_regular_frame(t, asked,
                                  &tpdos.items[i]); /* one that strays may spoil another's frame */
        }
        for (const cv_pdo *tpdo = tpdos.items; tpdo < tpdos.items + tpdos.count; tpdo++) {
            cv_step(t, "%s", tpdo->name);
            cv_expect_tpdo_data(t, sync, tpdo, cv_need_regular_frame(t, asked, tpdo));
        }
    }
}

static void carries_dictionary(cv_test *t)
{
    compare_with_dictionary(t, cv_set_up_regular);
}

static void set_up_remapped(cv_test *t, cv_pdo *tpdo, cv_pdo_setup setup)
{
    if (tpdo->mapped < 2) {
        cv_skip(t, "%s carries too little to be rearranged", tpdo->name);
    }
    const uint32_t mapping[] = {tpdo->mapping[tpdo->mapped - 1], tpdo->mapping[0]};
    cv_pdo_map(t, tpdo, mapping, CV_COUNT(mapping));
    cv_set_up_regular(t, tpdo, setup);
}

static void follows_mapping(cv_test *t)
{
    compare_with_dictionary(t, set_up_remapped);
}

static void set_up_movable(cv_test *t, cv_pdo *tpdo, cv_pdo_setup setup)
{
    cv_need_writable(t, cv_pdo_at(tpdo, CV_PDO_COB_ID), "choice of the identifier");
    cv_expect_valid_again(t, tpdo);
    cv_set_up_regular(t, tpdo, setup);
}

static void expect_all_silent(cv_test *t, cv_seen after, cv_pdos tpdos, const char *what)
{
    const uint64_t watched_ns = cv_between(after, cv_now(t)).ns;
    for (size_t i = 0; i < tpdos.count; i++) {
        cv_step(t, "%s", tpdos.items[i].name);
        cv_expect_silence(t, after, tpdos.items[i].id, watched_ns, what);
    }
}

static cv_seen start_and_provoke(cv_test *t, cv_frame sync)
{
    const cv_seen start = cv_enter(t, CV_OPERATIONAL);
    cv_provoke_regular(t, sync);
    cv_enter(t, CV_PRE_OPERATIONAL);
    return start;
}

static void follows_cob_id(cv_test *t)
{
    const cv_frame sync = cv_prepare_sync(t);
    const cv_pdos tpdos = cv_need_pdos(t, CV_TPDO, set_up_movable, (cv_pdo_setup){0});
    cv_seen start = start_and_provoke(t, sync);
    for (size_t i = 0; i < tpdos.count; i++) {
        cv_need_regular_frame(t, start, &tpdos.items[i]);
        cv_pdo_disable(t, &tpdos.items[i]);
    }
    expect_all_silent(t, start_and_provoke(t, sync), tpdos, "frame of an invalid TPDO");

    cv_pdo *moved = cv_temporary(t, tpdos.count, sizeof *moved);
    for (size_t i = 0; i < tpdos.count; i++) {
        moved[i] = tpdos.items[i];
        cv_pdo_move_to_free_id(t, &moved[i]);
    }
    start = start_and_provoke(t, sync);
    expect_all_silent(t, start, tpdos, "TPDO on its old identifier");
    cv_expect_each_tpdo(t, start, (cv_pdos){moved, tpdos.count}, cv_patience_ns(t),
                        "TPDO on its new identifier");
}

typedef struct {
    const char *kind;
    cv_pdo_setup setup;
    const char *owners; /* of such a TPDO's absence in Operational; NULL if that is legal */
} trigger;

/* Everything that could send a TPDO: changes of inputs, remote frames, SYNCs and time. */
static cv_seen tempt(cv_test *t, cv_pdos tpdos, cv_frame sync, uint64_t input)
{
    const cv_seen start = cv_now(t);
    for (const cv_pdo *tpdo = tpdos.items; tpdo < tpdos.items + tpdos.count; tpdo++) {
        const cv_entry *entry = cv_mapped_entry(t, tpdo, 0);
        if (entry != NULL && !cv_entry_writable(entry)) {
            cv_set_input(t, entry->address, input);
        }
        if ((tpdo->cob_id & CV_COB_ID_NO_RTR) == 0) {
            cv_send_remote(t, tpdo->id, cv_pdo_length(tpdo));
        }
    }
    for (unsigned counter = 1; counter <= COUNTER_OVERFLOW; counter++) {
        sync.data[0] = (uint8_t)(sync.length > 0 ? counter : 0);
        cv_wait_after(t, cv_send(t, sync), cv_settle_ns(t));
    }
    return start;
}

/* A TPDO without an event timer can still be tempted in the other ways. */
static void set_up_tempted(cv_test *t, cv_pdo *tpdo, cv_pdo_setup setup)
{
    if (!cv_can_write(t, cv_pdo_at(tpdo, CV_PDO_EVENT_TIMER))) {
        setup.event_timer_ms = 0;
    }
    cv_pdo_set_up(t, tpdo, setup);
}

/* The control: silence counts only from a TPDO that has come in Operational. */
static void need_sent_since(cv_test *t, cv_seen start, cv_pdos tpdos, const trigger *cause)
{
    size_t sent = 0;
    bool is_owed = cause->owners != NULL && cause->setup.event_timer_ms == 0;
    for (const cv_pdo *tpdo = tpdos.items; tpdo < tpdos.items + tpdos.count; tpdo++) {
        sent += cv_count(t, start, tpdo->id) > 0;
        is_owed |= cause->setup.event_timer_ms != 0 &&
                   cv_can_write(t, cv_pdo_at(tpdo, CV_PDO_EVENT_TIMER));
    }
    if (sent == 0 && !is_owed) {
        cv_skip(t, "covet found no way to cause an %s even in Operational", cause->kind);
    }
    cv_control(t, cause->owners, sent > 0, cv_say(t, "%s in Operational", cause->kind));
    if (sent < tpdos.count) {
        cv_leave_out(t, "%zu of %zu as %s, since they do not come in Operational either",
                     tpdos.count - sent, tpdos.count, cause->kind);
    }
}

static void tempt_in_each_state(cv_test *t, void *context)
{
    static const cv_nmt_state states[] = {CV_STOPPED, CV_PRE_OPERATIONAL};
    const trigger *cause = context;
    cv_frame sync = cv_prepare_sync(t);
    if (cause->setup.sync_start != 0) {
        cv_set(t, CV_SYNC_OVERFLOW, COUNTER_OVERFLOW);
        sync.length = 1;
    }
    const cv_pdos tpdos = cv_need_pdos(t, CV_TPDO, set_up_tempted, cause->setup);
    tempt(t, tpdos, sync, 0); /* the engine reads an input when it is first driven, by SDO */
    const cv_seen start = cv_now(t);
    for (size_t s = 0; s < CV_COUNT(states); s++) {
        cv_enter(t, CV_OPERATIONAL);
        tempt(t, tpdos, sync, 1);
        cv_enter(t, states[s]);
        cv_settle(t); /* frames that were already waiting for the bus do not count */
        expect_all_silent(t, tempt(t, tpdos, sync, 0), tpdos,
                          cv_say(t, "%s in %s", cause->kind, cv_state_name((uint8_t)states[s])));
    }
    need_sent_since(t, start, tpdos, cause);
}

static void only_in_operational(cv_test *t)
{
    trigger triggers[] = {
        {"event-driven TPDO",
         {.type = CV_ANY_EVENT_TYPE, .event_timer_ms = cv_scaled_ms(t, 40)},
         "pdo.event-timer-period"},
        {"cyclic TPDO", {.type = CV_TYPE_EVERY_SYNC}, "sync.every-cycle"},
        {"acyclic TPDO", {.type = CV_TYPE_ACYCLIC}, NULL},
        {"TPDO with a SYNC start value",
         {.type = CV_TYPE_EVERY_SYNC, .sync_start = 2},
         "sync.start-value,sync.counter-accepted,sync.every-cycle"},
    };
    cv_for_each(t, tempt_in_each_state, triggers, CV_COUNT(triggers), sizeof *triggers,
                "the node has no TPDO");
}

static const cv_check checks[] = {
    {"pdo.tpdo-carries-dictionary", carries_dictionary,
     "A TPDO has the length of its mapping, and the values of its entries",
     "CiA 301 4.2, 7.5.2.38, TPDO mapping parameter", NULL},
    {"pdo.tpdo-follows-mapping", follows_mapping, "A remapped TPDO carries its new entries",
     "CiA 301 4.2, 7.5.2.38, TPDO mapping parameter", "PDO 22"},
    {"pdo.tpdo-follows-cob-id", follows_cob_id,
     "An invalid TPDO is not sent, and a moved one only on its new identifier",
     "CiA 301 4.2, 7.5.2.37, TPDO communication parameter", NULL},
    {"pdo.tpdo-only-in-operational", only_in_operational,
     "No event, timer, SYNC or remote frame sends a TPDO in Stopped or in Pre-operational",
     "CiA 301 4.2, 7.3.2.2.5, NMT states and services",
     "PDO 09,PDO 10,PDO 11,PDO 12,PDO 13,PDO 14,PDO 15,PDO 16,PDO 17,PDO 18,PDO 19,PDO 20,"
     "State 02,State 04"},
};

CV_CHECKS(pdo_transmit, checks);
