/* The entries that the coupler keeps for older masters. */
#include "suites/bk51xx/support/bk51xx.h"

enum {
    INPUTS_AGAIN = 0x2000,
    OUTPUTS_AGAIN = 0x2100
};

static void node_number(cv_test *t)
{
    cv_need_coupler(t);
    cv_expect_equal(t, "node number in 100Bh", cv_read(t, CV_OLD_NODE_ID), cv_node_id(t));
    cv_expect_hex(t, "guarding identifier in 100Eh", cv_read(t, CV_OLD_GUARDING_COB_ID),
                  cv_error_control_id(t));
}

static void compare_inputs(cv_test *t, unsigned sub)
{
    const cv_address input = CV_AT(CV_DIGITAL_INPUTS, sub);
    const cv_signal signal = {.address = input, .digital = true};
    if (cv_set_input(t, input, cv_pattern_value(&signal, CV_DISTINCT))) {
        cv_settle(t);
    }
    const uint64_t before = cv_get(t, input);
    const uint64_t again = cv_read(t, CV_AT(INPUTS_AGAIN, sub));
    if (cv_get(t, input) == before) {
        cv_expect_hex(t, cv_say(t, "value of %04Xh:%02X", INPUTS_AGAIN, sub), again, before);
    }
}

static void compare_outputs(cv_test *t, unsigned sub)
{
    const cv_address output = CV_AT(CV_DIGITAL_OUTPUTS, sub);
    const cv_address again = CV_AT(OUTPUTS_AGAIN, sub);
    cv_set(t, output, cv_get(t, output) ^ 1);
    const uint64_t value = cv_get(t, output);
    cv_expect_value(t, again, value, "after a write to 6200h");
    const uint8_t other = (uint8_t)(value ^ 1);
    cv_expect_done(t, cv_bare_download(t, again, &other, 1, 0));
    cv_expect_value(t, output, other, "after a write to 2100h");
}

static unsigned compare(cv_test *t, uint16_t index, uint16_t again,
                        void (*compare_channel)(cv_test *t, unsigned sub))
{
    cv_expect_equal(t, cv_say(t, "number of entries in %04Xh", again), cv_channel_count(t, again),
                    cv_channel_count(t, index));
    const unsigned count = cv_described_channels(t, index);
    if (count > 0) {
        compare_channel(t, 1);
    }
    if (count > 1) {
        compare_channel(t, count);
    }
    return count;
}

static void digital_aliases(cv_test *t)
{
    cv_need_coupler(t);
    const unsigned inputs = compare(t, CV_DIGITAL_INPUTS, INPUTS_AGAIN, compare_inputs);
    if (inputs + compare(t, CV_DIGITAL_OUTPUTS, OUTPUTS_AGAIN, compare_outputs) == 0) {
        cv_skip(t, "the station has no digital terminal");
    }
}

static const cv_check checks[] = {
    {"bk51xx.node-number", node_number, "100Bh holds the node-ID and 100Eh the guarding identifier",
     CV_BK_MANUAL "7.1.3, objects 100Bh and 100Eh", NULL},
    {"bk51xx.digital-aliases", digital_aliases, "2000h is the same as 6000h, and 2100h as 6200h",
     CV_BK_MANUAL "7.1.3, objects 2000h and 2100h", NULL},
};

CV_CHECKS(bk51xx_objects, checks);
