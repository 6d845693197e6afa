#include "suites/support/io.h"

#include <inttypes.h>

enum {
    QUIET_MS = 100
};

void cv_need_cia401(cv_test *t)
{
    if (cv_profile(t) != CV_PROFILE_IO) {
        cv_skip(t, "the node is no CiA 401 device: 1000h names profile %u", cv_profile(t));
    }
}

unsigned cv_channel_count(cv_test *t, uint16_t index)
{
    const cv_reply reply = cv_try_read(t, CV_AT(index, 0));
    if (reply.status == CV_SDO_ABORTED) {
        return 0;
    }
    cv_expect_done(t, reply);
    return (uint8_t)reply.value;
}

unsigned cv_described_channels(cv_test *t, uint16_t index)
{
    const unsigned present = cv_has(t, CV_AT(index, 1)) ? cv_channel_count(t, index) : 0;
    unsigned count = 0;
    while (count < present && cv_has(t, CV_AT(index, count + 1))) {
        count++;
    }
    return count;
}

typedef struct {
    cv_address channel;
    cv_channel_action *action;
} visit;

static void visit_channel(cv_test *t, void *context)
{
    const visit *visited = context;
    cv_step(t, "%s", cv_name_of(t, visited->channel));
    visited->action(t, visited->channel);
}

void cv_for_outer_channels(cv_test *t, uint16_t index, cv_channel_action *action)
{
    const unsigned count = cv_described_channels(t, index);
    visit visits[] = {{CV_AT(index, 1), action}, {CV_AT(index, count), action}};
    cv_for_each(t, visit_channel, visits, cv_min(count, CV_COUNT(visits)), sizeof visits[0],
                cv_say(t, "the node has no channel in %04Xh", index));
}

cv_address cv_beside(cv_address channel, uint16_t index)
{
    return CV_AT(index, cv_sub_of(channel));
}

void cv_make_plain(cv_test *t, cv_address channel)
{
    static const struct {
        uint16_t channels;
        uint16_t parameter;
        uint8_t value;
    } plain[] = {
        {CV_DIGITAL_INPUTS, CV_INPUT_POLARITY, 0},
        {CV_DIGITAL_INPUTS, CV_MASK_ANY_CHANGE, 0xFF},
        {CV_DIGITAL_INPUTS, CV_MASK_RISING, 0},
        {CV_DIGITAL_INPUTS, CV_MASK_FALLING, 0},
        {CV_DIGITAL_OUTPUTS, CV_OUTPUT_POLARITY, 0},
        {CV_DIGITAL_OUTPUTS, CV_OUTPUT_FILTER, 0xFF},
        {CV_ANALOG_INPUTS, CV_ANALOG_TRIGGERS, CV_ON_UPPER_LIMIT | CV_ON_LOWER_LIMIT | CV_ON_DELTA},
        {CV_ANALOG_INPUTS, CV_UPPER_LIMIT, 0},
        {CV_ANALOG_INPUTS, CV_LOWER_LIMIT, 0},
        {CV_ANALOG_INPUTS, CV_DELTA, 0},
    };
    for (size_t i = 0; i < CV_COUNT(plain); i++) {
        if (plain[i].channels == cv_index_of(channel)) {
            cv_set_if_present(t, cv_beside(channel, plain[i].parameter), plain[i].value);
        }
    }
}

void cv_apply_input(cv_test *t, cv_address input, uint64_t value)
{
    if (!cv_set_input(t, input, value)) {
        cv_skip(t, "covet cannot drive the input behind %s on this target", cv_name_of(t, input));
    }
}

uint64_t cv_probe(cv_test *t, cv_address output)
{
    uint64_t value = 0;
    if (!cv_get_output(t, output, &value)) {
        cv_skip(t, "covet cannot probe the output behind %s on this target", cv_name_of(t, output));
    }
    return value & cv_mask(8 * (unsigned)cv_size_of(t, output));
}

static cv_pdo tpdo_with(cv_test *t, cv_address input)
{
    const cv_pdos tpdos = cv_pdos_of(t, CV_TPDO);
    for (size_t i = 0; i < tpdos.count; i++) {
        cv_pdo_load(t, &tpdos.items[i]);
        if (cv_pdo_find(&tpdos.items[i], input).bits > 0) {
            return tpdos.items[i];
        }
    }
    if (tpdos.count == 0 || !cv_fits(cv_entry_at(t, input), CV_TPDO)) {
        cv_skip(t, "no TPDO can carry %s", cv_name_of(t, input));
    }
    cv_pdo_map(t, &tpdos.items[0], &(uint32_t){cv_mapping_of(cv_entry_at(t, input))}, 1);
    return tpdos.items[0];
}

cv_pdo cv_need_event_tpdo(cv_test *t, cv_address input)
{
    cv_make_plain(t, input);
    cv_apply_input(t, input, 0);
    cv_pdo tpdo = tpdo_with(t, input);
    cv_pdo_set_up(t, &tpdo, (cv_pdo_setup){.type = CV_TYPE_PROFILE_EVENT});
    return tpdo;
}

static uint64_t quiet_ns(const cv_test *t)
{
    return cv_scaled_ms(t, QUIET_MS) * CV_MS;
}

/* Inputs that change by themselves show in the data. */
static bool repeats_itself(cv_test *t, cv_seen first)
{
    cv_seen next = first;
    for (unsigned count = 0; count < 4; count++) {
        next = cv_next(t, next, first.frame.id, quiet_ns(t));
        if (!next.found || cv_get_le(next.frame.data, next.frame.length) !=
                               cv_get_le(first.frame.data, first.frame.length)) {
            return false;
        }
    }
    return true;
}

void cv_enter_calm(cv_test *t, const cv_pdo *tpdo, cv_address input, uint64_t value)
{
    cv_enter(t, CV_OPERATIONAL);
    cv_apply_input(t, input, value);
    cv_wait(t, quiet_ns(t));
    const cv_seen unasked = cv_next(t, cv_now(t), tpdo->id, quiet_ns(t));
    if (unasked.found && repeats_itself(t, unasked)) {
        cv_warn(t, "%s keeps coming with the same data, although it has no event timer",
                tpdo->name);
        cv_skip(t, "an event cannot be told from the repetitions of %s", tpdo->name);
    }
    if (unasked.found) {
        cv_skip(t, "the inputs of %s change by themselves", tpdo->name);
    }
}

cv_seen cv_change_input(cv_test *t, const cv_pdo *tpdo, cv_address input, uint64_t value,
                        bool expected)
{
    cv_apply_input(t, input, value);
    const cv_seen sent = cv_next(t, cv_now(t), tpdo->id,
                                 expected ? cv_max(cv_patience_ns(t), quiet_ns(t)) : quiet_ns(t));
    const uint64_t held = cv_get(t, input);
    if (held != value) {
        cv_blocked(t, "cia401.inputs-reach-dictionary",
                   "%s reads %" PRIX64 "h with its input at %" PRIX64 "h", cv_name_of(t, input),
                   held, value);
    }
    cv_point_at(t, sent);
    return sent;
}

void cv_expect_event(cv_test *t, const cv_pdo *tpdo, cv_address input, uint64_t value,
                     const char *change)
{
    const cv_seen sent = cv_change_input(t, tpdo, input, value, true);
    if (!sent.found) {
        cv_mismatch(
            t, cv_say(t, "%s does not send the TPDO", change),
            cv_say(t, "%s with %s at %" PRIX64 "h", tpdo->name, cv_name_of(t, input), value),
            "none", NULL);
    }
    cv_expect_hex(t, cv_say(t, "value of %s in %s", cv_name_of(t, input), tpdo->name),
                  cv_pdo_value(tpdo, &sent.frame, input), value);
}

void cv_expect_no_event(cv_test *t, const cv_pdo *tpdo, cv_address input, uint64_t value,
                        const char *change)
{
    const cv_seen sent = cv_change_input(t, tpdo, input, value, false);
    if (sent.found) {
        cv_mismatch(t, cv_say(t, "%s sends the TPDO", change), cv_say(t, "no %s", tpdo->name),
                    cv_frame_text(t, &sent.frame), NULL);
    }
}

uint16_t cv_pattern_value(const cv_signal *signal, cv_pattern pattern)
{
    const unsigned sub = cv_sub_of(signal->address);
    const unsigned distinct =
        signal->digital ? (sub * 0x25U + 0x30U) & 0xFFU : (sub % 126 + 1) << 8;
    const unsigned all = signal->digital ? 0xFF : 0x7F00;
    const unsigned values[] = {[CV_ALL_OFF] = 0,
                               [CV_ALL_ON] = all,
                               [CV_DISTINCT] = distinct,
                               [CV_OPPOSITE] = distinct ^ all};
    return (uint16_t)values[pattern];
}
