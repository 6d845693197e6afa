/* From the physical inputs to the dictionary, and from digital inputs to their TPDOs. */
#include "suites/cia401/support/signals.h"
#include "suites/support/deviations.h"

static void apply_pattern(cv_test *t, const cv_signals *inputs, cv_pattern pattern)
{
    for (size_t i = 0; i < inputs->count; i++) {
        cv_apply_input(t, inputs->items[i].address, cv_pattern_value(&inputs->items[i], pattern));
    }
    cv_settle(t);
}

static void inputs_reach_dictionary(cv_test *t)
{
    cv_need_cia401(t);
    cv_signals inputs = cv_need_plain_signals(t, CV_DIGITAL_INPUTS, CV_ANALOG_INPUTS);
    cv_apply_input(t, inputs.items[0].address, 0);
    cv_need_no_deviation(t, CV_OTHER_BYTE_ORDER);
    cv_enter(t, CV_OPERATIONAL);
    cv_find_wired_bits(t, &inputs, apply_pattern, cv_read);
    cv_expect_patterns(t, &inputs, apply_pattern, cv_read, "entry");
}

static void change_each_byte(cv_test *t, cv_pdo *tpdo)
{
    bool started = false;
    for (size_t i = 0; i < tpdo->mapped; i++) {
        const cv_address input = cv_mapped_address(tpdo->mapping[i]);
        if (cv_index_of(input) != CV_DIGITAL_INPUTS) {
            continue;
        }
        cv_make_plain(t, input);
        if (!started) {
            cv_apply_input(t, input, 0);
            cv_set_if_present(t, CV_DIGITAL_EVENTS, 1);
            cv_pdo_set_up(t, tpdo, (cv_pdo_setup){.type = CV_TYPE_PROFILE_EVENT});
            cv_enter_calm(t, tpdo, input, 0);
            started = true;
        }
        const uint64_t old = cv_get(t, input);
        cv_expect_event(t, tpdo, input, old ^ 1, "a change of a digital input");
        cv_expect_event(t, tpdo, input, old, "the change back");
    }
    if (!started) {
        cv_skip(t, "%s carries no digital input", tpdo->name);
    }
}

static void digital_change_sends_tpdo(cv_test *t)
{
    cv_need_cia401(t);
    cv_for_each_pdo(t, CV_TPDO, change_each_byte);
}

static void switch_events(cv_test *t, cv_address input)
{
    const cv_pdo tpdo = cv_need_event_tpdo(t, input);
    cv_set(t, CV_DIGITAL_EVENTS, 0);
    cv_enter_calm(t, &tpdo, input, 0);
    cv_expect_no_event(t, &tpdo, input, 1, "with 6005h at 0, a rising edge");
    cv_expect_no_event(t, &tpdo, input, 0, "with 6005h at 0, a falling edge");
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_set(t, CV_DIGITAL_EVENTS, 1);
    cv_enter_calm(t, &tpdo, input, 0);
    cv_expect_event(t, &tpdo, input, 1, "with 6005h at 1 again, a change");
}

static void digital_interrupt_enable(cv_test *t)
{
    cv_need_cia401(t);
    cv_need_writable(t, CV_DIGITAL_EVENTS, "switch for digital events");
    cv_for_outer_channels(t, CV_DIGITAL_INPUTS, switch_events);
}

static const struct edge_mask {
    uint16_t index;
    bool rising;
    bool falling;
} edge_masks[] = {
    {CV_MASK_ANY_CHANGE, true, true},
    {CV_MASK_RISING, true, false},
    {CV_MASK_FALLING, false, true},
};

/* The mask has the first input alone, and the other masks have none. */
static void try_mask(cv_test *t, const cv_pdo *tpdo, cv_address input, const struct edge_mask *mask)
{
    cv_enter(t, CV_PRE_OPERATIONAL);
    for (size_t i = 0; i < CV_COUNT(edge_masks); i++) {
        cv_set_if_present(t, cv_beside(input, edge_masks[i].index), &edge_masks[i] == mask);
    }
    cv_step(t, "%s at 01h", cv_name_of(t, cv_beside(input, mask->index)));
    const bool has_second = cv_input_takes(t, input, 2);
    cv_enter_calm(t, tpdo, input, 0);
    for (unsigned round = 0; round < 2; round++) {
        (mask->rising ? cv_expect_event : cv_expect_no_event)(t, tpdo, input, 1, "a rising edge");
        (mask->falling ? cv_expect_event : cv_expect_no_event)(t, tpdo, input, 0, "a falling edge");
    }
    if (has_second) {
        cv_expect_no_event(t, tpdo, input, 2, "a rising edge of the second input");
        cv_expect_no_event(t, tpdo, input, 0, "a falling edge of the second input");
    }
}

static void try_masks(cv_test *t, cv_address input)
{
    cv_need_writable(t, cv_beside(input, CV_MASK_ANY_CHANGE), "interrupt masks");
    const cv_pdo tpdo = cv_need_event_tpdo(t, input);
    cv_set_if_present(t, CV_DIGITAL_EVENTS, 1);
    for (size_t i = 0; i < CV_COUNT(edge_masks); i++) {
        if (cv_can_write(t, cv_beside(input, edge_masks[i].index))) {
            try_mask(t, &tpdo, input, &edge_masks[i]);
        }
    }
}

static void interrupt_masks(cv_test *t)
{
    cv_need_cia401(t);
    cv_for_outer_channels(t, CV_DIGITAL_INPUTS, try_masks);
}

static uint64_t read_with_polarity(cv_test *t, cv_address input, uint8_t polarity)
{
    cv_set(t, cv_beside(input, CV_INPUT_POLARITY), polarity);
    cv_settle(t);
    return cv_get(t, input);
}

/* Needs no driven input: one that stands still shows the inversion as well. */
static void invert_input(cv_test *t, cv_address input)
{
    cv_need_writable(t, cv_beside(input, CV_INPUT_POLARITY), "input polarity");
    cv_enter(t, CV_OPERATIONAL);
    for (uint64_t level = 0; level < 2; level++) {
        cv_make_plain(t, input);
        cv_settle(t);
        cv_set_input(t, input, level);
        const uint64_t before = read_with_polarity(t, input, 0);
        const uint64_t inverted = read_with_polarity(t, input, 1);
        if (read_with_polarity(t, input, 0) != before) {
            cv_skip(t, "the inputs of %s change by themselves", cv_name_of(t, input));
        }
        cv_expect_hex(t, "value with the first input inverted", inverted, before ^ 1);
    }
}

static void input_polarity(cv_test *t)
{
    cv_need_cia401(t);
    cv_for_outer_channels(t, CV_DIGITAL_INPUTS, invert_input);
}

static void start_from_each_state(cv_test *t, cv_pdo *tpdo)
{
    static const cv_nmt_state states[] = {CV_PRE_OPERATIONAL, CV_STOPPED};
    if (!cv_pdo_is_valid(tpdo) || tpdo->mapped == 0) {
        cv_skip(t, "%s is not in use", tpdo->name);
    }
    /* Older nodes count the start as an event only of inputs whose events are on. */
    if (cv_edition_of(t) < CV_EDITION_4_2) {
        if (!cv_has(t, CV_ANALOG_EVENTS) &&
            cv_index_of(cv_mapped_address(tpdo->mapping[0])) != CV_DIGITAL_INPUTS) {
            cv_skip(
                t,
                "%s carries no digital input, and covet knows of no 6423h to switch its events on",
                tpdo->name);
        }
        cv_set_if_present(t, CV_ANALOG_EVENTS, 1);
    }
    cv_pdo_set_up(t, tpdo, (cv_pdo_setup){.type = CV_TYPE_PROFILE_EVENT});
    for (size_t i = 0; i < CV_COUNT(states); i++) {
        cv_enter(t, states[i]);
        cv_expect_next(
            t, cv_enter(t, CV_OPERATIONAL), tpdo->id, cv_patience_ns(t),
            cv_say(t, "TPDO of type 255 on a start from %s", cv_state_name((uint8_t)states[i])));
    }
}

static void start_sends_tpdos(cv_test *t)
{
    cv_need_cia401(t);
    cv_for_each_pdo(t, CV_TPDO, start_from_each_state);
}

static const cv_check checks[] = {
    {"cia401.inputs-reach-dictionary", inputs_reach_dictionary,
     "Each digital and analog input shows in its own entry",
     "CiA 401 2.1, 8.1.1 and 8.3.2, objects 6000h and 6401h", NULL},
    {"cia401.digital-change-sends-tpdo", digital_change_sends_tpdo,
     "A change of a digital input sends the TPDO of type 255 that carries it",
     "CiA 401 2.1, 6.2.5, default TPDO for digital inputs", NULL},
    {"cia401.digital-interrupt-enable", digital_interrupt_enable,
     "6005h switches the events of digital inputs off and on", "CiA 401 2.1, 8.1.4, object 6005h",
     NULL},
    {"cia401.interrupt-masks", interrupt_masks,
     "The interrupt masks choose, input by input, which edges send the TPDO",
     "CiA 401 2.1, 8.1.5 to 8.1.7, objects 6006h to 6008h", NULL},
    {"cia401.input-polarity", input_polarity, "A bit of 6002h inverts its input and no other",
     "CiA 401 2.1, 8.1.2, object 6002h", NULL},
    {"cia401.start-sends-tpdos", start_sends_tpdos,
     "Entering Operational sends each TPDO of type 255", "CiA 401 2.1, 6.1", NULL},
};

CV_CHECKS(cia401_inputs, checks);
