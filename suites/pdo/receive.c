/* What an RPDO does to the dictionary, and when it does nothing. */
#include "suites/pdo/support/reception.h"

enum {
    CYCLES = 3 /* stacks keep synchronous RPDOs in two buffers, and use them in turn */
};

static const cv_pdo_setup at_once = {.type = CV_ANY_EVENT_TYPE};

static cv_frame news(cv_test *t, const cv_pdo *rpdo)
{
    cv_step(t, "%s", rpdo->name);
    return cv_rpdo_news(t, rpdo);
}

static void reaches_dictionary(cv_test *t)
{
    const cv_pdos rpdos = cv_need_pdos(t, CV_RPDO, cv_set_up_visible, at_once);
    cv_enter(t, CV_OPERATIONAL);
    bool seen = false;
    for (size_t i = 0; i < 2 * rpdos.count; i++) {
        cv_step(t, "%s", rpdos.items[i / 2].name);
        seen = cv_rpdo_arrives(t, &rpdos.items[i / 2]) || seen;
    }
    cv_need_rpdo_proof(t, seen);
}

/* Those that are seen to work, since only they can be seen to be ignored. Starts the node. */
static cv_pdos need_working_rpdos(cv_test *t)
{
    const cv_pdos all = cv_need_pdos(t, CV_RPDO, cv_set_up_visible, at_once);
    cv_pdos working = {all.items, 0};
    const char *first_reason = NULL;
    cv_enter(t, CV_OPERATIONAL);
    for (size_t i = 0; i < all.count; i++) {
        cv_step(t, "%s", all.items[i].name);
        const char *reason = cv_try_or_skip(t, cv_need_delivery, &all.items[i]);
        if (reason == NULL) {
            working.items[working.count++] = all.items[i];
        } else if (first_reason == NULL) {
            first_reason = reason;
        }
    }
    if (working.count == 0) {
        cv_skip(t, "%s", first_reason);
    }
    if (first_reason != NULL) {
        cv_leave_out(t, "%zu of %zu RPDOs, the first because %s", all.count - working.count,
                     all.count, first_reason);
    }
    return working;
}

static void waits_for_sync(cv_test *t)
{
    const cv_frame sync = cv_prepare_sync(t);
    const cv_pdos rpdos =
        cv_need_pdos(t, CV_RPDO, cv_set_up_visible, (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
    cv_enter(t, CV_OPERATIONAL);
    cv_send_and_settle(t, sync);
    bool seen = false;
    for (size_t i = 0; i < CYCLES * rpdos.count; i++) {
        const cv_pdo *rpdo = &rpdos.items[i / CYCLES];
        cv_frame frame = news(t, rpdo);
        const cv_seen sent = cv_send_and_settle(t, frame);
        if (i % CYCLES == 0) {
            cv_expect_rpdo_ignored(t, rpdo, sent, "before the SYNC, a synchronous RPDO");
            frame = cv_rpdo_varied(t, rpdo, frame); /* the later one counts */
            cv_send_and_settle(t, frame);
        }
        cv_send(t, sync);
        const char *when = cv_say(t, "after the SYNC of cycle %zu", i % CYCLES + 1);
        seen = cv_expect_rpdo_taken(t, rpdo, &frame, when) || seen;
    }
    cv_need_rpdo_proof(t, seen);
}

static void only_in_operational(cv_test *t)
{
    const cv_pdos rpdos = need_working_rpdos(t);
    cv_seen *sent = cv_temporary(t, rpdos.count, sizeof *sent);
    static const cv_nmt_state states[] = {CV_PRE_OPERATIONAL, CV_STOPPED};
    for (size_t s = 0; s < CV_COUNT(states); s++) {
        /* A change of state may itself set the outputs, so it comes once before they are read. */
        cv_enter(t, states[s]);
        cv_enter(t, CV_PRE_OPERATIONAL);
        for (size_t i = 0; i < rpdos.count; i++) {
            sent[i].frame = news(t, &rpdos.items[i]);
        }
        cv_enter(t, states[s]);
        for (size_t i = 0; i < rpdos.count; i++) {
            sent[i] = cv_send(t, sent[i].frame);
        }
        cv_settle(t);
        cv_enter(t, CV_PRE_OPERATIONAL);
        for (size_t i = 0; i < rpdos.count; i++) {
            cv_step(t, "%s", rpdos.items[i].name);
            cv_expect_rpdo_ignored(t, &rpdos.items[i], sent[i],
                                   cv_say(t, "an RPDO in %s", cv_state_name((uint8_t)states[s])));
        }
    }
}

typedef struct {
    cv_pdo *rpdo;
    uint32_t old_id;
} move;

static void follow_move(cv_test *t, void *context)
{
    const move *moved = context;
    const cv_pdo *rpdo = moved->rpdo;
    cv_enter(t, CV_OPERATIONAL);
    const cv_frame frame = news(t, rpdo);
    cv_frame stale = frame;
    stale.id = moved->old_id;
    cv_expect_rpdo_ignored(t, rpdo, cv_send_and_settle(t, stale), "a frame on the old identifier");
    cv_send(t, frame);
    cv_expect_rpdo_taken(t, rpdo, &frame,
                         cv_say(t, "after an RPDO on the new identifier %03Xh", rpdo->id));
}

static void follow_second_move(cv_test *t, void *context)
{
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_pdo_move_to_predefined_id(t, ((move *)context)->rpdo);
    follow_move(t, context);
}

static void follow_cob_id(cv_test *t, cv_pdo *rpdo)
{
    cv_need_writable(t, cv_pdo_at(rpdo, CV_PDO_COB_ID), "choice of the identifier");
    cv_expect_valid_again(t, rpdo);
    cv_set_up_visible(t, rpdo, at_once);
    cv_enter(t, CV_OPERATIONAL);
    cv_need_delivery(t, rpdo);
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_pdo_disable(t, rpdo);
    cv_enter(t, CV_OPERATIONAL);
    cv_expect_rpdo_ignored(t, rpdo, cv_send_and_settle(t, news(t, rpdo)), "an invalid RPDO");

    cv_enter(t, CV_PRE_OPERATIONAL);
    move moved = {rpdo, rpdo->id};
    cv_pdo_move_to_free_id(t, rpdo);
    const uint32_t free_id = rpdo->id;
    cv_ending ending = cv_try(t, follow_move, &moved);
    if (ending.verdict == CV_FAIL && cv_succeeds(t, follow_second_move, &moved)) {
        ending.message = cv_say(t, CV_NARROW_FILTER, rpdo->name, rpdo->id, free_id);
    }
    if (ending.verdict != CV_PASS) {
        cv_end(t, ending);
    }
}

static void follows_cob_id(cv_test *t)
{
    cv_for_each_pdo(t, CV_RPDO, follow_cob_id);
}

/* A length error may have made the node leave Operational, so it gets a new start. */
static uint64_t send_cut(cv_test *t, const cv_pdo *rpdo, cv_frame whole, cv_seen *sent)
{
    cv_frame cut = whole;
    cut.length--;
    *sent = cv_send_and_settle(t, cut);
    cv_enter(t, CV_OPERATIONAL);
    const uint64_t taken = cv_rpdo_taken_positions(t, rpdo, &whole);
    cv_send_and_settle(t, whole); /* ends the error */
    return taken;
}

/* The error may give an output a safe value, which can be that of one frame but not of two. */
static void short_ignored(cv_test *t)
{
    const cv_pdos rpdos = need_working_rpdos(t);
    for (const cv_pdo *rpdo = rpdos.items; rpdo < rpdos.items + rpdos.count; rpdo++) {
        const cv_frame first = news(t, rpdo);
        cv_seen cut = {0};
        uint64_t taken = send_cut(t, rpdo, first, &cut);
        if (taken != 0) {
            taken &= send_cut(t, rpdo, cv_rpdo_varied(t, rpdo, first), &cut);
        }
        cv_expect_none_taken(t, rpdo, cut, taken, "an RPDO that lacks its last byte");
    }
}

static void send_too_long(cv_test *t, cv_pdo *rpdo)
{
    if (cv_pdo_length(rpdo) == 8 && rpdo->mapped > 1) {
        cv_pdo_map(t, rpdo, rpdo->mapping, 1);
    }
    cv_set_up_visible(t, rpdo, at_once);
    if (cv_pdo_length(rpdo) == 8) {
        cv_skip(t, "%s fills its frame", rpdo->name);
    }
    cv_enter(t, CV_OPERATIONAL);
    cv_need_delivery(t, rpdo);
    cv_frame frame = news(t, rpdo);
    frame.data[frame.length++] = 0xEE;
    cv_send(t, frame);
    cv_expect_rpdo_taken(t, rpdo, &frame, "after an RPDO with a surplus byte");
    frame.length--;
    cv_send_and_settle(t, frame); /* ends the error */
}

static void long_used(cv_test *t)
{
    cv_for_each_pdo(t, CV_RPDO, send_too_long);
}

static void skip_dummies(cv_test *t, cv_pdo *rpdo)
{
    cv_set_up_visible(t, rpdo, at_once);
    uint32_t mapping[2] = {0};
    for (size_t i = 0; i < rpdo->mapped && mapping[1] == 0; i++) {
        mapping[1] = cv_rpdo_output(t, rpdo, i) != NULL ? rpdo->mapping[i] : 0;
    }
    /* Each RPDO gets another of the allowed dummies. */
    const unsigned kinds = CV_UNSIGNED32 - CV_INTEGER8 + 1;
    for (unsigned i = 0; i < kinds && mapping[0] == 0; i++) {
        const uint16_t type = (uint16_t)(CV_INTEGER8 + (rpdo->number - 1 + i) % kinds);
        const unsigned bits = cv_type_of(type)->bits;
        if ((cv_dictionary_of(t)->info.dummy_types >> type & 1U) != 0 &&
            bits + cv_mapped_bits(mapping[1]) <= 64) {
            mapping[0] = cv_mapping_entry(CV_AT(type, 0), bits);
        }
    }
    if (mapping[0] == 0) {
        cv_skip(t, "no allowed dummy fits in front of the data of %s", rpdo->name);
    }
    cv_enter(t, CV_OPERATIONAL);
    cv_need_delivery(t, rpdo);
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_pdo_map(t, rpdo, mapping, CV_COUNT(mapping));
    cv_pdo_enable(t, rpdo);
    cv_enter(t, CV_OPERATIONAL);
    cv_expect_delivery(t, rpdo);
}

static void dummies_skip_bytes(cv_test *t)
{
    if (cv_dictionary_of(t)->info.dummy_types == 0) {
        cv_skip(t, "the description allows no dummy in [DummyUsage]");
    }
    cv_for_each_pdo(t, CV_RPDO, skip_dummies);
}

#define PROTOCOL "CiA 301 4.2, 7.2.2.5.1 and 7.5.2.36, PDO write protocol"

static const cv_check checks[] = {
    {"pdo.rpdo-reaches-dictionary", reaches_dictionary,
     "The data of an event-driven RPDO is in the dictionary at once", PROTOCOL, NULL},
    {"pdo.rpdo-waits-for-sync", waits_for_sync,
     "Each SYNC, and nothing sooner, applies the latest synchronous RPDO",
     "CiA 301 4.2, 7.2.2.2, 7.5.2.35 and 7.5.2.37, PDO transmission types", NULL},
    {"pdo.rpdo-only-in-operational", only_in_operational,
     "An RPDO has no effect in Pre-operational and in Stopped",
     "CiA 301 4.2, 7.3.2.2.5, NMT states and services", NULL},
    {"pdo.rpdo-follows-cob-id", follows_cob_id,
     "An invalid RPDO has no effect, and a moved one only on its new identifier",
     "CiA 301 4.2, 7.5.2.35, RPDO communication parameter", NULL},
    {"pdo.short-rpdo-ignored", short_ignored, "An RPDO that is too short changes nothing", PROTOCOL,
     NULL},
    {"pdo.long-rpdo-used", long_used, "Of an RPDO that is too long, the first bytes are used",
     PROTOCOL, NULL},
    {"pdo.dummies-skip-bytes", dummies_skip_bytes,
     "A dummy in an RPDO moves the next entry by its length",
     "CiA 301 4.2, 7.5.2.36, RPDO mapping parameter", NULL},
};

CV_CHECKS(pdo_receive, checks);
