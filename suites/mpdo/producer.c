/* The MPDOs that the node sends. */
#include "suites/mpdo/support/mpdo.h"

#define SENDS_SCANNED "mpdo.source-sends-scanned"

enum {
    EVENTS_PER_INHIBIT_TIME = 4
};

typedef struct {
    cv_mpdo_mode mode;
    cv_source source;
    cv_address row; /* of the scanner list */
    cv_pdo tpdo;
} producer;

typedef struct {
    cv_pdo *tpdo;
    cv_source source;
} search;

static void try_source(cv_test *t, void *context)
{
    search *next = context;
    cv_pdo_load(t, next->tpdo);
    next->source = cv_need_source(t, next->tpdo);
    if (cv_type_of(next->source.entry->type)->bits > CV_MPDO_DATA_BITS) {
        cv_skip(t, "the only events that covet can cause are of entries beyond four bytes");
    }
}

/* What is an event shows in an ordinary TPDO. */
static cv_source need_source(cv_test *t)
{
    const cv_pdos tpdos = cv_pdos_of(t, CV_TPDO);
    const char *reason = "the node has no TPDO";
    for (size_t i = 0; i < tpdos.count; i++) {
        search next = {.tpdo = &tpdos.items[i]};
        reason = cv_try_or_skip(t, try_source, &next);
        if (reason == NULL) {
            return next.source;
        }
    }
    cv_skip(t, "%s", reason);
}

static producer need_producer(cv_test *t, cv_mpdo_mode mode)
{
    cv_need_mpdo(t);
    producer made = {.mode = mode, .source = need_source(t)};
    if (mode == CV_MPDO_SOURCE) {
        made.row = cv_clear_mpdo_list(t, CV_MPDO_SCANNER_LIST);
        cv_set(t, made.row, cv_scanner_row(made.source.entry->address, 1));
    }
    made.tpdo =
        cv_need_multiplexed(t, CV_TPDO, mode, mode == CV_MPDO_SOURCE ? NULL : made.source.entry);
    cv_step(t, "%s in %s", made.tpdo.name, cv_mpdo_mode_name(mode));
    return made;
}

/* Entering Operational may be an event. */
static void start(cv_test *t)
{
    cv_enter(t, CV_OPERATIONAL);
    cv_settle(t);
}

/* The bytes that fill the frame may be anything. */
static uint64_t value_in(const producer *node, const cv_frame *frame)
{
    return cv_mpdo_of(frame).value & cv_mask(cv_type_of(node->source.entry->type)->bits);
}

/* The MPDO with the new value; or else the last that came, as a noisy input sends others too. */
static cv_seen raise_event(cv_test *t, producer *node, uint64_t within_ns)
{
    const cv_seen raised = cv_raise_event(t, &node->source);
    cv_seen last = {0};
    for (cv_seen next = cv_next(t, raised, node->tpdo.id, within_ns); next.found;) {
        last = next;
        const uint64_t spent_ns = cv_between(raised, next).ns;
        if (value_in(node, &next.frame) == node->source.value || spent_ns >= within_ns) {
            break;
        }
        next = cv_next(t, next, node->tpdo.id, within_ns - spent_ns);
    }
    return last;
}

static void expect_form(cv_test *t, const producer *node, cv_seen sent)
{
    const cv_mpdo mpdo = cv_mpdo_of(&sent.frame);
    cv_point_at(t, sent);
    cv_expect_equal(t, "length of the MPDO", sent.frame.length, CV_MPDO_LENGTH);
    cv_expect_equal(t, "address type", mpdo.mode == CV_MPDO_DESTINATION,
                    node->mode == CV_MPDO_DESTINATION);
    if (node->mode == CV_MPDO_SOURCE) {
        cv_expect_equal(t, "node-ID of the producer", mpdo.node_id, cv_node_id(t));
        cv_expect_hex(t, "multiplexer", mpdo.address, node->source.entry->address);
    }
    cv_expect_hex(t, "value in the MPDO", value_in(node, &sent.frame), node->source.value);
}

static void expect_scanned(cv_test *t, producer *node)
{
    start(t);
    const cv_seen sent = raise_event(t, node, cv_patience_ns(t));
    if (sent.found) {
        expect_form(t, node, sent);
    } else {
        cv_warn(t,
                "%s is in the scanner list, but a change sends no MPDO; covet assumes that "
                "what is an event for a TPDO is one for an MPDO",
                cv_name_of(t, node->source.entry->address));
    }
}

/* A node may read its list only when the PDO is created. */
static void rescan(cv_test *t, producer *node, uint32_t row)
{
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_pdo_unlock(t, &node->tpdo);
    cv_set(t, node->row, row);
    cv_pdo_enable(t, &node->tpdo);
}

/* The next element of the source's array, if covet can change it in the same way; or NULL. */
static const cv_entry *next_element(cv_test *t, const cv_source *source)
{
    const cv_address address = source->entry->address;
    const cv_object *object = cv_dictionary_object(cv_dictionary_of(t), cv_index_of(address));
    const cv_entry *next = cv_entry_at(t, address + 1);
    if (object->kind != CV_OBJECT_ARRAY || !cv_fits(next, CV_TPDO)) {
        return NULL;
    }
    const bool can_change = source->written == 0
                                ? cv_set_input(t, next->address, cv_get(t, next->address))
                                : source->written == address && cv_is_scratch_application(t, next);
    return can_change ? next : NULL;
}

static void source_sends_scanned(cv_test *t)
{
    producer node = need_producer(t, CV_MPDO_SOURCE);
    expect_scanned(t, &node);
    const cv_entry *next = next_element(t, &node.source);
    if (next != NULL) {
        cv_step(t, "%s, with a block of two in the scanner list", node.tpdo.name);
        rescan(t, &node, cv_scanner_row(node.source.entry->address, 2));
        node.source.entry = next;
        node.source.written = node.source.written != 0 ? next->address : 0;
        node.source.value = cv_get(t, next->address);
        expect_scanned(t, &node);
    }
}

/* When it sends, and to whom, is up to the application in destination address mode. */
static cv_seen need_event(cv_test *t, producer *node)
{
    start(t);
    const cv_seen sent = raise_event(t, node, cv_patience_ns(t));
    if (node->mode == CV_MPDO_SOURCE) {
        cv_control(t, SENDS_SCANNED, sent.found, "MPDO on an event");
    } else if (!sent.found) {
        cv_skip(t, "covet found no way to have an MPDO sent in destination address mode");
    }
    return sent;
}

static void destination_sent(cv_test *t)
{
    producer node = need_producer(t, CV_MPDO_DESTINATION);
    expect_form(t, &node, need_event(t, &node));
}

static void expect_no_mpdo(cv_test *t, const producer *node, cv_seen after, const char *what)
{
    cv_expect_silence(t, after, node->tpdo.id, cv_scaled_ms(t, 100) * CV_MS, what);
}

static void source_skips_unscanned(cv_test *t)
{
    producer node = need_producer(t, CV_MPDO_SOURCE);
    need_event(t, &node);
    rescan(t, &node, 0);
    start(t);
    expect_no_mpdo(t, &node, cv_raise_event(t, &node.source), "MPDO with an empty scanner list");
}

/* False where the node refuses, which is as good a way to keep the rule. */
static bool takes(cv_test *t, producer *node, cv_pdo_parameter parameter, uint16_t value)
{
    const cv_address address = cv_pdo_at(&node->tpdo, parameter);
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_pdo_unlock(t, &node->tpdo);
    const bool is_taken =
        cv_can_write(t, address) && cv_try_write(t, address, value).status == CV_SDO_DONE;
    const cv_address cob_id = cv_pdo_at(&node->tpdo, CV_PDO_COB_ID);
    const uint32_t valid = node->tpdo.cob_id & ~CV_COB_ID_INVALID;
    if (!cv_pdo_is_valid(&node->tpdo) && cv_try_write(t, cob_id, valid).status != CV_SDO_DONE) {
        return false;
    }
    node->tpdo.cob_id = valid;
    start(t);
    return is_taken;
}

static void try_other_triggers(cv_test *t, void *mode)
{
    const cv_frame sync = cv_prepare_sync(t);
    producer node = need_producer(t, *(const cv_mpdo_mode *)mode);
    if (node.source.restless) {
        cv_skip(t, "%s changes by itself", cv_name_of(t, node.source.entry->address));
    }
    need_event(t, &node);
    cv_settle(t);
    expect_no_mpdo(t, &node, cv_send_remote(t, node.tpdo.id, CV_MPDO_LENGTH),
                   "MPDO on a remote frame");
    if (takes(t, &node, CV_PDO_EVENT_TIMER, cv_scaled_ms(t, 100) / 2)) {
        expect_no_mpdo(t, &node, cv_now(t), "MPDO by the event timer");
    }
    if (cv_pdo_is_valid(&node.tpdo) && takes(t, &node, CV_PDO_TYPE, CV_TYPE_EVERY_SYNC)) {
        raise_event(t, &node, 2 * cv_settle_ns(t));
        expect_no_mpdo(t, &node, cv_send(t, sync), "MPDO on a SYNC");
    }
}

static void sweep_modes(cv_test *t, cv_action *action)
{
    cv_mpdo_mode modes[] = {CV_MPDO_SOURCE, CV_MPDO_DESTINATION};
    cv_need_mpdo(t);
    cv_sweep(t, action, modes, CV_COUNT(modes), sizeof modes[0], "");
}

static void sent_only_on_events(cv_test *t)
{
    sweep_modes(t, try_other_triggers);
}

static void try_pre_operational(cv_test *t, void *mode)
{
    producer node = need_producer(t, *(const cv_mpdo_mode *)mode);
    need_event(t, &node);
    cv_enter(t, CV_PRE_OPERATIONAL);
    expect_no_mpdo(t, &node, cv_raise_event(t, &node.source), "MPDO in Pre-operational");
}

static void sent_only_in_operational(cv_test *t)
{
    sweep_modes(t, try_pre_operational);
}

/* Events go on until the second MPDO comes, so it does not matter whether one is held back. */
static void try_inhibit_time(cv_test *t, void *mode)
{
    producer node = need_producer(t, *(const cv_mpdo_mode *)mode);
    const uint16_t inhibit_ms = (uint16_t)cv_min(cv_scaled_ms(t, 100), UINT16_MAX / 10);
    const uint64_t inhibit_ns = inhibit_ms * CV_MS;
    cv_pdo_unlock(t, &node.tpdo);
    cv_set(t, cv_pdo_at(&node.tpdo, CV_PDO_INHIBIT_TIME), inhibit_ms * UINT64_C(10));
    cv_pdo_enable(t, &node.tpdo);
    start(t);
    cv_wait(t, inhibit_ns);
    const cv_seen first = need_event(t, &node);
    for (unsigned i = 0; i < 3 * EVENTS_PER_INHIBIT_TIME && cv_count(t, first, node.tpdo.id) == 0;
         i++) {
        raise_event(t, &node, inhibit_ns / EVENTS_PER_INHIBIT_TIME);
    }
    const cv_seen second = cv_expect_next(
        t, first, node.tpdo.id, 3 * inhibit_ns + cv_patience_ns(t), "MPDO after the inhibit time");
    cv_expect_at_least(t, "gap between two MPDOs", cv_between(first, second), inhibit_ns);
}

static void inhibit_time(cv_test *t)
{
    sweep_modes(t, try_inhibit_time);
}

static const cv_check checks[] = {
    {SENDS_SCANNED, source_sends_scanned,
     "An event of an entry in the scanner list sends its value with its address and the node-ID",
     "CiA 301 4.2, 7.2.3.4.1 and 7.5.2.39", NULL},
    {"mpdo.source-skips-unscanned", source_skips_unscanned,
     "An entry that has left the scanner list is not sent", "CiA 301 4.2, 7.5.2.39", NULL},
    {"mpdo.destination-sent", destination_sent,
     "An MPDO in destination address mode has eight bytes, its flag, and the mapped value",
     "CiA 301 4.2, 7.2.3.4.1", NULL},
    {"mpdo.sent-only-on-events", sent_only_on_events,
     "Neither a remote frame, the event timer nor a SYNC sends an MPDO",
     "CiA 301 4.2, 7.2.3.2.1 and 7.2.3.2.2", NULL},
    {"mpdo.sent-only-in-operational", sent_only_in_operational,
     "An event in Pre-operational sends no MPDO", "CiA 301 4.2, 7.3.2.2.5", NULL},
    {"mpdo.inhibit-time", inhibit_time, "Two MPDOs are at least the inhibit time apart",
     "CiA 301 4.2, 7.2.3.3.1 and 7.5.2.37", NULL},
};

CV_CHECKS(mpdo_producer, checks);
