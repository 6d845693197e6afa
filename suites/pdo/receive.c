/* What an RPDO does to the dictionary, and when it does nothing. */
#include "suites/pdo/support/pdo_group.h"

#define DELIVERY "pdo.rpdo-reaches-dictionary"
#define NARROW_FILTER "%s works when it is moved to %03Xh, but not on %03Xh, which it takes too"

enum {
    CYCLES = 3 /* stacks keep synchronous RPDOs in two buffers, and use them in turn */
};

static const cv_pdo_setup at_once = {.type = CV_ANY_EVENT_TYPE};

/* The entry at that position, if covet may change it and can read it back. */
static const cv_entry *output_at(const cv_test *t, const cv_pdo *rpdo, size_t position)
{
    const cv_entry *entry = cv_mapped_entry(t, rpdo, position);
    return entry != NULL && cv_is_scratch_application(t, entry) ? entry : NULL;
}

static cv_frame varied(cv_test *t, const cv_pdo *rpdo, cv_frame frame)
{
    for (size_t i = 0; i < rpdo->mapped; i++) {
        const cv_entry *entry = output_at(t, rpdo, i);
        if (entry != NULL) {
            const uint64_t value = cv_pdo_value(rpdo, &frame, entry->address);
            cv_pdo_put(rpdo, &frame, entry->address, cv_next_pattern(t, entry, value, i));
        }
    }
    return frame;
}

/* A frame that would change every output. */
static cv_frame news(cv_test *t, const cv_pdo *rpdo)
{
    cv_step(t, "%s", rpdo->name);
    return varied(t, rpdo, cv_rpdo_frame(t, rpdo));
}

/* An entry may have a narrower range than described, or belong to the application. SDOs show it. */
static bool can_hold(cv_test *t, cv_address address, uint64_t value)
{
    const cv_reply reply = cv_try_write(t, address, value);
    if (reply.status == CV_SDO_DONE) {
        cv_settle(t);
        return cv_get(t, address) == value;
    }
    return reply.abort_code != CV_ABORT_VALUE && reply.abort_code != CV_ABORT_TOO_HIGH &&
           reply.abort_code != CV_ABORT_TOO_LOW;
}

/* False if no output can hold its value, so that nothing is proved. */
static bool expect_taken(cv_test *t, const cv_pdo *rpdo, const cv_frame *frame, const char *when)
{
    bool seen = false;
    for (size_t i = 0; i < rpdo->mapped; i++) {
        const cv_entry *entry = output_at(t, rpdo, i);
        const uint64_t sent = entry != NULL ? cv_pdo_value(rpdo, frame, entry->address) : 0;
        if (entry == NULL || cv_get(t, entry->address) == sent) {
            seen = seen || entry != NULL;
            continue;
        }
        cv_settle(t);
        const cv_reply reply = cv_try_read(t, entry->address);
        cv_expect_done(t, reply);
        const uint64_t held = reply.value;
        const char *name = cv_name_of(t, entry->address);
        if (held != sent && can_hold(t, entry->address, sent)) {
            cv_point_at(t, reply.answer);
            cv_mismatch(t, cv_say(t, "wrong value of %s %s", name, when),
                        cv_number_text(t, entry->address, sent),
                        cv_number_text(t, entry->address, held), NULL);
        } else if (held != sent) {
            cv_leave_out(t, "%s, which does not keep %s even from an SDO", name,
                         cv_number_text(t, entry->address, sent));
        }
        seen = seen || held == sent;
    }
    return seen;
}

static void need_proof(cv_test *t, bool seen)
{
    if (!seen) {
        cv_skip(t, "no mapped output keeps covet's values, even from an SDO; if their range is "
                   "narrow, give LowLimit and HighLimit in the description");
    }
}

/* A bit for each position whose output holds its value from the frame. */
static uint64_t taken_positions(cv_test *t, const cv_pdo *rpdo, const cv_frame *frame)
{
    uint64_t taken = 0;
    for (size_t i = 0; i < rpdo->mapped; i++) {
        const cv_entry *entry = output_at(t, rpdo, i);
        if (entry != NULL &&
            cv_get(t, entry->address) == cv_pdo_value(rpdo, frame, entry->address)) {
            taken |= UINT64_C(1) << i;
        }
    }
    return taken;
}

static void expect_none(cv_test *t, const cv_pdo *rpdo, cv_seen sent, uint64_t taken,
                        const char *what)
{
    if (taken != 0) {
        const char *name = cv_name_of(t, cv_mapped_address(rpdo->mapping[__builtin_ctzll(taken)]));
        cv_point_at(t, sent);
        cv_mismatch(t, cv_say(t, "%s reaches the dictionary", what), "no change",
                    cv_say(t, "%s holds the data of %s", name, cv_frame_text(t, &sent.frame)),
                    NULL);
    }
}

static void expect_ignored(cv_test *t, const cv_pdo *rpdo, cv_seen sent, const char *what)
{
    expect_none(t, rpdo, sent, taken_positions(t, rpdo, &sent.frame), what);
}

static cv_seen send_and_settle(cv_test *t, cv_frame frame)
{
    const cv_seen sent = cv_send(t, frame);
    cv_wait_after(t, sent, cv_settle_ns(t));
    return sent;
}

static bool arrives(cv_test *t, const cv_pdo *rpdo)
{
    const cv_frame frame = news(t, rpdo);
    cv_send(t, frame);
    return expect_taken(t, rpdo, &frame, "after the RPDO");
}

static void deliver(cv_test *t, void *context)
{
    need_proof(t, arrives(t, context));
}

static void need_delivery(cv_test *t, void *rpdo)
{
    cv_precondition(t, DELIVERY, deliver, rpdo);
}

static bool is_heard(cv_test *t, cv_pdo *rpdo)
{
    cv_enter(t, CV_OPERATIONAL);
    const bool heard = cv_try(t, deliver, rpdo).verdict != CV_FAIL;
    cv_enter(t, CV_PRE_OPERATIONAL);
    return heard;
}

/* For an RPDO whose identifier covet has chosen: it is not to be blamed for that choice. */
static void find_heard_id(cv_test *t, void *context)
{
    cv_pdo *rpdo = context;
    cv_pdo_set_up(t, rpdo, at_once);
    const uint32_t free_id = rpdo->id;
    if (!is_heard(t, rpdo)) {
        cv_pdo_move_to_predefined_id(t, rpdo);
        if (is_heard(t, rpdo)) {
            cv_blocked(t, "pdo.rpdo-follows-cob-id", NARROW_FILTER, rpdo->name, rpdo->id, free_id);
        }
    }
}

static void set_up_visible(cv_test *t, cv_pdo *rpdo, cv_pdo_setup setup)
{
    bool visible = false;
    for (size_t i = 0; i < rpdo->mapped; i++) {
        visible = visible || output_at(t, rpdo, i) != NULL;
    }
    if (!visible && !cv_try_map_scratch(t, rpdo)) {
        cv_skip(t, "%s can carry no entry that covet may change and read back", rpdo->name);
    }
    const uint32_t own_id = rpdo->id;
    cv_pdo_set_up(t, rpdo, setup);
    if (rpdo->id != own_id) {
        cv_try_or_skip(t, find_heard_id, rpdo);
        cv_pdo_set_up(t, rpdo, setup);
    }
}

static void reaches_dictionary(cv_test *t)
{
    const cv_pdos rpdos = cv_need_pdos(t, CV_RPDO, set_up_visible, at_once);
    cv_enter(t, CV_OPERATIONAL);
    bool seen = false;
    for (size_t i = 0; i < 2 * rpdos.count; i++) {
        seen = arrives(t, &rpdos.items[i / 2]) || seen;
    }
    need_proof(t, seen);
}

/* Those that are seen to work, since only they can be seen to be ignored. Starts the node. */
static cv_pdos need_working_rpdos(cv_test *t)
{
    const cv_pdos all = cv_need_pdos(t, CV_RPDO, set_up_visible, at_once);
    cv_pdos working = {all.items, 0};
    const char *first_reason = NULL;
    cv_enter(t, CV_OPERATIONAL);
    for (size_t i = 0; i < all.count; i++) {
        const char *reason = cv_try_or_skip(t, need_delivery, &all.items[i]);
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
        cv_need_pdos(t, CV_RPDO, set_up_visible, (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
    cv_enter(t, CV_OPERATIONAL);
    send_and_settle(t, sync);
    bool seen = false;
    for (size_t i = 0; i < CYCLES * rpdos.count; i++) {
        const cv_pdo *rpdo = &rpdos.items[i / CYCLES];
        cv_frame frame = news(t, rpdo);
        const cv_seen sent = send_and_settle(t, frame);
        if (i % CYCLES == 0) {
            expect_ignored(t, rpdo, sent, "before the SYNC, a synchronous RPDO");
            frame = varied(t, rpdo, frame); /* the later one counts */
            send_and_settle(t, frame);
        }
        cv_send(t, sync);
        const char *when = cv_say(t, "after the SYNC of cycle %zu", i % CYCLES + 1);
        seen = expect_taken(t, rpdo, &frame, when) || seen;
    }
    need_proof(t, seen);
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
            expect_ignored(t, &rpdos.items[i], sent[i],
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
    expect_ignored(t, rpdo, send_and_settle(t, stale), "a frame on the old identifier");
    cv_send(t, frame);
    expect_taken(t, rpdo, &frame, cv_say(t, "after an RPDO on the new identifier %03Xh", rpdo->id));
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
    set_up_visible(t, rpdo, at_once);
    cv_enter(t, CV_OPERATIONAL);
    need_delivery(t, rpdo);
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_pdo_disable(t, rpdo);
    cv_enter(t, CV_OPERATIONAL);
    expect_ignored(t, rpdo, send_and_settle(t, news(t, rpdo)), "an invalid RPDO");

    cv_enter(t, CV_PRE_OPERATIONAL);
    move moved = {rpdo, rpdo->id};
    cv_pdo_move_to_free_id(t, rpdo);
    const uint32_t free_id = rpdo->id;
    cv_ending ending = cv_try(t, follow_move, &moved);
    if (ending.verdict == CV_FAIL && cv_succeeds(t, follow_second_move, &moved)) {
        ending.message = cv_say(t, NARROW_FILTER, rpdo->name, rpdo->id, free_id);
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
    *sent = send_and_settle(t, cut);
    cv_enter(t, CV_OPERATIONAL);
    const uint64_t taken = taken_positions(t, rpdo, &whole);
    send_and_settle(t, whole); /* ends the error */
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
            taken &= send_cut(t, rpdo, varied(t, rpdo, first), &cut);
        }
        expect_none(t, rpdo, cut, taken, "an RPDO that lacks its last byte");
    }
}

static void send_too_long(cv_test *t, cv_pdo *rpdo)
{
    if (cv_pdo_length(rpdo) == 8 && rpdo->mapped > 1) {
        cv_pdo_map(t, rpdo, rpdo->mapping, 1);
    }
    set_up_visible(t, rpdo, at_once);
    if (cv_pdo_length(rpdo) == 8) {
        cv_skip(t, "%s fills its frame", rpdo->name);
    }
    cv_enter(t, CV_OPERATIONAL);
    need_delivery(t, rpdo);
    cv_frame frame = news(t, rpdo);
    frame.data[frame.length++] = 0xEE;
    cv_send(t, frame);
    expect_taken(t, rpdo, &frame, "after an RPDO with a surplus byte");
    frame.length--;
    send_and_settle(t, frame); /* ends the error */
}

static void long_used(cv_test *t)
{
    cv_for_each_pdo(t, CV_RPDO, send_too_long);
}

static void skip_dummies(cv_test *t, cv_pdo *rpdo)
{
    set_up_visible(t, rpdo, at_once);
    uint32_t mapping[2] = {0};
    for (size_t i = 0; i < rpdo->mapped && mapping[1] == 0; i++) {
        mapping[1] = output_at(t, rpdo, i) != NULL ? rpdo->mapping[i] : 0;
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
    need_delivery(t, rpdo);
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_pdo_map(t, rpdo, mapping, CV_COUNT(mapping));
    cv_pdo_enable(t, rpdo);
    cv_enter(t, CV_OPERATIONAL);
    deliver(t, rpdo);
}

static void dummies_skip_bytes(cv_test *t)
{
    if (cv_dictionary_of(t)->info.dummy_types == 0) {
        cv_skip(t, "the description allows no dummy in [DummyUsage]");
    }
    cv_for_each_pdo(t, CV_RPDO, skip_dummies);
}

#define PROTOCOL "CiA 301, PDO write protocol"

static const cv_check checks[] = {
    {"pdo.rpdo-reaches-dictionary", reaches_dictionary,
     "The data of an event-driven RPDO is in the dictionary at once", PROTOCOL, NULL},
    {"pdo.rpdo-waits-for-sync", waits_for_sync,
     "Each SYNC, and nothing sooner, applies the latest synchronous RPDO",
     "CiA 301, PDO transmission types", NULL},
    {"pdo.rpdo-only-in-operational", only_in_operational,
     "An RPDO has no effect in Pre-operational and in Stopped", "CiA 301, NMT states and services",
     NULL},
    {"pdo.rpdo-follows-cob-id", follows_cob_id,
     "An invalid RPDO has no effect, and a moved one only on its new identifier",
     "CiA 301, RPDO communication parameter", NULL},
    {"pdo.short-rpdo-ignored", short_ignored, "An RPDO that is too short changes nothing", PROTOCOL,
     NULL},
    {"pdo.long-rpdo-used", long_used, "Of an RPDO that is too long, the first bytes are used",
     PROTOCOL, NULL},
    {"pdo.dummies-skip-bytes", dummies_skip_bytes,
     "A dummy in an RPDO moves the next entry by its length", "CiA 301, RPDO mapping parameter",
     NULL},
};

CV_CHECKS(pdo_receive, checks);
