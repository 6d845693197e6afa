/* The node as a SYNC consumer, seen through its synchronous TPDOs. */
#include "suites/support/fault_list.h"
#include "suites/support/identifiers.h"
#include "suites/support/watchdog.h"

enum {
    COUNTER_OVERFLOW = 6
};

static uint64_t cycle_ns(const cv_test *t)
{
    return cv_settle_ns(t);
}

/* The number of frames with which the TPDO answers one SYNC. */
static size_t answers_to(cv_test *t, cv_frame sync, const cv_pdo *tpdo)
{
    const cv_seen sent = cv_send(t, sync);
    cv_next(t, sent, tpdo->id, cycle_ns(t)); /* the frame, or its absence, is the evidence */
    cv_wait_after(t, sent, cycle_ns(t));
    return cv_count(t, sent, tpdo->id);
}

typedef struct {
    cv_frame sync;
    const cv_pdo *tpdo;
} follower;

static void expect_following(cv_test *t, void *context)
{
    const follower *cyclic = context;
    const uint32_t id = cyclic->tpdo->id;
    cv_enter(t, CV_OPERATIONAL);
    answers_to(t, cyclic->sync, cyclic->tpdo); /* the first SYNC may only begin the count */
    for (unsigned cycle = 0; cycle < 3; cycle++) {
        const cv_seen answer = cv_expect_next(t, cv_send(t, cyclic->sync), id, cv_patience_ns(t),
                                              "TPDO after the SYNC");
        cv_expect_silence(t, answer, id, cycle_ns(t), "second TPDO for one SYNC");
    }
}

static cv_pdo need_following_tpdo(cv_test *t, cv_frame sync)
{
    const cv_pdo tpdo = cv_need_pdo(t, CV_TPDO, (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
    cv_precondition(t, "sync.every-cycle", expect_following, &(follower){sync, &tpdo});
    cv_enter(t, CV_PRE_OPERATIONAL);
    return tpdo;
}

static void default_identifier(cv_test *t)
{
    const cv_entry *entry = cv_need(t, CV_SYNC_COB_ID, "SYNC");
    const uint64_t id = cv_read(t, CV_SYNC_COB_ID) & cv_mask(30);
    if (id != CV_ID_SYNC && entry->default_value.present &&
        id == (entry->default_value.number & cv_mask(30))) {
        cv_warn(t, "the SYNC identifier is %03Xh, as described; masters expect 080h", (unsigned)id);
    } else if (id != CV_ID_SYNC && cv_entry_writable(entry) &&
               cv_has(t, CV_AT(CV_INDEX_STORE, 1))) {
        cv_warn(t, "the SYNC identifier is %03Xh; unless that was stored, masters expect 080h",
                (unsigned)id);
    } else {
        cv_expect_hex(t, "SYNC identifier in 1005h", id, CV_ID_SYNC);
    }
}

static void period_writable(cv_test *t)
{
    static const uint64_t periods_us[] = {100000, 2000000, 0};
    cv_need_writable(t, CV_CYCLE_PERIOD, "cycle period");
    cv_prepare_sync(t);
    cv_expect_stored(t, CV_CYCLE_PERIOD, periods_us, CV_COUNT(periods_us));
}

static void follow_every_sync(cv_test *t, cv_pdo *tpdo)
{
    const cv_frame sync = cv_prepare_sync(t);
    cv_pdo_set_up(t, tpdo, (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
    expect_following(t, &(follower){sync, tpdo});
}

static void every_cycle(cv_test *t)
{
    cv_for_each_pdo(t, CV_TPDO, follow_every_sync);
}

/* Where the count begins is the node's choice, so only the distance between two TPDOs is judged. */
static void expect_every_nth(cv_test *t, cv_frame sync, const cv_pdo *tpdo, unsigned type)
{
    unsigned since = 0;
    for (unsigned seen = 0; seen < 3;) {
        const size_t answers = answers_to(t, sync, tpdo);
        since++;
        if (answers > 0 && seen++ > 0) {
            cv_expect_equal(t, "number of SYNCs from one TPDO to the next", since, type);
        }
        if (answers == 0 && since > type) {
            cv_mismatch(t, "the TPDO stays away", cv_say(t, "one every %u SYNCs", type),
                        cv_say(t, "none in %u", since), NULL);
        }
        since = answers > 0 ? 0 : since;
    }
}

/* Quick SYNCs save time, but the node need not keep up: only a count at the usual pace is judged.
 */
static void count_to_last_type(cv_test *t, void *context)
{
    const cv_frame *sync = context;
    const cv_pdo tpdo = cv_need_pdo(t, CV_TPDO, (cv_pdo_setup){.type = CV_TYPE_LAST_CYCLIC});
    cv_step(t, "%s of type 240", tpdo.name);
    cv_enter(t, CV_OPERATIONAL);
    unsigned first = 0;
    for (unsigned syncs = 1; syncs <= first + CV_TYPE_LAST_CYCLIC + 1; syncs++) {
        if (!cv_next(t, cv_send(t, *sync), tpdo.id, cycle_ns(t) / 4).found) {
            continue;
        }
        if (first != 0 && syncs - first == CV_TYPE_LAST_CYCLIC) {
            return;
        }
        if (first != 0) {
            break;
        }
        first = syncs;
    }
    cv_settle(t);
    expect_every_nth(t, *sync, &tpdo, CV_TYPE_LAST_CYCLIC);
}

static void every_nth_cycle(cv_test *t)
{
    static const uint8_t types[] = {2, 3, 10};
    const cv_frame sync = cv_prepare_sync(t);
    need_following_tpdo(t, sync);
    for (size_t i = 0; i < CV_COUNT(types); i++) {
        const cv_pdo tpdo = cv_need_pdo(t, CV_TPDO, (cv_pdo_setup){.type = types[i]});
        cv_step(t, "%s of type %u", tpdo.name, types[i]);
        cv_enter(t, CV_OPERATIONAL);
        expect_every_nth(t, sync, &tpdo, types[i]);
        cv_enter(t, CV_PRE_OPERATIONAL);
    }
    if (cv_walks_all(t)) {
        const char *reason = cv_try_or_skip(t, count_to_last_type, (void *)&sync);
        if (reason != NULL) {
            cv_leave_out(t, "the type 240, because %s", reason);
        }
    }
}

static void changed_identifier(cv_test *t)
{
    cv_need_writable(t, CV_SYNC_COB_ID, "SYNC identifier");
    const cv_frame old = cv_prepare_sync(t);
    const cv_pdo tpdo = need_following_tpdo(t, old);
    const cv_frame moved = {.id = cv_free_id(t)};
    const uint64_t cob_id = (cv_get(t, CV_SYNC_COB_ID) & ~(uint64_t)CV_ID_MASK) | moved.id;
    cv_write(t, CV_SYNC_COB_ID, cob_id);
    cv_set(t, CV_SYNC_COB_ID, cob_id); /* is blocked if the node has not kept it */
    cv_enter(t, CV_OPERATIONAL);
    cv_expect_equal(t, "number of TPDOs after a frame on the old SYNC identifier",
                    answers_to(t, old, &tpdo) + answers_to(t, old, &tpdo), 0);
    answers_to(t, moved, &tpdo);
    cv_expect_next(t, cv_send(t, moved), tpdo.id, cv_patience_ns(t),
                   "TPDO after a SYNC on the new identifier");
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_write(t, CV_SYNC_COB_ID, (cob_id & ~(uint64_t)CV_ID_MASK) | old.id);
    cv_step(t, "back on %03Xh", old.id);
    expect_following(t, &(follower){old, &tpdo});
}

static cv_frame with_counter(cv_frame sync, unsigned counter)
{
    sync.length = 1;
    sync.data[0] = (uint8_t)((counter - 1) % COUNTER_OVERFLOW + 1);
    return sync;
}

static void counter_accepted(cv_test *t)
{
    cv_need_writable(t, CV_SYNC_OVERFLOW, "SYNC counter");
    const cv_frame sync = cv_prepare_sync(t);
    const cv_pdo tpdo = need_following_tpdo(t, sync);
    if (cv_within_limits(cv_entry_at(t, CV_SYNC_OVERFLOW), COUNTER_OVERFLOW)) {
        const cv_reply reply = cv_try_write(t, CV_SYNC_OVERFLOW, COUNTER_OVERFLOW);
        if (reply.status == CV_SDO_ABORTED) {
            cv_warn(t, "1019h is described as writable, but does not take %d: %s", COUNTER_OVERFLOW,
                    cv_reply_text(t, reply));
            return;
        }
    }
    cv_set(t, CV_SYNC_OVERFLOW, COUNTER_OVERFLOW);
    const cv_seen start = cv_enter(t, CV_OPERATIONAL);
    answers_to(t, with_counter(sync, 1), &tpdo);
    for (unsigned counter = 2; counter <= COUNTER_OVERFLOW + 2; counter++) {
        cv_expect_equal(t, "number of TPDOs after a SYNC with a counter",
                        answers_to(t, with_counter(sync, counter), &tpdo), 1);
    }
    const cv_seen emcy = cv_next_provoked_emcy(t, start, cv_between(start, cv_now(t)).ns);
    cv_expect_no_emcy(t, emcy, "a SYNC with the configured counter is reported as an error");
}

static void begin_at_start_value(cv_test *t, cv_pdo *tpdo)
{
    const unsigned start_value = 4;
    cv_need_writable(t, cv_pdo_at(tpdo, CV_PDO_SYNC_START), "SYNC start value");
    const cv_frame sync = cv_prepare_sync(t);
    cv_pdo_set_up(t, tpdo, (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
    cv_precondition(t, "sync.every-cycle", expect_following, &(follower){sync, tpdo});
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_set(t, CV_SYNC_OVERFLOW, COUNTER_OVERFLOW);
    cv_pdo_set_up(t, tpdo, (cv_pdo_setup){.type = 3, .sync_start = (uint8_t)start_value});
    cv_enter(t, CV_OPERATIONAL);
    for (unsigned counter = 1; counter < start_value; counter++) {
        cv_expect_equal(t,
                        cv_say(t, "number of TPDOs at counter %u, before the start value", counter),
                        answers_to(t, with_counter(sync, counter), tpdo), 0);
    }
    /* That SYNC counts as the first: stacks send at it, or when their count of three is full. */
    size_t answers = 0;
    for (unsigned counter = start_value; counter < start_value + 6; counter++) {
        answers += answers_to(t, with_counter(sync, counter), tpdo);
    }
    cv_expect_equal(t, "number of TPDOs of type 3 in the six SYNCs from the start value on",
                    answers, 2);
}

static void start_value(cv_test *t)
{
    cv_need_writable(t, CV_SYNC_OVERFLOW, "SYNC counter");
    cv_for_each_pdo(t, CV_TPDO, begin_at_start_value);
}

/* What misses the window may be dropped, but need not be. What can be judged is what fits. */
static void window_kept(cv_test *t)
{
    cv_need_writable(t, CV_SYNC_WINDOW, "synchronous window");
    const cv_frame sync = cv_prepare_sync(t);
    const cv_pdo tpdo = need_following_tpdo(t, sync);
    const uint64_t window_ns = 2 * cycle_ns(t);
    cv_set(t, CV_SYNC_WINDOW, window_ns / CV_US);
    cv_enter(t, CV_OPERATIONAL);
    answers_to(t, sync, &tpdo);
    for (unsigned cycle = 0; cycle < 4; cycle++) {
        cv_wait(t, 2 * window_ns);
        const cv_seen sent = cv_send(t, sync);
        const cv_seen answer =
            cv_expect_next(t, sent, tpdo.id, cv_patience_ns(t), "TPDO in a window that is ample");
        cv_expect_at_most(t, "time from the SYNC to its TPDO", cv_between(sent, answer), window_ns);
    }
}

static void ignores_other_frames(cv_test *t)
{
    const cv_frame sync = cv_prepare_sync(t);
    const cv_pdo tpdo = need_following_tpdo(t, sync);
    const cv_lookalikes others = cv_lookalikes_of(t, sync);
    const cv_lookalike services[] = {
        {{.id = CV_ID_EMCY + (uint32_t)cv_absent_node(t, 0), .length = 8}, "another node's EMCY"},
        {{.id = CV_ID_TIME, .length = 6}, "a TIME"}};
    /* A node that takes the TIME would set its clock. */
    const bool takes_time = (cv_get_or(t, CV_TIME_COB_ID, 0) & CV_COB_ID_INVALID) != 0;
    const size_t count = others.count + CV_COUNT(services) - takes_time;
    cv_fault_list taken = {0};
    cv_enter(t, CV_OPERATIONAL);
    answers_to(t, sync, &tpdo);
    for (size_t i = 0; i < count; i++) {
        const cv_lookalike *other =
            i < others.count ? &others.items[i] : &services[i - others.count];
        const bool is_sync = other->frame.id == sync.id && other->frame.flags == 0;
        if (!is_sync && answers_to(t, other->frame, &tpdo) > 0) {
            cv_list_fault(t, &taken,
                          cv_say(t, "%s (%s)", other->name, cv_frame_text(t, &other->frame)));
        }
    }
    cv_fail_on(t, &taken, "a TPDO of type 1 follows frames that are no SYNC");
}

static void follow_extended(cv_test *t, void *context)
{
    const uint32_t id = *(const uint32_t *)context;
    cv_frame sync = cv_prepare_sync(t);
    const cv_pdo tpdo = need_following_tpdo(t, sync);
    cv_step(t, "%s", cv_id_text(t, id));
    const cv_reply reply = cv_try_write(t, CV_SYNC_COB_ID, id);
    if (reply.status != CV_SDO_DONE) {
        cv_expect_extended_refused(t, reply);
        return;
    }
    cv_address_frame(&sync, id);
    expect_following(t, &(follower){sync, &tpdo});
}

static void extended_identifier(cv_test *t)
{
    cv_need_writable(t, CV_SYNC_COB_ID, "SYNC identifier");
    const cv_ids ids = cv_extended_ids(t);
    cv_sweep(t, follow_extended, ids.items, ids.count, sizeof *ids.items, "");
}

static void follow_despite(cv_test *t, void *context)
{
    const cv_pdo_setup *setup = context;
    const cv_frame sync = cv_prepare_sync(t);
    cv_pdo tpdo = need_following_tpdo(t, sync);
    cv_pdo_set_up(t, &tpdo, *setup);
    cv_step(t, "%s with %s", tpdo.name,
            setup->sync_start != 0 ? "a start value, while 1019h is 0" : "an inhibit time");
    expect_following(t, &(follower){sync, &tpdo});
}

static void ignores_other_parameters(cv_test *t)
{
    cv_pdo_setup setups[] = {{.type = CV_TYPE_EVERY_SYNC, .sync_start = 2},
                             {.type = CV_TYPE_EVERY_SYNC, .inhibit_time_100us = 10000}};
    if (cv_edition_of(t) < CV_EDITION_4_2) {
        cv_skip(t, "the rule is one of CiA 301 4.2, and the node is held to an older edition");
    }
    cv_sweep(t, follow_despite, setups, CV_COUNT(setups), sizeof *setups, "");
}

#define TYPES "CiA 301 4.2, 7.2.2.2, 7.5.2.35 and 7.5.2.37, PDO transmission types"

static const cv_check checks[] = {
    {"sync.default-identifier", default_identifier, "The SYNC identifier in 1005h is 080h",
     "CiA 301 4.2, 7.5.2.5, object 1005h", "Synchronization 01"},
    {"sync.period-writable", period_writable, "The cycle period keeps what is written, 0 included",
     "CiA 301 4.2, 7.5.2.6, object 1006h", "Synchronization 04"},
    {"sync.every-cycle", every_cycle, "Each TPDO of type 1 comes once after each SYNC", TYPES,
     "PDO 06"},
    {"sync.every-nth-cycle", every_nth_cycle, "A TPDO of type n comes after every nth SYNC", TYPES,
     "Synchronization 03"},
    {"sync.changed-identifier", changed_identifier,
     "The node follows a SYNC on a new identifier, and no longer the old one",
     "CiA 301 4.2, 7.5.2.5, object 1005h", NULL},
    {"sync.counter-accepted", counter_accepted, "With 1019h set, a SYNC with a counter is followed",
     "CiA 301 4.2, 7.5.2.22, object 1019h", NULL},
    {"sync.start-value", start_value, "A cyclic TPDO waits for the SYNC with its start value",
     "CiA 301 4.2, 7.5.2.37, TPDO communication parameter, SYNC start value", "PDO 08"},
    {"sync.window-kept", window_kept, "A synchronous TPDO comes within the window of 1007h",
     "CiA 301 4.2, 7.5.2.7, object 1007h", NULL},
    {"sync.ignores-other-frames", ignores_other_frames,
     "No EMCY, TIME, remote frame or neighbouring identifier is taken for the SYNC",
     "CiA 301 4.2, 7.2.5.3.1 and 7.5.2.5", NULL},
    {"sync.extended-identifier", extended_identifier,
     "A SYNC identifier of 29 bits is refused with 06090030h, or used as written",
     "CiA 301 4.2, 7.5.2.5", NULL},
    {"sync.unused-parameters-ignored", ignores_other_parameters,
     "Neither an inhibit time nor, without 1019h, a start value holds back a cyclic TPDO",
     "CiA 301 4.2, 7.5.2.37", NULL},
};

CV_CHECKS(sync_consumer, checks);
