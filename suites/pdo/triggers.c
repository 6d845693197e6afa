/* TPDOs that are sent on request, or at a SYNC. */
#include <string.h>

#include "suites/pdo/support/pdo_group.h"
#include "suites/support/tpdo_events.h"

enum {
    ROUNDS = 3
};

static cv_seen request(cv_test *t, const cv_pdo *tpdo)
{
    return cv_send_remote(t, tpdo->id, cv_pdo_length(tpdo));
}

static cv_seen cycle(cv_test *t, cv_frame sync)
{
    const cv_seen sent = cv_send(t, sync);
    cv_wait_after(t, sent, cv_settle_ns(t));
    return sent;
}

static void set_up_requestable(cv_test *t, cv_pdo *tpdo, cv_pdo_setup setup)
{
    if ((tpdo->cob_id & CV_COB_ID_NO_RTR) != 0) {
        cv_skip(t, "bit 30 of its COB-ID forbids remote frames for %s", tpdo->name);
    }
    cv_pdo_set_up(t, tpdo, setup);
}

static cv_seen expect_answer(cv_test *t, const cv_pdo *tpdo)
{
    return cv_expect_next(t, request(t, tpdo), tpdo->id, cv_patience_ns(t),
                          "TPDO after a remote frame, which bit 30 of its COB-ID allows");
}

static void request_each(cv_test *t, void *type)
{
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_pdos tpdos = cv_need_pdos(t, CV_TPDO, set_up_requestable,
                                 (cv_pdo_setup){.type = *(const uint16_t *)type});
    cv_enter(t, CV_OPERATIONAL);
    cv_need_calm_tpdos(t, &tpdos);
    for (size_t i = 0; i < 2 * tpdos.count; i++) {
        cv_step(t, "%s", tpdos.items[i % tpdos.count].name);
        expect_answer(t, &tpdos.items[i % tpdos.count]);
    }
}

/* A node that allows remote frames must answer them, but the text leaves open with which types. */
static void remote_answered(cv_test *t)
{
    const cv_ending ending = cv_try(t, request_each, &(uint16_t){CV_ANY_EVENT_TYPE});
    if (ending.verdict == CV_FAIL && cv_succeeds(t, request_each, &(uint16_t){CV_TYPE_RTR_EVENT})) {
        cv_step(t, "%s", "");
        cv_warn(t, "remote frames are answered with type 253, but not with 254 or 255; covet "
                   "assumes that bit 30 of the COB-ID speaks for those types too");
    } else if (ending.verdict != CV_PASS) {
        cv_end(t, ending);
    }
}

static void set_up_forbidden(cv_test *t, cv_pdo *tpdo, cv_pdo_setup setup)
{
    cv_pdo_set_up(t, tpdo, setup);
    cv_pdo_move(t, tpdo, tpdo->cob_id | CV_COB_ID_NO_RTR);
}

/* One frame may be an event's, so it takes an answer to each request. */
static bool answers_requests(cv_test *t, const cv_pdo *tpdo)
{
    unsigned answers = 0;
    while (answers < ROUNDS && cv_next(t, request(t, tpdo), tpdo->id, cv_settle_ns(t)).found) {
        answers++;
    }
    return answers == ROUNDS;
}

typedef struct {
    uint16_t type;
    bool unanswered; /* the control has been tried in vain */
} prohibition;

static void allow_requests(cv_test *t, void *context)
{
    cv_pdo *tpdo = context;
    cv_pdo_move(t, tpdo, tpdo->cob_id & ~CV_COB_ID_NO_RTR);
}

static void forbid_requests(cv_test *t, void *context)
{
    prohibition *trial = context;
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_pdos tpdos = cv_need_pdos(t, CV_TPDO, set_up_forbidden, (cv_pdo_setup){.type = trial->type});
    cv_enter(t, CV_OPERATIONAL);
    cv_need_calm_tpdos(t, &tpdos);
    for (const cv_pdo *tpdo = tpdos.items; tpdo < tpdos.items + tpdos.count; tpdo++) {
        if (answers_requests(t, tpdo)) {
            cv_step(t, "%s", tpdo->name);
            cv_mismatch(t, "remote frames are answered although bit 30 forbids them", "no frame",
                        cv_say(t, "a TPDO after each of %d", ROUNDS), NULL);
        }
    }
    for (cv_pdo *tpdo = tpdos.items; tpdo < tpdos.items + tpdos.count; tpdo++) {
        cv_enter(t, CV_PRE_OPERATIONAL);
        if (cv_try_or_skip(t, allow_requests, tpdo) == NULL) {
            cv_enter(t, CV_OPERATIONAL);
            if (answers_requests(t, tpdo)) {
                return;
            }
            trial->unanswered = true;
        }
    }
    cv_skip(t, "the node answers no remote frame for a TPDO, whatever bit 30 says");
}

static bool promises_answers(cv_test *t)
{
    const cv_pdos all = cv_pdos_of(t, CV_TPDO);
    bool promised = false;
    for (size_t i = 0; i < all.count && !promised; i++) {
        promised = (cv_get_or(t, cv_pdo_at(&all.items[i], CV_PDO_COB_ID), UINT32_MAX) &
                    (CV_COB_ID_NO_RTR | CV_COB_ID_INVALID)) == 0;
    }
    return promised;
}

/* Some nodes answer only for the types that are made for it, so the control tries one of those. */
static void remote_forbidden(cv_test *t)
{
    const bool promised = promises_answers(t);
    prohibition usual = {.type = CV_ANY_EVENT_TYPE};
    const char *reason = cv_try_or_skip(t, forbid_requests, &usual);
    if (reason == NULL ||
        cv_try_or_skip(t, forbid_requests, &(prohibition){.type = CV_TYPE_RTR_EVENT}) == NULL) {
        return;
    }
    cv_control(t, "pdo.remote-answered", !(promised && usual.unanswered),
               "TPDO on a remote frame that bit 30 allows");
    cv_skip(t, "%s", reason);
}

static void send_on_request_only(cv_test *t, void *context)
{
    const uint8_t type = *(const uint8_t *)context;
    const cv_frame sync = cv_prepare_sync(t);
    const cv_pdos tpdos =
        cv_need_pdos(t, CV_TPDO, set_up_requestable, (cv_pdo_setup){.type = type});
    const cv_seen start = cv_enter(t, CV_OPERATIONAL);
    cycle(t, sync);
    cycle(t, sync);
    const uint64_t watched_ns = cv_between(start, cv_now(t)).ns;
    for (const cv_pdo *tpdo = tpdos.items; tpdo < tpdos.items + tpdos.count; tpdo++) {
        cv_step(t, "%s of type %u", tpdo->name, type);
        cv_expect_silence(t, start, tpdo->id, watched_ns, "TPDO without a remote frame");
        expect_answer(t, tpdo);
    }
}

static void remote_only_types(cv_test *t)
{
    uint8_t types[] = {CV_TYPE_RTR_SYNCHRONOUS, CV_TYPE_RTR_EVENT};
    cv_for_each(t, send_on_request_only, types, CV_COUNT(types), sizeof *types, "no type");
}

static void expect_carries(cv_test *t, const cv_pdo *tpdo, cv_seen seen, const cv_source *source,
                           uint64_t value, const char *when)
{
    const cv_address address = source->entry->address;
    const uint64_t carried = cv_pdo_value(tpdo, &seen.frame, address);
    if (carried != value) {
        cv_mismatch(t, cv_say(t, "wrong value of %s in the TPDO %s", cv_name_of(t, address), when),
                    cv_number_text(t, address, value), cv_number_text(t, address, carried), NULL);
    }
}

static cv_seen need_answer(cv_test *t, const cv_pdo *tpdo)
{
    const cv_seen seen = cv_next(t, request(t, tpdo), tpdo->id, cv_patience_ns(t));
    if (!seen.found) {
        cv_blocked(t, "pdo.remote-only-types", "%s does not answer remote frames", tpdo->name);
    }
    return seen;
}

static void sample_at_sync(cv_test *t, cv_pdo *tpdo)
{
    const cv_pdo_setup setup = {.type = CV_TYPE_RTR_SYNCHRONOUS};
    const cv_frame sync = cv_prepare_sync(t);
    if ((tpdo->cob_id & CV_COB_ID_NO_RTR) != 0) {
        cv_skip(t, "bit 30 of its COB-ID forbids remote frames for %s", tpdo->name);
    }
    cv_source source = cv_need_calm_event(t, tpdo);
    cv_pdo_set_up(t, tpdo, setup);
    cv_enter(t, CV_OPERATIONAL);
    const uint64_t at_start = source.value;
    cv_wait_after(t, cv_raise_event(t, &source), cv_settle_ns(t));
    const cv_seen early = cv_next(t, request(t, tpdo), tpdo->id, cv_settle_ns(t));
    if (early.found && (early.frame.length != cv_pdo_length(tpdo) ||
                        cv_pdo_value(tpdo, &early.frame, source.entry->address) != at_start)) {
        cv_warn(t,
                "before the first SYNC it answers with %s, which is no sample of a SYNC or of the "
                "start",
                cv_frame_text(t, &early.frame));
    }
    cycle(t, sync);
    const uint64_t sampled = source.value;
    cv_wait_after(t, cv_raise_event(t, &source), cv_settle_ns(t));
    expect_carries(t, tpdo, need_answer(t, tpdo), &source, sampled, "before the next SYNC");
    cycle(t, sync);
    expect_carries(t, tpdo, need_answer(t, tpdo), &source, source.value, "after the next SYNC");
}

static void remote_sampled_at_sync(cv_test *t)
{
    cv_for_each_pdo(t, CV_TPDO, sample_at_sync);
}

/* Whether the TPDO has come with the same data for each of the ROUNDS SYNCs since `after`. */
static bool repeats_itself(cv_test *t, cv_seen after, const cv_pdo *tpdo)
{
    if (cv_count(t, after, tpdo->id) < ROUNDS) {
        return false;
    }
    const cv_seen first = cv_next(t, after, tpdo->id, cv_patience_ns(t));
    cv_seen seen = first;
    for (unsigned round = 1; round < ROUNDS; round++) {
        seen = cv_next(t, seen, tpdo->id, cv_patience_ns(t));
        if (memcmp(seen.frame.data, first.frame.data, first.frame.length) != 0) {
            return false;
        }
    }
    return true;
}

/* Sends SYNCs without an event. Returns the moment from which the last ROUNDS of them count. */
static cv_seen cycle_at_rest(cv_test *t, cv_frame sync)
{
    cycle(t, sync); /* entering Operational may be an event */
    cycle(t, sync);
    const cv_seen rest = cv_now(t);
    for (unsigned round = 0; round < ROUNDS; round++) {
        cycle(t, sync);
    }
    return rest;
}

/* The control for TPDOs that have been silent: with type 1, the same SYNC sends them. */
static void need_following_sync(cv_test *t, cv_frame sync, cv_pdos tpdos)
{
    cv_enter(t, CV_PRE_OPERATIONAL);
    for (size_t i = 0; i < tpdos.count; i++) {
        cv_pdo_set_up(t, &tpdos.items[i], (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
    }
    const cv_seen start = cv_enter(t, CV_OPERATIONAL);
    cycle(t, sync);
    cycle(t, sync);
    for (const cv_pdo *tpdo = tpdos.items; tpdo < tpdos.items + tpdos.count; tpdo++) {
        cv_control(t, "sync.every-cycle", cv_next(t, start, tpdo->id, cv_patience_ns(t)).found,
                   cv_say(t, "%s after a SYNC even with type 1", tpdo->name));
    }
}

static void acyclic_rests(cv_test *t)
{
    const cv_frame sync = cv_prepare_sync(t);
    const cv_pdos tpdos =
        cv_need_pdos(t, CV_TPDO, cv_pdo_set_up, (cv_pdo_setup){.type = CV_TYPE_ACYCLIC});
    const cv_seen start = cv_enter(t, CV_OPERATIONAL);
    cv_settle(t);
    const uint64_t watched_ns = cv_between(start, cv_now(t)).ns;
    const cv_seen rest = cycle_at_rest(t, sync);
    cv_pdos silent = {tpdos.items, 0};
    for (const cv_pdo *tpdo = tpdos.items; tpdo < tpdos.items + tpdos.count; tpdo++) {
        cv_step(t, "%s", tpdo->name);
        cv_expect_silence(t, start, tpdo->id, watched_ns, "TPDO of type 0 before any SYNC");
        /* What is an event is the node's choice, so the same data again is only suspicious. */
        if (repeats_itself(t, rest, tpdo)) {
            cv_warn(t, "with type 0 it comes after every SYNC, although its data stays the same");
        } else if (cv_count(t, rest, tpdo->id) >= ROUNDS) {
            cv_leave_out(t, "whether %s rests, since its data keeps changing", tpdo->name);
        }
        if (cv_count(t, start, tpdo->id) == 0) {
            silent.items[silent.count++] = *tpdo;
        }
    }
    need_following_sync(t, sync, silent);
}

static void follow_event(cv_test *t, cv_pdo *tpdo)
{
    const cv_frame sync = cv_prepare_sync(t);
    cv_source source = cv_need_event(t, tpdo);
    cv_pdo_set_up(t, tpdo, (cv_pdo_setup){.type = CV_TYPE_ACYCLIC});
    cv_enter(t, CV_OPERATIONAL);
    const cv_seen rest = cycle_at_rest(t, sync);
    if (repeats_itself(t, rest, tpdo)) {
        cv_blocked(t, "pdo.acyclic-rests", "with type 0, %s comes after every SYNC, event or not",
                   tpdo->name);
    }
    if (cv_count(t, rest, tpdo->id) >= ROUNDS) {
        cv_skip(t, "the inputs of %s change by themselves in every cycle", tpdo->name);
    }
    for (unsigned round = 0; round < 2; round++) {
        cv_expect_silence(t, cv_raise_event(t, &source), tpdo->id, 2 * cv_settle_ns(t),
                          "TPDO between the event and the SYNC");
        const cv_seen seen = cv_expect_next(t, cycle(t, sync), tpdo->id, cv_patience_ns(t),
                                            "TPDO at the SYNC after an event");
        if (!source.restless) {
            expect_carries(t, tpdo, seen, &source, source.value, "after the event");
        }
    }
}

static void acyclic_follows_event(cv_test *t)
{
    cv_for_each_pdo(t, CV_TPDO, follow_event);
}

/* Neighbours get different types, so that one count for all of them shows. */
static uint8_t cyclic_type(const cv_test *t, const cv_pdo *tpdo)
{
    const unsigned offset = (tpdo->number - 1) % 3;
    return (uint8_t)(cv_is_exhaustive(t) ? CV_TYPE_LAST_CYCLIC - offset : 2 + offset);
}

static void set_up_cyclic(cv_test *t, cv_pdo *tpdo, cv_pdo_setup setup)
{
    setup.type = cyclic_type(t, tpdo);
    cv_pdo_set_up(t, tpdo, setup);
}

/* Wherever its count begins, a TPDO of type n comes twice in any 2n SYNCs. */
static void cyclic_side_by_side(cv_test *t)
{
    const cv_frame sync = cv_prepare_sync(t);
    const cv_pdos tpdos = cv_need_pdos(t, CV_TPDO, set_up_cyclic, (cv_pdo_setup){0});
    cv_enter(t, CV_OPERATIONAL);
    cycle(t, sync); /* the first SYNC may only begin the count */
    const cv_seen start = cv_now(t);
    size_t *counts = cv_temporary(t, tpdos.count, sizeof *counts);
    for (unsigned syncs = 1, judged = 0; judged < tpdos.count; syncs++) {
        cycle(t, sync);
        for (const cv_pdo *tpdo = tpdos.items; tpdo < tpdos.items + tpdos.count; tpdo++) {
            if (syncs == 2U * cyclic_type(t, tpdo)) {
                counts[tpdo - tpdos.items] = cv_count(t, start, tpdo->id);
                judged++;
            }
        }
    }
    for (size_t i = 0; i < tpdos.count; i++) {
        if (cv_count(t, start, tpdos.items[i].id) == 0) {
            need_following_sync(t, sync, (cv_pdos){&tpdos.items[i], 1});
        }
    }
    for (size_t i = 0; i < tpdos.count; i++) {
        const unsigned type = cyclic_type(t, &tpdos.items[i]);
        cv_step(t, "%s of type %u", tpdos.items[i].name, type);
        cv_next(t, start, tpdos.items[i].id, cv_between(start, cv_now(t)).ns); /* as evidence */
        cv_expect_equal(t, cv_say(t, "number of its frames in %u SYNCs", 2 * type), counts[i], 2);
    }
}

#define TYPES "CiA 301 4.2, 7.2.2.2, 7.5.2.35 and 7.5.2.37, PDO transmission types"
#define COB_ID "CiA 301 4.2, 7.5.2.37, TPDO communication parameter, COB-ID"

static const cv_check checks[] = {
    {"pdo.remote-answered", remote_answered,
     "A remote frame yields the TPDO where bit 30 allows it", COB_ID, "PDO 03,State 03"},
    {"pdo.remote-forbidden", remote_forbidden, "With bit 30 set, a remote frame yields no TPDO",
     COB_ID, NULL},
    {"pdo.remote-only-types", remote_only_types,
     "A TPDO of type 252 or 253 comes on a remote frame, and only then", TYPES, NULL},
    {"pdo.remote-sampled-at-sync", remote_sampled_at_sync,
     "A TPDO of type 252 carries the data of the last SYNC", TYPES, NULL},
    {"pdo.cyclic-side-by-side", cyclic_side_by_side,
     "Cyclic TPDOs of different types each count the SYNCs for themselves", TYPES, NULL},
    {"pdo.acyclic-rests", acyclic_rests,
     "A TPDO of type 0 comes neither without a SYNC nor without an event", TYPES, NULL},
    {"pdo.acyclic-follows-event", acyclic_follows_event,
     "A TPDO of type 0 comes at the SYNC after an event", TYPES, "PDO 07"},
};

CV_CHECKS(pdo_triggers, checks);
