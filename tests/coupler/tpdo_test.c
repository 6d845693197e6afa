#include "tests/coupler/rig.h"

static void inhibit(rig *r, uint16_t time_100us)
{
    set(r, 0x1800, 1, 0x80000185);
    set(r, 0x1800, 3, time_100us);
    set(r, 0x1800, 1, 0x185);
}

Test(tpdo, a_change_is_sent_in_operational_only)
{
    rig r;
    boot_small(&r);
    set_input(&r, 0x6000, 1, 1);
    ASK(&r, "185#R2", "");
    ASK(&r, "000#0105", "185#0100");
    set_input(&r, 0x6000, 2, 2);
    EXPECT(&r, MS, "185#0102");
    set_input(&r, 0x6000, 2, 2);
    EXPECT(&r, MS, "");
}

Test(tpdo, analog_events_need_enabling)
{
    rig r;
    boot_small(&r);
    start(&r);
    set_input(&r, 0x6401, 1, 0x1234);
    EXPECT(&r, MS, "");
    ASK(&r, "285#R4", "285#34120000");
    ASK(&r, "605#22 2364 00 01000000", "585#60 2364 00 00000000");
    set_input(&r, 0x6401, 2, 0xFFFF);
    EXPECT(&r, MS, "285#3412FFFF");
}

Test(tpdo, bit_30_forbids_requests_and_bit_31_everything)
{
    rig r;
    boot_small(&r);
    start(&r);
    set(&r, 0x1800, 1, 0x40000185);
    ASK(&r, "185#R2", "");
    set(&r, 0x1800, 1, 0x80000185);
    set_input(&r, 0x6000, 1, 1);
    ASK(&r, "185#R2", "");
}

Test(tpdo, type_0_needs_an_event_and_a_sync)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1800, 2, 0);
    start(&r);
    ASK(&r, "080#", "185#0000");
    ASK(&r, "080#", "");
    set_input(&r, 0x6000, 1, 1);
    EXPECT(&r, MS, "");
    ASK(&r, "080#", "185#0100");
}

Test(tpdo, cyclic_types_count_syncs)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1800, 2, 240);
    set(&r, 0x1801, 2, 1);
    start(&r);
    for (unsigned sync = 1; sync <= 480; sync++) {
        ASK(&r, "080#", sync % 240 == 0 ? "185#0000 285#00000000" : "285#00000000");
    }
}

Test(tpdo, type_252_answers_with_the_sample_of_the_last_sync)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1800, 2, 252);
    start(&r);
    set_input(&r, 0x6000, 1, 1);
    EXPECT(&r, MS, "");
    ASK(&r, "080#", "");
    set_input(&r, 0x6000, 1, 2);
    EXPECT(&r, MS, "");
    ASK(&r, "185#R2", "185#0100");
}

Test(tpdo, type_253_answers_with_the_present_value)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1800, 2, 253);
    set(&r, 0x1800, 5, 1);
    start(&r);
    set_input(&r, 0x6000, 1, 1);
    ASK(&r, "080#", "");
    ASK(&r, "185#R2", "185#0100");
}

Test(tpdo, the_event_timer_does_not_drift)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1800, 5, 70);
    r.wire_ns = 300 * US;
    start(&r);
    const uint64_t first_ns = r.last_end_ns;
    const size_t before = r.frames;
    run(&r, 70000 * MS);
    cr_assert_eq(r.frames - before, 1000);
    cr_assert_eq(r.last_end_ns - first_ns, 70000 * MS);
}

Test(tpdo, an_event_restarts_the_timer)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1800, 5, 65535);
    start(&r);
    EXPECT(&r, 1000 * MS, "");
    set_input(&r, 0x6000, 1, 1);
    EXPECT(&r, 65535 * MS, "185#0100");
    EXPECT(&r, MS, "185#0100");
}

Test(tpdo, the_inhibit_time_delays_all_but_the_first_change)
{
    rig r;
    boot_small(&r);
    inhibit(&r, 100);
    set(&r, 0x6423, 0, 1);
    start(&r);
    EXPECT(&r, 20 * MS, "");
    set_input(&r, 0x6000, 1, 1);
    EXPECT(&r, MS, "185#0100");
    set_input(&r, 0x6000, 1, 2);
    set_input(&r, 0x6401, 1, 9);
    ASK(&r, "185#R2", "285#09000000");
    set_input(&r, 0x6000, 1, 3);
    EXPECT(&r, 8 * MS, "");
    EXPECT(&r, 100 * MS, "185#0300");
}

Test(tpdo, the_inhibit_time_counts_from_the_wire)
{
    rig r;
    boot_small(&r);
    inhibit(&r, 100);
    set(&r, 0x1800, 5, 1);
    r.wire_ns = 25 * MS;
    start(&r);
    EXPECT(&r, 25 * MS, "185#0000");
    r.wire_ns = 0;
    EXPECT(&r, 9 * MS, "");
    EXPECT(&r, MS, "185#0000");
}

Test(tpdo, a_new_inhibit_time_ends_the_old_window)
{
    rig r;
    boot_small(&r);
    inhibit(&r, 65535);
    start(&r);
    inhibit(&r, 0);
    set_input(&r, 0x6000, 1, 1);
    EXPECT(&r, MS, "185#0100");
}

Test(tpdo, every_request_of_a_burst_is_answered)
{
    rig r;
    boot_small(&r);
    start(&r);
    const size_t before = r.frames;
    for (unsigned i = 0; i < 20; i++) {
        put(&r, "185#R2");
    }
    run(&r, MS);
    cr_assert_eq(r.frames - before, 20);
}
