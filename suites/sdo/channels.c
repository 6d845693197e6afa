/* Further SDO servers (1201h to 127Fh), and the parameters of SDO clients (1280h to 12FFh). */
#include <inttypes.h>

#include "suites/sdo/support/server.h"
#include "suites/support/store.h"

enum {
    REQUEST_SUB = 1,
    ANSWER_SUB = 2,
    PEER_SUB = 3,
    DYNAMIC = 0x40000000
};

typedef struct {
    uint16_t index;
    uint32_t request; /* COB-IDs */
    uint32_t answer;
} channel;

static bool heads_server(const cv_test *t, const cv_entry *entry)
{
    const uint16_t index = cv_index_of(entry->address);
    return index > CV_INDEX_SDO_SERVER && index < CV_INDEX_SDO_CLIENT &&
           cv_sub_of(entry->address) == REQUEST_SUB && cv_has(t, CV_AT(index, ANSWER_SUB));
}

static bool heads_client(const cv_test *t, const cv_entry *entry)
{
    const uint16_t index = cv_index_of(entry->address);
    return index >= CV_INDEX_SDO_CLIENT && index < CV_INDEX_SDO_END &&
           cv_sub_of(entry->address) == REQUEST_SUB && cv_has(t, CV_AT(index, ANSWER_SUB));
}

static void for_each_server(cv_test *t, cv_entry_action *action)
{
    cv_for_each_entry(t, cv_select(t, heads_server, 0), action,
                      "the node has one SDO server: its description lacks 1201h to 127Fh");
}

static cv_entries need_clients(cv_test *t)
{
    const cv_entries clients = cv_select(t, heads_client, 0);
    if (clients.count == 0) {
        cv_skip(t, "the node has no SDO client: its description lacks 1280h to 12FFh");
    }
    return clients;
}

static channel channel_at(cv_test *t, const cv_entry *head)
{
    channel found = {.index = cv_index_of(head->address)};
    found.request = (uint32_t)cv_get(t, CV_AT(found.index, REQUEST_SUB));
    found.answer = (uint32_t)cv_get(t, CV_AT(found.index, ANSWER_SUB));
    return found;
}

static bool is_open(channel server)
{
    return ((server.request | server.answer) & CV_COB_ID_INVALID) == 0;
}

static void close_channel(cv_test *t, channel server)
{
    cv_set(t, CV_AT(server.index, REQUEST_SUB), server.request | CV_COB_ID_INVALID);
    cv_set(t, CV_AT(server.index, ANSWER_SUB), server.answer | CV_COB_ID_INVALID);
}

/* An identifier may change only while it is not valid. */
static channel move_channel(cv_test *t, channel old)
{
    channel moved = {.index = old.index};
    moved.request = cv_free_id(t);
    moved.answer = cv_free_id(t);
    close_channel(t, old);
    cv_set(t, CV_AT(old.index, REQUEST_SUB), moved.request);
    cv_set(t, CV_AT(old.index, ANSWER_SUB), moved.answer);
    return moved;
}

static void judge_parameters(cv_test *t, const cv_entry *head)
{
    const channel server = channel_at(t, head);
    const uint32_t request = server.request & CV_ID_MASK;
    const uint32_t answer = server.answer & CV_ID_MASK;
    const uint64_t client = cv_get_or(t, CV_AT(server.index, PEER_SUB), 0);
    if (client > CV_HIGHEST_NODE_ID) {
        cv_warn(t, "the client's node-ID is %" PRIu64 ", which no node can have", client);
    }
    if (!is_open(server) || ((server.request | server.answer) & CV_COB_ID_EXTENDED) != 0) {
        return;
    }
    if (request == answer || request == cv_sdo_request_id(t) || answer == cv_sdo_answer_id(t)) {
        cv_fail(t,
                "the channel is valid on %03Xh and %03Xh, which collide with each other or with "
                "the default channel",
                request, answer);
    }
    if (cv_id_is_restricted(request) || cv_id_is_restricted(answer)) {
        cv_fail_since(t, CV_EDITION_4_2,
                      "the channel is valid on %03Xh and %03Xh, of which CiA 301 restricts the use",
                      request, answer);
    }
}

static void further_server_parameters(cv_test *t)
{
    for_each_server(t, judge_parameters);
}

static cv_frame device_type_request(channel server)
{
    return cv_sdo_frame(server.request & CV_ID_MASK, CV_SDO_UPLOAD, CV_DEVICE_TYPE, 0);
}

/* The default channel must stay silent meanwhile. */
static void expect_serves(cv_test *t, channel server)
{
    const cv_seen start = cv_now(t);
    const cv_reply reply =
        cv_try_read_on(t, server.request & CV_ID_MASK, server.answer & CV_ID_MASK, CV_DEVICE_TYPE);
    if (reply.status != CV_SDO_DONE) {
        cv_mismatch(t, "a read of 1000h over the further channel fails",
                    cv_say(t, "data on %03Xh", server.answer & CV_ID_MASK),
                    reply.answer.found ? cv_frame_text(t, &reply.answer.frame) : "no answer", NULL);
    }
    cv_expect_hex(t, "value of 1000h:00 on the further channel", reply.value,
                  cv_identity_of(t)->device_type);
    cv_expect_equal(t, "number of answers on the default channel",
                    cv_count(t, start, cv_sdo_answer_id(t)), 0);
}

static void expect_deaf(cv_test *t, channel server, const char *what)
{
    cv_expect_silence(t, cv_send(t, device_type_request(server)), server.answer & CV_ID_MASK,
                      5 * cv_settle_ns(t), what);
}

static void serve_beside_upload(cv_test *t, void *context)
{
    const cv_reply alone = cv_need_segmented_upload(t, 1);
    const cv_seen opened = cv_need_open_upload(t, alone.address);
    expect_serves(t, *(const channel *)context);
    const cv_reply beside = cv_continue_upload(t, alone.address, opened);
    if (beside.status != CV_SDO_DONE || beside.size != alone.size) {
        cv_mismatch(t, "a read over the further channel disturbs an upload on the default one",
                    cv_say(t, "the %zu bytes of %s", alone.size, cv_name_of(t, alone.address)),
                    beside.status == CV_SDO_DONE ? cv_say(t, "%zu bytes", beside.size)
                                                 : cv_reply_text(t, beside),
                    NULL);
    }
}

static void serve(cv_test *t, const cv_entry *head)
{
    channel server = channel_at(t, head);
    const bool configurable = cv_can_write(t, head->address);
    if (configurable) {
        server = move_channel(t, server);
    } else if (!is_open(server) || ((server.request | server.answer) & CV_COB_ID_EXTENDED) != 0) {
        cv_skip(t, "%04Xh is read-only, and not valid on 11-bit identifiers", server.index);
    }
    expect_serves(t, server);
    const char *obstacle = cv_try_or_skip(t, serve_beside_upload, &server);
    if (obstacle != NULL) {
        cv_leave_out(t, "two transfers at once, because %s", obstacle);
    }
    for (unsigned sub = REQUEST_SUB; configurable && sub <= ANSWER_SUB; sub++) {
        const uint32_t id = sub == REQUEST_SUB ? server.request : server.answer;
        cv_set(t, CV_AT(server.index, sub), id | CV_COB_ID_INVALID);
        expect_deaf(t, server, cv_say(t, "answer while sub-index %u is not valid", sub));
        cv_set(t, CV_AT(server.index, sub), id);
    }
    if (configurable) {
        close_channel(t, server);
        expect_deaf(t, server, "answer on a channel that is not valid");
    }
}

static void further_server_serves(cv_test *t)
{
    for_each_server(t, serve);
}

/* A node that resets no parameter at all has one fault, which the nmt suite reports. */
static void reset_with_witness(cv_test *t)
{
    const cv_entries timers = cv_select(t, cv_is_scratch_parameter, 0);
    const cv_address witness = timers.count > 0 ? timers.items[0]->address : 0;
    const uint64_t other =
        witness != 0 ? cv_other_value(t, timers.items[0], cv_get(t, witness)) : 0;
    const bool changed = witness != 0 && cv_try_write(t, witness, other).status == CV_SDO_DONE;
    cv_reset_communication(t);
    if (changed && cv_get(t, witness) == other) {
        cv_blocked(t, "nmt.reset-communication-restores-communication", "%s outlasts the reset too",
                   cv_name_of(t, witness));
    }
}

static void serve_once(cv_test *t, void *server)
{
    expect_serves(t, *(const channel *)server);
}

/* Returns the channel as it was before the reset, when a server has been seen to answer on it. */
static channel expect_reset(cv_test *t, const cv_entry *head)
{
    if (cv_stores_autonomously(t)) {
        cv_skip(t, "the node stores its parameters by itself, so a reset keeps them");
    }
    const channel before = channel_at(t, head);
    channel moved = move_channel(t, before);
    if (heads_server(t, head)) {
        cv_precondition(t, "sdo.further-server-serves", serve_once, &moved);
    }
    reset_with_witness(t);
    cv_expect_value(t, CV_AT(before.index, REQUEST_SUB), before.request,
                    "after reset communication");
    cv_expect_value(t, CV_AT(before.index, ANSWER_SUB), before.answer, "after reset communication");
    return moved;
}

static void reset_server(cv_test *t, const cv_entry *head)
{
    expect_deaf(t, expect_reset(t, head), "answer on the identifiers from before the reset");
}

static void further_server_reset(cv_test *t)
{
    for_each_server(t, reset_server);
}

static void reset_client(cv_test *t, const cv_entry *head)
{
    expect_reset(t, head);
}

/* A manager may have 128 clients, and each costs a reset. */
static void client_parameters_reset(cv_test *t)
{
    cv_entries clients = need_clients(t);
    if (clients.count > 2 && !cv_is_exhaustive(t)) {
        clients.items[1] = clients.items[clients.count - 1];
        clients.count = 2;
    }
    cv_for_each_entry(t, clients, reset_client, "");
}

static void client_parameters_stored(cv_test *t)
{
    const cv_entry *head = need_clients(t).items[0];
    const cv_store *store = cv_need_communication_store(t);
    const channel before = channel_at(t, head);
    const channel moved = move_channel(t, before);
    cv_store_and_reset(t, store);
    cv_reset_communication(t);
    cv_expect_came_back(t, CV_AT(moved.index, REQUEST_SUB), moved.request, before.request);
    cv_expect_came_back(t, CV_AT(moved.index, ANSWER_SUB), moved.answer, before.answer);
}

static bool heads_settable_channel(const cv_test *t, const cv_entry *entry)
{
    return (heads_server(t, entry) || heads_client(t, entry)) && cv_can_write(t, entry->address) &&
           cv_can_write(t, CV_AT(cv_index_of(entry->address), ANSWER_SUB));
}

/* The first and the last stand for all, unless the run is exhaustive. */
static void for_each_channel(cv_test *t, cv_entry_action *action)
{
    cv_entries heads = cv_select(t, heads_settable_channel, 0);
    if (heads.count > 2 && !cv_is_exhaustive(t)) {
        heads.items[1] = heads.items[heads.count - 1];
        heads.count = 2;
    }
    cv_for_each_entry(t, heads, action, "the node has no SDO channel whose identifiers can be set");
}

static void expect_id_refused(cv_test *t, cv_address address, uint32_t cob_id, const char *what,
                              bool is_code_named)
{
    const uint64_t before = cv_get(t, address);
    const cv_reply reply = cv_try_write(t, address, cob_id);
    what = cv_say(t, "%s in %s", what, cv_name_of(t, address));
    if (reply.status == CV_SDO_DONE && cv_edition_of(t) < CV_EDITION_4_2) {
        cv_warn(t, "%s is not refused", what);
        cv_set(t, address, cob_id | CV_COB_ID_INVALID);
        cv_set(t, address, before);
        return;
    }
    cv_expect_refusal(
        t, what, reply,
        (cv_refusal){.specific = {CV_ABORT_VALUE},
                     .disputed = !is_code_named || cv_edition_of(t) < CV_EDITION_4_2});
    cv_expect_value(t, address, before, "after the refusal");
}

static void move_while_valid(cv_test *t, const cv_entry *head)
{
    const channel moved = move_channel(t, channel_at(t, head));
    for (unsigned sub = REQUEST_SUB; sub <= ANSWER_SUB; sub++) {
        expect_id_refused(t, CV_AT(moved.index, sub), cv_free_id(t),
                          "another identifier while the channel is valid", false);
    }
}

static void locked_while_valid(cv_test *t)
{
    for_each_channel(t, move_while_valid);
}

/* Those of the default channels are left out: a client needs them, and a gateway's server too. */
static void give_restricted(cv_test *t, const cv_entry *head)
{
    static const uint32_t restricted[] = {0x07F, 0x101, 0x180, 0x6E0, 0x6FF, 0x77F, 0x7FF};
    const channel moved = move_channel(t, channel_at(t, head));
    for (unsigned sub = REQUEST_SUB; sub <= ANSWER_SUB; sub++) {
        const cv_address address = CV_AT(moved.index, sub);
        const uint32_t id = sub == REQUEST_SUB ? moved.request : moved.answer;
        cv_set(t, address, id | CV_COB_ID_INVALID);
        for (size_t i = 0; i < CV_COUNT(restricted); i++) {
            expect_id_refused(t, address, restricted[i],
                              cv_say(t, "the restricted identifier %03Xh", restricted[i]), false);
        }
        cv_set(t, address, id);
    }
}

static void refuses_restricted(cv_test *t)
{
    for_each_channel(t, give_restricted);
}

/* A node with extended frames keeps the bit, and then does not listen on the base frame. */
static void give_extended(cv_test *t, const cv_entry *head)
{
    channel moved = move_channel(t, channel_at(t, head));
    const bool is_server = heads_server(t, head);
    if (is_server) {
        cv_precondition(t, "sdo.further-server-serves", serve_once, &moved);
    }
    const cv_address address = head->address;
    cv_set(t, address, moved.request | CV_COB_ID_INVALID);
    if (cv_try_write(t, address, moved.request | CV_COB_ID_EXTENDED).status != CV_SDO_DONE) {
        expect_id_refused(t, address, moved.request | CV_COB_ID_EXTENDED, "bit 29", true);
        return;
    }
    cv_expect_kept(t, address, moved.request | CV_COB_ID_EXTENDED);
    if (is_server) {
        expect_deaf(t, moved, "answer to a base frame while bit 29 is set");
    }
}

static void extended_identifier(cv_test *t)
{
    for_each_channel(t, give_extended);
}

static void dynamic_not_stored(cv_test *t)
{
    const cv_entries heads = cv_select(t, heads_settable_channel, 0);
    if (heads.count == 0 || cv_edition_of(t) < CV_EDITION_4_2) {
        cv_skip(t, "the node has no SDO channel of CiA 301 4.2 whose identifiers can be set");
    }
    const cv_store *store = cv_need_communication_store(t);
    const cv_address address = heads.items[0]->address;
    const channel moved = move_channel(t, channel_at(t, heads.items[0]));
    cv_set(t, address, moved.request | CV_COB_ID_INVALID);
    if (cv_try_write(t, address, moved.request | DYNAMIC).status != CV_SDO_DONE) {
        cv_skip(t, "the node does not take bit 30 in %s", cv_name_of(t, address));
    }
    const cv_reply stored = cv_try_signature(t, CV_AT(CV_INDEX_STORE, store->group));
    if (stored.status != CV_SDO_DONE) {
        cv_blocked(t, CV_STORE_OWNERS, "a store gives %s", cv_reply_text(t, stored));
    }
    /* So that a reset which changes nothing does not pass for a store. */
    close_channel(t, (channel){moved.index, moved.request | DYNAMIC, moved.answer});
    cv_reset_node(t);
    const channel now = channel_at(t, heads.items[0]);
    if ((now.request & ~(uint32_t)DYNAMIC) == moved.request || now.answer == moved.answer) {
        cv_fail(t, "%04Xh is stored although bit 30 marks the channel as dynamic", now.index);
    }
}

#define SERVERS "CiA 301 4.2, 7.5.2.33"
#define CLIENTS "CiA 301 4.2, 7.5.2.34"
#define CHANNELS SERVERS " and 7.5.2.34"

static const cv_check checks[] = {
    {"sdo.further-server-parameters", further_server_parameters,
     "A further SDO server is not valid, or has identifiers of its own", SERVERS, "SDO 28"},
    {"sdo.further-server-serves", further_server_serves,
     "A further SDO server works beside the default one, and only while it is valid", SERVERS,
     NULL},
    {"sdo.further-server-reset", further_server_reset,
     "Reset communication gives a further SDO server its power-on identifiers", SERVERS, "SDO 29"},
    {"sdo.client-parameters-reset", client_parameters_reset,
     "Reset communication gives an SDO client its power-on identifiers", CLIENTS, "SDO 30"},
    {"sdo.client-parameters-stored", client_parameters_stored,
     "An SDO client's stored identifiers outlast a reset", CLIENTS, "SDO 30"},
    {"sdo.channel-locked-while-valid", locked_while_valid,
     "The identifiers of a valid SDO channel do not change", CHANNELS, NULL},
    {"sdo.channel-refuses-restricted", refuses_restricted,
     "An SDO channel cannot be given a restricted identifier",
     "CiA 301 4.2, 7.3.5; that the node refuses it, the CiA's test tool, case Testing other 10",
     NULL},
    {"sdo.channel-extended-identifier", extended_identifier,
     "Bit 29 of an SDO channel's COB-ID is refused with 06090030h, or honoured", CHANNELS, NULL},
    {"sdo.dynamic-channel-not-stored", dynamic_not_stored,
     "An SDO channel that bit 30 marks as dynamic is not stored", CHANNELS, NULL},
};

CV_CHECKS(sdo_channels, checks);
