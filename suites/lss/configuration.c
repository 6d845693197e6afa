/* Setting the node-ID and the bit timing by LSS. Only a simulated node gets another bit rate. */
#include "suites/lss/support/lss.h"
#include "suites/support/fault_list.h"
#include "suites/support/store.h"

static void expect_taken(cv_test *t, cv_lss *lss, uint8_t node_id)
{
    cv_expect_equal(t, cv_say(t, "error code for node-ID %u", node_id),
                    cv_lss_configure_node_id(t, lss, node_id), CV_LSS_DONE);
}

static void expect_error(cv_test *t, uint8_t error, const char *what)
{
    if (error != CV_LSS_UNSUPPORTED && error != CV_LSS_VENDOR_ERROR) {
        cv_mismatch(t, cv_say(t, "%s is not refused as it should be", what), "error code 1 or 255",
                    cv_say(t, "error code %u", error), NULL);
    }
}

static void need_boot_ups(cv_test *t)
{
    if (!cv_traits_of(t)->boots) {
        cv_blocked(t, "nmt.reset-communication-boots", "the node sends no boot-up");
    }
}

static void expect_boot_up_as(cv_test *t, cv_seen after, uint8_t node_id, const char *when)
{
    const cv_seen boot_up = cv_await_any_boot_up(t, after);
    const uint32_t id = CV_ID_ERROR_CONTROL + (uint32_t)node_id;
    if (!boot_up.found || boot_up.frame.id != id) {
        cv_mismatch(t, cv_say(t, "no boot-up as node %u %s", node_id, when),
                    cv_say(t, "%03X#00", id),
                    boot_up.found ? cv_frame_text(t, &boot_up.frame) : "none", NULL);
    }
    cv_wait(t, cv_traits_of(t)->startup_ns + cv_settle_ns(t));
}

static void expect_sdo_server_as(cv_test *t, uint8_t node_id)
{
    const cv_frame request =
        cv_sdo_frame(CV_ID_SDO_REQUEST + (uint32_t)node_id, CV_SDO_UPLOAD, CV_DEVICE_TYPE, 0);
    cv_expect_next(t, cv_send(t, request), CV_ID_SDO_ANSWER + (uint32_t)node_id,
                   cv_sdo_timeout_ns(t, CV_DEVICE_TYPE), "SDO answer under the new node-ID");
}

/* -1 from a node that does not answer the inquiry. */
static int told_node_id(cv_test *t)
{
    const cv_seen answer = cv_lss_try(t, cv_lss_inquiry());
    if (!answer.found) {
        cv_block_part(t, "lss.inquire", "the inquiry of the node-ID gets no answer");
        return -1;
    }
    return (uint8_t)cv_lss_expect_answer(t, answer, CV_LSS_INQUIRE_NODE_ID,
                                         "the inquiry of the node-ID");
}

static void configure_node_id(cv_test *t)
{
    cv_lss *lss = cv_need_lss(t);
    const uint8_t other = cv_absent_node(t, 0);
    need_boot_ups(t);
    expect_taken(t, lss, CV_HIGHEST_NODE_ID);
    expect_taken(t, lss, 1);
    expect_taken(t, lss, other);
    if (told_node_id(t) == other) {
        cv_warn(t, "the inquiry gives the new node-ID before the reset that activates it");
    }
    const cv_seen switched = cv_lss_switch(t, CV_LSS_WAITING);
    cv_wait(t, cv_lss_silence_ns(t));
    if (cv_any_boot_up_since(t, switched).found) {
        cv_note(t, "the node resets by itself at the switch to the waiting state");
    }
    cv_nmt(t, CV_NMT_RESET_COMMUNICATION);
    expect_boot_up_as(t, switched, other, "after reset communication");
    expect_sdo_server_as(t, other);
    if (cv_answers_within(t, cv_lss_silence_ns(t))) {
        cv_fail(t, "the node still answers SDO requests under its old node-ID");
    }
    cv_lss_switch(t, CV_LSS_CONFIGURATION);
    const int told = told_node_id(t);
    if (told >= 0) {
        cv_expect_equal(t, "node-ID in the answer to its inquiry", (uint64_t)told, other);
    }
}

static void invalid_node_id_refused(cv_test *t)
{
    static const uint8_t invalid[] = {0, 128, 254};
    cv_lss *lss = cv_need_lss(t);
    need_boot_ups(t);
    for (size_t i = 0; i < CV_COUNT(invalid); i++) {
        expect_error(t, cv_lss_configure_node_id(t, lss, invalid[i]),
                     cv_say(t, "node-ID %u", invalid[i]));
    }
    cv_lss_switch(t, CV_LSS_WAITING);
    expect_boot_up_as(t, cv_nmt(t, CV_NMT_RESET_COMMUNICATION), cv_node_id(t),
                      "after refused node-IDs and a reset");
}

static bool is_other_than_lss(const cv_record *record, const void *context)
{
    (void)context;
    return record->origin == CV_FROM_NODE && record->frame.id != CV_ID_LSS_ANSWER;
}

static void expect_only_lss(cv_test *t, cv_seen after, const char *when)
{
    const uint64_t duration_ns = cv_between(after, cv_now(t)).ns + cv_scaled_ms(t, 200) * CV_MS;
    const cv_seen stray = cv_next_match(t, after, is_other_than_lss, NULL, duration_ns);
    if (stray.found) {
        cv_mismatch(t, cv_say(t, "the node sends other frames than LSS %s", when), "none",
                    cv_frame_text(t, &stray.frame), NULL);
    }
}

static void unconfigured_node(cv_test *t)
{
    cv_lss *lss = cv_need_lss(t);
    need_boot_ups(t);
    const cv_seen before = cv_now(t);
    cv_lss_unconfigure(t, lss);
    const cv_seen boot_up = cv_any_boot_up_since(t, before);
    if (boot_up.found) {
        cv_fail(t, "the node sends the boot-up %s without a node-ID",
                cv_frame_text(t, &boot_up.frame));
    }
    const cv_seen start = cv_nmt_to(t, CV_NMT_START, 0);
    cv_answers_within(t, cv_lss_silence_ns(t));
    expect_only_lss(t, start, "without a node-ID");

    const cv_seen switched = cv_lss_switch(t, CV_LSS_CONFIGURATION);
    expect_taken(t, lss, cv_node_id(t));
    expect_only_lss(t, switched, "before the switch to the waiting state");
    cv_lss_expect_state(t, CV_LSS_CONFIGURATION, "between the new node-ID and the switch");
    expect_boot_up_as(t, cv_lss_switch(t, CV_LSS_WAITING), cv_node_id(t),
                      "after the switch to the waiting state");
    expect_sdo_server_as(t, cv_node_id(t));
}

/* A node that detects its bit rate must not be left with a fixed one, for a later store to keep. */
static void drop_pending_bit_timing(cv_test *t, void *context)
{
    cv_lss_switch(t, CV_LSS_CONFIGURATION);
    cv_lss_try(t, *(const cv_frame *)context);
    cv_lss_switch(t, CV_LSS_WAITING);
    cv_reset_node(t);
}

static void configure_bit_timing(cv_test *t)
{
    static const uint8_t reserved[][2] = {{0, 10}, {0, 255}, {1, 0}, {127, 0}};
    cv_need_lss(t);
    uint8_t position = 0;
    if (!cv_lss_position_of(cv_bitrate(t), &position)) {
        cv_skip(t, "the bus's bit rate is not in the table of CiA 305");
    }
    cv_frame *present = cv_temporary(t, 1, sizeof *present);
    *present = cv_lss_bit_timing(0, position);
    const cv_seen answer = cv_lss_try(t, *present);
    if (!answer.found) {
        cv_warn(t, "the configuration of the bit timing gets no answer, so that a master waits in "
                   "vain; error code 1 would say that the node does not support it");
        return;
    }
    cv_defer_early(t, drop_pending_bit_timing, present);
    const uint8_t error = (uint8_t)cv_lss_expect_answer(
        t, answer, CV_LSS_CONFIGURE_BIT_TIMING, "the configuration of the present bit timing");
    if (error != CV_LSS_DONE) {
        expect_error(t, error, "the present bit timing");
        cv_note(t, "the node refuses even the bit rate that it runs at");
    }
    for (size_t i = 0; i < CV_COUNT(reserved); i++) {
        const uint8_t table = reserved[i][0];
        const uint8_t entry = table == 0 ? reserved[i][1] : position;
        const char *what = cv_say(t, "the reserved entry %u of bit timing table %u", entry, table);
        expect_error(t,
                     (uint8_t)cv_lss_expect(t, cv_lss_bit_timing(table, entry),
                                            CV_LSS_CONFIGURE_BIT_TIMING, what),
                     what);
    }
}

static void store_configuration(cv_test *t)
{
    cv_lss *lss = cv_need_lss(t);
    const uint8_t other = cv_absent_node(t, 0);
    need_boot_ups(t);
    if (cv_lss_configure_node_id(t, lss, other) != CV_LSS_DONE) {
        cv_blocked(t, "lss.configure-node-id", "the node refuses another node-ID");
    }
    const uint8_t error = cv_lss_store(t, lss);
    if (error == CV_LSS_UNSUPPORTED) {
        cv_skip(t, "the node says that it cannot store its LSS configuration");
    }
    cv_expect_equal(t, "error code of the store command", error, CV_LSS_DONE);

    /* So that only the non-volatile memory knows the other node-ID. */
    expect_taken(t, lss, cv_node_id(t));
    cv_lss_switch(t, CV_LSS_WAITING);
    if (!cv_can_cycle_power(t)) {
        cv_skip(t, "the store is confirmed, but covet cannot cycle the power to see that it lasts");
    }
    const cv_seen off = cv_cycle_power(t);
    const cv_seen boot_up = cv_await_any_boot_up(t, off);
    if (boot_up.found && boot_up.frame.id == cv_error_control_id(t)) {
        cv_warn(t,
                "the node confirms the store of node-ID %u and comes back as node %u; that is "
                "right only if a switch or a start-up option overrides it",
                other, cv_node_id(t));
        cv_come_to_rest(t);
    } else {
        expect_boot_up_as(t, off, other, "after a store and a power cycle");
    }
}

/* Returns the node-ID that the node then has. */
static uint8_t renumber(cv_test *t, cv_lss *lss, uint8_t from, uint8_t to)
{
    cv_lss_switch(t, CV_LSS_CONFIGURATION);
    expect_taken(t, lss, to);
    const cv_seen switched = cv_lss_switch(t, CV_LSS_WAITING);
    cv_nmt_to(t, CV_NMT_RESET_COMMUNICATION, from);
    expect_boot_up_as(t, switched, to, "after reset communication");
    return to;
}

static cv_reply read_as(cv_test *t, uint8_t node_id, cv_address address)
{
    return cv_try_read_on(t, CV_ID_SDO_REQUEST + (uint32_t)node_id,
                          CV_ID_SDO_ANSWER + (uint32_t)node_id, address);
}

static void try_other_node_id(cv_test *t, void *lss)
{
    renumber(t, lss, cv_node_id(t), cv_absent_node(t, 0));
}

static void boundary_node_ids(cv_test *t)
{
    static const uint8_t boundaries[] = {CV_HIGHEST_NODE_ID, 1};
    cv_lss *lss = cv_need_lss(t);
    need_boot_ups(t);
    cv_precondition(t, "lss.configure-node-id", try_other_node_id, lss);
    uint8_t node_id = cv_absent_node(t, 0);
    for (size_t i = 0; i < CV_COUNT(boundaries); i++) {
        cv_step(t, "node-ID %u", boundaries[i]);
        node_id = renumber(t, lss, node_id, boundaries[i]);
        const cv_reply reply = read_as(t, node_id, CV_DEVICE_TYPE);
        cv_expect_done(t, reply);
        cv_expect_hex(t, "value of 1000h:00", reply.value, cv_identity_of(t)->device_type);
        expect_boot_up_as(t, cv_nmt_to(t, CV_NMT_RESET_COMMUNICATION, node_id), node_id,
                          "after an NMT command for that node-ID");
    }
}

typedef struct {
    cv_address address;
    uint32_t base;
} follower;

/* A stored identifier may stay as it is (CiA 301, 7.3.3). */
static void restore_defaults(cv_test *t, void *context)
{
    (void)context;
    const cv_store *store = cv_need_communication_store(t);
    if (!store->restores || cv_stores_autonomously(t) ||
        cv_try_signature(t, CV_AT(CV_INDEX_RESTORE, store->group)).status != CV_SDO_DONE) {
        cv_skip(t, "the node does not restore its defaults");
    }
    cv_reset_after_restore(t);
}

/* Those that have their default under the present node-ID. */
static size_t find_followers(cv_test *t, follower *found)
{
    size_t count = 0;
    found[count++] = (follower){.address = CV_EMCY_COB_ID, .base = CV_ID_EMCY};
    found[count++] =
        (follower){.address = CV_AT(CV_INDEX_SDO_SERVER, 1), .base = CV_ID_SDO_REQUEST};
    found[count++] = (follower){.address = CV_AT(CV_INDEX_SDO_SERVER, 2), .base = CV_ID_SDO_ANSWER};
    for (uint32_t n = 0; n < CV_PREDEFINED_PDOS; n++) {
        found[count++] = (follower){.address = CV_AT(CV_INDEX_RPDO + n, CV_PDO_COB_ID),
                                    .base = CV_ID_RPDO1 + n * CV_ID_PDO_STEP};
        found[count++] = (follower){.address = CV_AT(CV_INDEX_TPDO + n, CV_PDO_COB_ID),
                                    .base = CV_ID_TPDO1 + n * CV_ID_PDO_STEP};
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if ((cv_get_or(t, found[i].address, 0) & CV_ID_MASK) == found[i].base + cv_node_id(t)) {
            found[kept++] = found[i];
        }
    }
    return kept;
}

static void identifiers_follow(cv_test *t)
{
    cv_lss *lss = cv_need_lss(t);
    need_boot_ups(t);
    cv_lss_switch(t, CV_LSS_WAITING);
    const uint8_t other = cv_absent_node(t, 0);
    const bool may_be_stored =
        cv_has(t, CV_STORE_ALL) && cv_try_or_skip(t, restore_defaults, NULL) != NULL;
    follower followers[3 + 2 * CV_PREDEFINED_PDOS];
    const size_t count = find_followers(t, followers);
    if (count == 0) {
        cv_skip(t, "no entry of the node holds an identifier of the predefined connection set");
    }
    cv_precondition(t, "lss.configure-node-id", try_other_node_id, lss);
    cv_fault_list stale = {0};
    for (size_t i = 0; i < count; i++) {
        const cv_reply reply = read_as(t, other, followers[i].address);
        if (reply.status != CV_SDO_DONE) {
            cv_blocked(t, "lss.configure-node-id", "a read under the new node-ID gives %s",
                       cv_reply_text(t, reply));
        }
        const uint32_t id = (uint32_t)reply.value & CV_ID_MASK;
        if (id != followers[i].base + other) {
            cv_list_fault_at(t, &stale, reply.address,
                             cv_say(t, "has %03Xh, not %03Xh", id, followers[i].base + other));
        }
    }
    if (may_be_stored) {
        cv_warn_on(t, &stale,
                   "default identifiers do not follow a new node-ID, which is right only if they "
                   "were stored");
    } else {
        cv_fail_on(t, &stale, "default identifiers do not follow a new node-ID");
    }
}

/* Whatever was activated, only the stored bit timing outlasts the power. */
static void cycle_power(cv_test *t, void *context)
{
    (void)context;
    cv_try_power_cycle(t);
}

/* Returns the end of the second delay, or what is not `found` if the node refuses that bit rate. */
static cv_seen activate(cv_test *t, uint32_t bitrate, uint16_t delay_ms)
{
    uint8_t position = 0;
    cv_lss_switch(t, CV_LSS_CONFIGURATION);
    const cv_seen answer = cv_lss_position_of(bitrate, &position)
                               ? cv_lss_try_briefly(t, cv_lss_bit_timing(0, position))
                               : (cv_seen){0};
    if (!answer.found || answer.frame.data[1] != CV_LSS_DONE) {
        return (cv_seen){0};
    }
    const cv_seen activated = cv_lss_tell(t, cv_lss_request(CV_LSS_ACTIVATE_BIT_TIMING, delay_ms));
    const uint64_t delays_ns = 2 * (uint64_t)delay_ms * CV_MS;
    const uint64_t margin_ns = cv_settle_ns(t) + cv_tolerance_ns(t, delays_ns);
    const cv_seen early = cv_next(t, cv_now(t), cv_error_control_id(t), delays_ns - 2 * margin_ns);
    if (early.found) {
        cv_warn(t, "the node sends its heartbeat within the two delays of the switch, where it "
                   "should be silent");
    }
    cv_wait_after(t, activated, delays_ns + margin_ns);
    cv_seen end = cv_now(t);
    end.found = true;
    return end;
}

/* covet's own bit rate stays, so the node shows another one only by falling silent. */
static void activate_bit_timing(cv_test *t)
{
    cv_need_lss(t);
    if (!cv_is_simulated(t) || !cv_can_cycle_power(t)) {
        cv_not_allowed(t, "covet activates a bit timing only on the simulated bus");
    }
    const uint16_t period_ms = cv_scaled_ms(t, 50);
    const uint16_t delay_ms = (uint16_t)cv_min(4U * period_ms, UINT16_MAX);
    const uint64_t periods_ns = 3 * (uint64_t)period_ms * CV_MS;
    const uint32_t id = cv_error_control_id(t);
    cv_set(t, CV_HEARTBEAT_TIME, period_ms);
    cv_control(t, "heartbeat.period", cv_next(t, cv_now(t), id, periods_ns).found, "heartbeat");
    cv_defer_early(t, cycle_power, NULL);
    const cv_seen same = activate(t, cv_bitrate(t), delay_ms);
    if (!same.found) {
        cv_skip(t, "the node does not take the bus's bit timing by LSS");
    }
    if (!cv_next(t, same, id, periods_ns).found && !cv_answers(t)) {
        cv_fail(t, "the node confirms the bit rate of the bus, and is gone once that is activated");
    }
    const cv_seen other = activate(t, cv_bitrate(t) == 250000 ? 125000 : 250000, delay_ms);
    if (!other.found) {
        cv_leave_out(t, "another bit rate, which the node refuses");
    } else if (cv_next(t, other, id, periods_ns).found) {
        cv_warn(t, "the node confirms another bit rate and stays at the old one, which is right "
                   "only if it switches at the next reset, or its host sets the bit rate");
    }
}

#define NODE_ID CV_LSS_SOURCE "configure node-ID"

static const cv_check checks[] = {
    {"lss.configure-node-id", configure_node_id,
     "A configured node-ID replaces the old one at reset communication", NODE_ID, NULL},
    {"lss.invalid-node-id-refused", invalid_node_id_refused,
     "The node-IDs 0 and 128 to 254 are refused, and have no effect", NODE_ID, NULL},
    {"lss.unconfigured-node", unconfigured_node,
     "With node-ID FFh the node answers only LSS, and boots once it has a node-ID and is switched "
     "to waiting",
     NODE_ID, NULL},
    {"lss.configure-bit-timing", configure_bit_timing,
     "The configuration of the bit timing is answered, and reserved ones are refused",
     CV_LSS_SOURCE "configure bit timing parameters", NULL},
    {"lss.store-configuration", store_configuration, "A stored node-ID outlasts a power cycle",
     CV_LSS_SOURCE "store configuration", NULL},
    {"lss.boundary-node-ids", boundary_node_ids,
     "As node 127 and as node 1 it boots, serves SDOs and obeys NMT", "CiA 301 4.2, 7.3.3", NULL},
    {"lss.identifiers-follow-node-id", identifiers_follow,
     "After a new node-ID, 1014h, 1200h and the default PDO identifiers follow it",
     "CiA 301 4.2, 7.3.3", NULL},
    {"lss.activate-bit-timing", activate_bit_timing,
     "The node is silent for two delays, and then runs at the activated bit rate",
     CV_LSS_SOURCE "activate bit timing parameters", NULL},
};

CV_CHECKS(lss_configuration, checks);
