#include "tests/coupler/rig.h"

/* One byte each way, so a cycle takes 258 us. */
static void boot_synchronous(rig *r, uint32_t period_us)
{
    boot(r, "KL1408,KL2408", false);
    set(r, 0x1400, 2, 1);
    set(r, 0x1800, 2, 1);
    set(r, 0x1006, 0, period_us);
    start(r);
}

Test(kbus, a_free_cycle_carries_an_input_at_its_end)
{
    rig r;
    boot(&r, "KL1408,KL2408", false);
    start(&r);
    run(&r, 258 * US - r.now_ns % (258 * US));
    set_input(&r, 0x6000, 1, 1);
    EXPECT(&r, 357 * US, "");
    EXPECT(&r, US, "185#01");
    set_input(&r, 0x6000, 1, 3);
    set_input(&r, 0x6000, 1, 1);
    EXPECT(&r, MS, "");
}

Test(kbus, a_synchronised_cycle_starts_at_the_sync)
{
    rig r;
    boot_synchronous(&r, 89999);
    set_input(&r, 0x6000, 1, 1);
    ASK(&r, "205#55", "");
    cr_assert_eq(get(&r, 0x6000, 1), 0);
    put(&r, "080#");
    cr_assert_eq(output(&r, 0x6200, 1), 0x55);
    EXPECT(&r, 357 * US, "");
    EXPECT(&r, US, "185#01");
}

Test(kbus, from_90_ms_on_it_runs_freely)
{
    rig r;
    boot_synchronous(&r, 90000);
    set_input(&r, 0x6000, 1, 1);
    EXPECT(&r, MS, "");
    cr_assert_eq(get(&r, 0x6000, 1), 1);
    put(&r, "080#");
    EXPECT(&r, 100 * US, "185#01");
}

Test(kbus, a_sync_within_the_cycle_is_reported_for_ten_seconds)
{
    rig r;
    boot_synchronous(&r, 10000);
    put(&r, "080#");
    run(&r, 200 * US);
    ASK(&r, "080#", "085#00 81 91 20 00 0B 00 00 185#00");
    cr_assert(shows(&r, "RUN on, CAN-ERR off, TX-OVERFLOW blinking"));
    put(&r, "000#8005");
    EXPECT(&r, 9998 * MS, "");
    EXPECT(&r, 2 * MS, "085#00 00 00 00 00 0B 00 00");
}

static void expect_analog(rig *r, uint16_t value, const char *frames)
{
    set_input(r, 0x6401, 2, value);
    EXPECT(r, MS, frames);
}

Test(events, limits_are_signed_and_override_the_mask)
{
    rig r;
    boot_small(&r);
    set(&r, 0x6126, 3, 0);
    set(&r, 0x6424, 2, 0x0100);
    set(&r, 0x6425, 2, 0xFF00);
    start(&r);
    expect_analog(&r, 0x0200, "");
    set(&r, 0x6423, 0, 1);
    expect_analog(&r, 0x00FF, "");
    expect_analog(&r, 0x0100, "285#0000 0001");
    expect_analog(&r, 0xFF00, "");
    expect_analog(&r, 0xFEFF, "285#0000 FFFE");
}

Test(events, the_delta_counts_from_the_last_transmission)
{
    rig r;
    boot_small(&r);
    set(&r, 0x6423, 0, 1);
    set(&r, 0x6426, 2, 10);
    start(&r);
    expect_analog(&r, 6, "");
    expect_analog(&r, 10, "");
    expect_analog(&r, 11, "285#0000 0B00");
    expect_analog(&r, 1, "");
    expect_analog(&r, 0, "285#0000 0000");
}

Test(events, the_digital_data_is_also_at_2000h_and_2100h)
{
    rig r;
    boot(&r, "KL1408,KL2408", true);
    set(&r, 0x1800, 1, 0x80000185);
    set(&r, 0x1A00, 0, 0);
    set(&r, 0x1A00, 1, 0x20000108);
    set(&r, 0x1A00, 0, 1);
    set(&r, 0x1800, 1, 0x185);
    start(&r);
    put(&r, "605#2F 00 21 01 55 00 00 00");
    run(&r, MS);
    r.heard[0] = '\0';
    cr_assert_eq(get(&r, 0x6200, 1), 0x55);
    ASK(&r, "205#66", "185#66");
}
