/* The load that the node itself causes, against what its configuration lets one calculate. */
#include "harness/can/wire.h"
#include "harness/engine/test.h"

enum {
    CYCLES = 10,
    MOST_TPDOS = 8,
    FEW_EMCYS = 4,
    UNSTUFFED_BITS = 47 /* of a data frame without data, with the interframe space */
};

static void make_cyclic(cv_test *t, void *tpdo)
{
    cv_pdo_load(t, tpdo);
    cv_pdo_set_up(t, tpdo, (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
}

/* The TPDOs that now follow every SYNC. The others are left as they are, and are not counted. */
static cv_pdos set_up_cycle(cv_test *t)
{
    const cv_pdos all = cv_pdos_of(t, CV_TPDO);
    cv_pdos cyclic = {all.items, 0};
    const char *reason = "the node has no TPDO: its description lacks 1800h";
    for (size_t i = 0; i < all.count && cyclic.count < MOST_TPDOS; i++) {
        const char *skipped = cv_try_or_skip(t, make_cyclic, &all.items[i]);
        if (skipped == NULL) {
            cyclic.items[cyclic.count++] = all.items[i];
        } else {
            cv_leave_out(t, "%s, because %s", all.items[i].name, skipped);
            reason = i == 0 ? skipped : reason;
        }
    }
    if (cyclic.count == 0) {
        cv_skip(t, "%s", reason);
    }
    return cyclic;
}

static uint64_t bits_on(const cv_test *t, cv_seen after, uint32_t id)
{
    size_t count = 0;
    const cv_record *records = cv_records_since(t, after, &count);
    uint64_t bits = 0;
    for (size_t i = 0; i < count; i++) {
        bits +=
            records[i].origin == CV_FROM_NODE && records[i].frame.id == id ? records[i].bits : 0;
    }
    return bits;
}

/* Stuff bits depend on the data, so the calculation gives a range. */
static void matches_configuration(cv_test *t)
{
    const cv_frame sync = cv_prepare_sync(t);
    const cv_pdos tpdos = set_up_cycle(t);
    const uint64_t period_ns = cv_scaled_ms(t, 50) * CV_MS;
    cv_enter(t, CV_OPERATIONAL);
    const cv_seen trial = cv_send(t, sync);
    cv_wait(t, period_ns);
    cv_wait_after(t, cv_send(t, sync), period_ns);
    for (const cv_pdo *tpdo = tpdos.items; tpdo < tpdos.items + tpdos.count; tpdo++) {
        if (cv_count(t, trial, tpdo->id) == 0) {
            cv_blocked(t, "sync.every-cycle", "%s does not follow the SYNC", tpdo->name);
        }
    }
    const cv_seen start = cv_now(t);
    for (unsigned cycle = 0; cycle < CYCLES; cycle++) {
        cv_wait_after(t, cv_send(t, sync), period_ns);
    }

    uint64_t least = 0;
    uint64_t most = 0;
    uint64_t measured = 0;
    for (size_t i = 0; i < tpdos.count; i++) {
        const uint8_t length = cv_pdo_length(&tpdos.items[i]);
        least += CYCLES * (UNSTUFFED_BITS + 8 * (uint64_t)length);
        most += CYCLES * (uint64_t)cv_worst_case_bits(length);
        measured += bits_on(t, start, tpdos.items[i].id);
    }
    const double percent = 100.0 / (cv_to_seconds(cv_between(start, cv_now(t)).ns) * cv_bitrate(t));
    cv_figure_add(t, "measured_load", (double)measured * percent, "%");
    cv_figure_add(t, "worst_case_load", (double)most * percent, "%");
    if (measured < least || measured > most) {
        cv_mismatch(
            t, cv_say(t, "the load of %zu cyclic TPDOs is not the calculated one", tpdos.count),
            cv_say(t, "%.3f to %.3f %%", (double)least * percent, (double)most * percent),
            cv_say(t, "%.3f %%", (double)measured * percent), NULL);
    }
}

/* SYNC and TIME are the node's to produce, if it is set up to. */
static bool is_unasked(const cv_record *record, const void *context)
{
    const uint32_t id = record->frame.id;
    return cv_is_from_node(context, record) && id != CV_ID_SYNC && id != CV_ID_TIME &&
           id != cv_emcy_id(context);
}

static void idle_node_is_silent(cv_test *t)
{
    cv_set_if_present(t, CV_HEARTBEAT_TIME, 0);
    cv_settle(t);
    const cv_seen start = cv_now(t);
    const cv_seen frame = cv_next_match(t, start, is_unasked, t, 2 * cv_patience_ns(t));
    if (frame.found) {
        cv_mismatch(t, "the node sends although nothing is configured and nothing is asked",
                    "silence in Pre-operational", cv_frame_text(t, &frame.frame), NULL);
    }
    if (cv_count(t, start, cv_emcy_id(t)) > FEW_EMCYS) {
        cv_warn(t, "the idle node sends %zu EMCYs in %.1f s; an error is to be reported once",
                cv_count(t, start, cv_emcy_id(t)), cv_to_seconds(cv_between(start, frame).ns));
    }
}

static const cv_check checks[] = {
    {"busload.matches-configuration", matches_configuration,
     "Cyclic TPDOs load the bus as their mapping and period say",
     "CiA 301 4.2, 7.5.2.38, PDO mapping; ISO 11898-1, frame format", NULL},
    {"busload.idle-node-is-silent", idle_node_is_silent,
     "A Pre-operational node without a heartbeat causes no load",
     "CiA 301 4.2, 7.3.2.2.5, NMT states and communication objects", "State 02"},
};

CV_CHECKS(busload_own_load, checks);
