/* From the dictionary and the RPDOs to the physical outputs. */
#include "suites/cia401/support/signals.h"
#include "suites/support/deviations.h"

static bool carries(const cv_pdo *rpdo, const cv_signal *output)
{
    return cv_pdo_find(rpdo, output->address).bits > 0;
}

/* Leaves the node Operational. */
static cv_signals start_outputs(cv_test *t)
{
    cv_need_cia401(t);
    cv_signals outputs = cv_need_plain_signals(t, CV_DIGITAL_OUTPUTS, CV_ANALOG_OUTPUTS);
    cv_probe(t, outputs.items[0].address);
    cv_need_no_deviation(t, CV_OTHER_BYTE_ORDER);
    cv_enter(t, CV_OPERATIONAL);
    cv_find_wired_bits(t, &outputs, cv_set_outputs, cv_probe);
    return outputs;
}

static void outputs_follow_dictionary(cv_test *t)
{
    const cv_signals outputs = start_outputs(t);
    cv_expect_patterns(t, &outputs, cv_set_outputs, cv_probe, "output");
}

static void send_pattern(cv_test *t, const cv_pdo *rpdo, const cv_signals *outputs,
                         cv_pattern pattern)
{
    const cv_signal *end = outputs->items + outputs->count;
    cv_frame frame = cv_rpdo_frame(t, rpdo);
    for (const cv_signal *output = outputs->items; output < end; output++) {
        cv_pdo_put(rpdo, &frame, output->address, cv_pattern_value(output, pattern));
    }
    cv_send(t, frame);
    cv_settle(t);
    for (const cv_signal *output = outputs->items; output < end; output++) {
        if (carries(rpdo, output)) {
            cv_expect_hex(t, cv_say(t, "value of the output %s", cv_name_of(t, output->address)),
                          cv_probe(t, output->address) & output->wired,
                          cv_pattern_value(output, pattern) & output->wired);
        }
    }
}

static void expect_dictionary_path(cv_test *t, void *context)
{
    cv_expect_patterns(t, context, cv_set_outputs, cv_probe, "output");
}

static bool carries_any(const cv_pdo *rpdo, const cv_signals *outputs)
{
    bool any = false;
    for (size_t i = 0; i < outputs->count; i++) {
        any = any || carries(rpdo, &outputs->items[i]);
    }
    return any;
}

static void rpdo_sets_outputs(cv_test *t)
{
    cv_signals outputs = start_outputs(t);
    cv_precondition(t, "cia401.outputs-follow-dictionary", expect_dictionary_path, &outputs);
    const cv_pdos rpdos = cv_pdos_of(t, CV_RPDO);
    unsigned tried = 0;
    for (cv_pdo *rpdo = rpdos.items; rpdo < rpdos.items + rpdos.count; rpdo++) {
        cv_pdo_load(t, rpdo);
        if (carries_any(rpdo, &outputs)) {
            cv_step(t, "%s", rpdo->name);
            cv_enter(t, CV_PRE_OPERATIONAL);
            cv_pdo_set_up(t, rpdo, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
            cv_enter(t, CV_OPERATIONAL);
            send_pattern(t, rpdo, &outputs, CV_DISTINCT);
            send_pattern(t, rpdo, &outputs, CV_OPPOSITE);
            tried++;
        }
    }
    if (tried == 0) {
        cv_skip(t, "no RPDO carries an output of 6200h or 6411h");
    }
}

/* A write whose value need not read back: a filter may keep bits of it out of the entry too. */
static uint64_t output_after(cv_test *t, cv_address output, uint8_t value)
{
    cv_write(t, output, value);
    cv_settle(t);
    return cv_probe(t, output);
}

/* Returns the bits that move, with all of them off. */
static uint64_t start_byte(cv_test *t, cv_address output, uint16_t parameter, const char *feature)
{
    cv_need_writable(t, cv_beside(output, parameter), feature);
    cv_probe(t, output);
    cv_make_plain(t, output);
    cv_enter(t, CV_OPERATIONAL);
    const uint64_t on = output_after(t, output, 0xFF);
    const uint64_t wired = on & ~output_after(t, output, 0);
    if (wired == 0) {
        cv_blocked(t, "cia401.outputs-follow-dictionary", "the output does not follow its entry");
    }
    return wired;
}

static void invert_outputs(cv_test *t, cv_address output)
{
    static const uint8_t polarities[] = {0x55, 0xAA};
    static const uint8_t values[] = {0x33, 0xCC};
    const uint64_t wired = start_byte(t, output, CV_OUTPUT_POLARITY, "output polarity");
    for (size_t i = 0; i < CV_COUNT(polarities); i++) {
        cv_set(t, cv_beside(output, CV_OUTPUT_POLARITY), polarities[i]);
        for (size_t j = 0; j < CV_COUNT(values); j++) {
            cv_expect_hex(
                t, cv_say(t, "output for %02Xh with polarity %02Xh", values[j], polarities[i]),
                output_after(t, output, values[j]) & wired, (values[j] ^ polarities[i]) & wired);
        }
    }
}

static void output_polarity(cv_test *t)
{
    cv_need_cia401(t);
    cv_for_outer_channels(t, CV_DIGITAL_OUTPUTS, invert_outputs);
}

static void filter_outputs(cv_test *t, cv_address output)
{
    static const uint8_t masks[] = {0x55, 0xAA};
    const uint8_t old = 0x33;
    const uint64_t wired = start_byte(t, output, CV_OUTPUT_FILTER, "filter mask for outputs");
    for (size_t i = 0; i < CV_COUNT(masks); i++) {
        cv_set(t, cv_beside(output, CV_OUTPUT_FILTER), 0xFF);
        output_after(t, output, old);
        cv_set(t, cv_beside(output, CV_OUTPUT_FILTER), masks[i]);
        cv_expect_hex(t,
                      cv_say(t, "output after 33h and then CCh through the mask %02Xh", masks[i]),
                      output_after(t, output, (uint8_t)~old) & wired, (old ^ masks[i]) & wired);
    }
}

static void output_filter_mask(cv_test *t)
{
    cv_need_cia401(t);
    cv_for_outer_channels(t, CV_DIGITAL_OUTPUTS, filter_outputs);
}

static const cv_check checks[] = {
    {"cia401.outputs-follow-dictionary", outputs_follow_dictionary,
     "In Operational each digital and analog output follows its own entry",
     "CiA 401 2.1, 8.2.1 and 8.4.2, objects 6200h and 6411h", NULL},
    {"cia401.rpdo-sets-outputs", rpdo_sets_outputs,
     "An event-driven RPDO sets the outputs that it carries at once",
     "CiA 401 2.1, 6.2.4 and 6.2.6, default RPDOs", NULL},
    {"cia401.output-polarity", output_polarity, "A bit of 6202h inverts its output and no other",
     "CiA 401 2.1, 8.2.3, object 6202h", NULL},
    {"cia401.output-filter-mask", output_filter_mask,
     "An output whose bit in 6208h is 0 keeps its old value", "CiA 401 2.1, 8.2.6, object 6208h",
     NULL},
};

CV_CHECKS(cia401_outputs, checks);
