/* What the outputs do when the node is stopped or loses its master. */
#include "suites/cia401/support/signals.h"
#include "suites/support/deviations.h"
#include "suites/support/lost_master.h"

enum {
    ANALOG_TAKES_ERROR_VALUE = 1
};

typedef struct {
    cv_signals outputs;
    bool probed; /* otherwise only their entries can be seen */
} scene;

typedef struct {
    uint16_t value;
    uint16_t misaligned; /* the same, if the node takes the low half of a wide error value */
} expectation;

static cv_address error_mode_of(const cv_signal *output)
{
    return cv_beside(output->address,
                     output->digital ? CV_DIGITAL_ERROR_MODE : CV_ANALOG_ERROR_MODE);
}

static cv_address error_value_of(const cv_signal *output)
{
    return cv_beside(output->address,
                     output->digital ? CV_DIGITAL_ERROR_VALUE : CV_ANALOG_ERROR_VALUE);
}

/* A node without these objects behaves as their defaults say: everything goes to 0. */
static expectation error_state_of(cv_test *t, const cv_signal *output, cv_pattern before)
{
    const uint16_t old = cv_pattern_value(output, before);
    const uint64_t mode =
        cv_get_or(t, error_mode_of(output), output->digital ? 0xFF : ANALOG_TAKES_ERROR_VALUE);
    const uint64_t value = cv_get_or(t, error_value_of(output), 0);
    if (output->digital) {
        const uint16_t mixed = (uint16_t)((value & mode) | (old & ~mode));
        return (expectation){mixed, mixed};
    }
    if (mode != ANALOG_TAKES_ERROR_VALUE) {
        return (expectation){old, old};
    }
    const bool wide = cv_takes_left_aligned(t, error_value_of(output));
    return (expectation){(uint16_t)(wide ? value >> 16 : value), (uint16_t)value};
}

static void see_outputs_work(cv_test *t, void *context)
{
    cv_find_wired_bits(t, context, cv_set_outputs, cv_probe);
    cv_expect_patterns(t, context, cv_set_outputs, cv_probe, "output");
}

static scene set_scene(cv_test *t)
{
    cv_need_cia401(t);
    scene station = {.outputs = cv_need_plain_signals(t, CV_DIGITAL_OUTPUTS, CV_ANALOG_OUTPUTS)};
    cv_need_no_deviation(t, CV_OTHER_ERROR_STATE);
    uint64_t value = 0;
    station.probed = cv_get_output(t, station.outputs.items[0].address, &value);
    if (station.probed) {
        cv_enter(t, CV_OPERATIONAL);
        cv_precondition(t, "cia401.outputs-follow-dictionary", see_outputs_work, &station.outputs);
        cv_enter(t, CV_PRE_OPERATIONAL);
    }
    return station;
}

/* Enters Operational with the pattern on the outputs, and returns what an error makes of each. */
static const expectation *switch_on(cv_test *t, const scene *station, cv_pattern pattern)
{
    expectation *expected = cv_temporary(t, station->outputs.count, sizeof *expected);
    for (size_t i = 0; i < station->outputs.count; i++) {
        expected[i] = error_state_of(t, &station->outputs.items[i], pattern);
    }
    cv_enter(t, CV_OPERATIONAL);
    cv_set_outputs(t, &station->outputs, pattern);
    return expected;
}

/* An entry may keep its value while its output is safe, so the entries can never show a fault. */
static void look_at_entries(cv_test *t, const scene *station, const expectation *expected)
{
    cv_enter(t, CV_PRE_OPERATIONAL);
    for (size_t i = 0; i < station->outputs.count; i++) {
        const cv_address address = station->outputs.items[i].address;
        if (cv_get(t, address) != expected[i].value) {
            cv_skip(t,
                    "covet cannot probe the outputs on this target, and %s does not show the "
                    "error state, which it need not",
                    cv_name_of(t, address));
        }
    }
    cv_note(t, "seen in the entries only: covet cannot probe the outputs on this target");
}

static void expect_error_state(cv_test *t, const scene *station, const expectation *expected,
                               const char *when)
{
    cv_wait(t, cv_scaled_ms(t, 100) * CV_MS);
    if (!station->probed) {
        look_at_entries(t, station, expected);
        return;
    }
    for (size_t i = 0; i < station->outputs.count; i++) {
        const cv_signal *output = &station->outputs.items[i];
        const uint64_t observed = cv_probe(t, output->address) & output->wired;
        if (observed != expected[i].value && observed == expected[i].misaligned && observed != 0) {
            cv_warn(t, "the node takes the low half of 6444h, not the high one");
        } else {
            cv_expect_hex(
                t, cv_say(t, "value of the output %s %s", cv_name_of(t, output->address), when),
                observed, expected[i].value & output->wired);
        }
    }
}

static void stop_with(cv_test *t, const scene *station, cv_pattern pattern)
{
    const expectation *expected = switch_on(t, station, pattern);
    cv_enter(t, CV_STOPPED);
    expect_error_state(t, station, expected, "after NMT stop");
    cv_enter(t, CV_PRE_OPERATIONAL);
}

static void error_state_after_stop(cv_test *t)
{
    const scene station = set_scene(t);
    stop_with(t, &station, CV_ALL_ON);
    stop_with(t, &station, CV_DISTINCT);
}

typedef struct {
    const scene *scene;
    const char *name;
    cv_watchdog (*watch)(cv_test *t);
    const expectation *expected;
} loss;

static void expect_safe_outputs(cv_test *t, void *context)
{
    const loss *lost = context;
    expect_error_state(t, lost->scene, lost->expected, "once the master is lost");
}

static void lose_master(cv_test *t, void *context)
{
    loss *lost = context;
    cv_step(t, "%s", lost->name);
    cv_reset_communication(t); /* ends the error of the loss before */
    cv_set_if_present(t, CV_COMMUNICATION_ERROR_BEHAVIOUR, CV_BEHAVIOUR_PRE_OPERATIONAL);
    lost->expected = switch_on(t, lost->scene, CV_ALL_ON);
    const cv_watchdog watchdog = lost->watch(t);
    cv_send(t, watchdog.trigger_frame);
    cv_wait(t, watchdog.period_ns);
    const cv_seen last = cv_send(t, watchdog.trigger_frame);
    if (cv_next_provoked_emcy(t, last, (CV_MASTER_LOST_AFTER + 2) * watchdog.period_ns).found) {
        expect_safe_outputs(t, lost);
    } else {
        /* Outputs that stay on may then only mean that the node has not noticed. */
        cv_precondition(t, watchdog.late_owner, expect_safe_outputs, lost);
    }
}

static void error_state_after_lost_master(cv_test *t)
{
    const scene station = set_scene(t);
    loss losses[] = {{&station, "the heartbeat", cv_need_heartbeat_watchdog, NULL},
                     {&station, "guarding", cv_need_guarding_watchdog, NULL}};
    const size_t first = cv_has(t, cv_consumer_at(1)) ? 0 : 1;
    const size_t end = first == 1 || cv_has(t, CV_GUARD_TIME) ? 2 : 1;
    cv_for_each(t, lose_master, &losses[first], end - first, sizeof losses[0], "");
}

/* A wide entry gets a value in each half, so that the output shows which one the node takes. */
static uint64_t error_value_for(const cv_test *t, const cv_signal *output)
{
    const uint64_t value = cv_pattern_value(output, CV_OPPOSITE);
    return cv_takes_left_aligned(t, error_value_of(output)) ? value << 16 | (value ^ 0x4000)
                                                            : value;
}

/* Over two rounds every output both holds its value and takes one that is not 0. */
static void configure(cv_test *t, const cv_signal *output, unsigned round)
{
    const bool odd = (cv_sub_of(output->address) + round) % 2 != 0;
    const uint8_t digital_mode = odd ? 0x55 : 0xAA;
    if (cv_can_write(t, error_mode_of(output))) {
        cv_set(t, error_mode_of(output), output->digital ? digital_mode : odd);
    }
    if (cv_can_write(t, error_value_of(output))) {
        cv_set(t, error_value_of(output), error_value_for(t, output));
    }
}

static void error_modes_and_values(cv_test *t)
{
    cv_need_cia401(t);
    if (!cv_can_write(t, CV_AT(CV_DIGITAL_ERROR_MODE, 1)) &&
        !cv_can_write(t, CV_AT(CV_ANALOG_ERROR_MODE, 1))) {
        cv_skip(t, "the node has no error modes: its description lacks a writable 6206h or 6443h");
    }
    const scene station = set_scene(t);
    for (unsigned round = 0; round < 2; round++) {
        for (size_t i = 0; i < station.outputs.count; i++) {
            configure(t, &station.outputs.items[i], round);
        }
        stop_with(t, &station, CV_DISTINCT);
    }
}

#define ERROR_OBJECTS "CiA 401 2.1, 8.2.4 and 8.2.5, objects 6206h, 6207h, 6443h and 6444h"

static const cv_check checks[] = {
    {"cia401.error-state-after-stop", error_state_after_stop,
     "NMT stop puts the outputs into their error state", ERROR_OBJECTS, NULL},
    {"cia401.error-state-after-lost-master", error_state_after_lost_master,
     "A life guarding or heartbeat event puts the outputs into their error state",
     "CiA 401 2.1, 5.2, error behaviour", NULL},
    {"cia401.error-modes-and-values", error_modes_and_values,
     "In the error state each output holds its value or takes its error value, as its mode says",
     ERROR_OBJECTS, NULL},
};

CV_CHECKS(cia401_error_state, checks);
