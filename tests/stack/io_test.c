#include "tests/stack/bench.h"

#define SENSE(r, index, value, frames) (set_input(r, index, 1, value), EXPECT(r, MS, frames))

Test(io, interrupt_masks_see_the_edges_after_the_polarity)
{
    rig b;
    rig *r = boot_cia401(&b);
    set(r, 0x6002, 1, 0x02);
    set(r, 0x6006, 1, 0);
    set(r, 0x6007, 1, 0x01);
    set(r, 0x6008, 1, 0x02);
    ASK(r, "000#0105", "185#0200 285#0000000000000000 385#0000000000000000");
    SENSE(r, 0x6000, 0x01, "185#0300");
    SENSE(r, 0x6000, 0x04, "");
    SENSE(r, 0x6000, 0x02, "185#0000");
    set(r, 0x6005, 0, 0);
    SENSE(r, 0x6000, 0x01, "");
}

Test(io, outputs_follow_polarity_filter_and_error_values)
{
    rig b;
    rig *r = boot_cia401(&b);
    set(r, 0x6202, 1, 0x01);
    set(r, 0x6208, 1, 0x7F);
    set(r, 0x6206, 1, 0x0F);
    set(r, 0x6207, 1, 0x05);
    set(r, 0x6443, 2, 0);
    set(r, 0x6444, 1, 0xFFFE0000);
    start(r);
    put(r, "205#FF00");
    put(r, "305#0100 0200 0300 0400");
    cr_assert_eq(output(r, 0x6200, 1), 0x7E);
    put(r, "000#0205");
    cr_assert_eq(output(r, 0x6200, 1), 0x75);
    cr_assert_eq(output(r, 0x6411, 1), 0xFFFE);
    cr_assert_eq(output(r, 0x6411, 2), 2);
    reset_node(r);
    cr_assert_eq(output(r, 0x6200, 1), 0);
}

Test(io, an_analog_event_takes_a_limit_and_the_delta)
{
    rig b;
    rig *r = boot_cia401(&b);
    start(r);
    SENSE(r, 0x6401, 1, "");
    set(r, 0x6423, 0, 1);
    SENSE(r, 0x6401, 2, "285#0200 0000 0000 0000");
    cr_assert_eq(get(r, 0x6422, 1), 1);
    cr_assert_eq(get(r, 0x6422, 1), 0);
    set(r, 0x6424, 1, 0x1000000);
    set(r, 0x6426, 1, 0x100000);
    SENSE(r, 0x6401, 0xFF, "");
    SENSE(r, 0x6401, 0x100, "285#0001 0000 0000 0000");
    SENSE(r, 0x6401, 0x110, "");
    SENSE(r, 0x6401, 0x111, "285#1101 0000 0000 0000");
    SENSE(r, 0x6401, 0xFFFF, "285#FFFF 0000 0000 0000");
}

Test(io, loopback_wires_the_plugged_channels_and_the_others_have_no_objects)
{
    rig b;
    rig *r = boot_cia401(&b);
    plug_model(&b, "cia401", "KL1104,KL2408", true);
    switch_on(&b);
    EXPECT(r, 10 * MS, "705#00");
    cr_assert_eq(get(r, 0x1000, 0), 0x00030191);
    ASK(r, "605#40 0164 00 00000000", "585#80 0164 00 00000206");
    start(r);
    ASK(r, "205#A5", "185#05");
}
