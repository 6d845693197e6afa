#include "tests/coupler/rig.h"

static uint16_t read_register(rig *r, uint8_t slot, uint8_t table, uint8_t number)
{
    const uint16_t index = slot == 0 ? 0x4500 : 0x4501;
    const uint32_t address = (uint32_t)table << 24U | (uint32_t)number << 16U;
    set(r, index, slot, address);
    run(r, 10 * MS);
    const uint32_t answer = get(r, index, slot);
    cr_assert_eq(answer & 0xFFFF0000, address);
    return (uint16_t)answer;
}

Test(registers, table_9_identifies_the_station)
{
    static const uint16_t identifiers[] = {5120, 0x8201, 0x8402, 3042, 0x8403, 0x8801, 6001, 0};
    rig r;
    boot(&r, "KL9110,KL2134,KL3042,KL2212,KL1408,KL6001", false);
    for (uint8_t i = 0; i < 8; i++) {
        cr_assert_eq(read_register(&r, 0, 9, i), identifiers[i]);
    }
    cr_assert_eq(read_register(&r, 3, 1, 8), 3042);
    boot_model(&r, "bk5110", NULL, false);
    cr_assert_eq(read_register(&r, 0, 9, 0), 0x13F6);
    cr_assert_eq(get(&r, 0x1018, 2), 0x113F6);
}

Test(registers, the_fixed_bit_rate_names_one_of_four_registers)
{
    rig r;
    boot_small(&r);
    set_register(&r, 100, 10, 0x8003);
    ASK(&r, "605#23 00 45 00 04 80 0A E4", "585#80 00 45 00 30 00 09 06");
    ASK(&r, "605#23 00 45 00 04 00 0A E4", "585#80 00 45 00 30 00 09 06");
    cr_assert_eq(read_register(&r, 0, 100, 10), 0x8003);
}

Test(registers, the_power_terminal_has_four_blocks_of_three_bytes_each_way)
{
    rig r;
    boot(&r, "KL8001", false);
    cr_assert_eq(read_register(&r, 0, 9, 1), 8001);
    cr_assert_eq(get(&r, 0x2600, 0), 4);
    cr_assert_eq(get(&r, 0x2700, 0), 4);
}

Test(registers, each_refusal_has_its_code)
{
    rig r;
    boot_small(&r);
    ASK(&r, "605#23 00 45 00 00 00 00 07", "585#80 00 45 00 11 00 02 06");
    ASK(&r, "605#23 00 45 00 00 00 13 64", "585#80 00 45 00 10 00 02 06");
    ASK(&r, "605#23 00 45 00 00 00 00 89", "585#80 00 45 00 21 00 06 06");
    ASK(&r, "605#23 01 45 01 00 00 20 00", "585#80 01 45 01 11 00 02 06");
    ASK(&r, "605#23 01 45 05 00 00 20 02", "585#80 01 45 05 11 00 02 06");
    ASK(&r, "605#23 01 45 05 00 00 40 00", "585#80 01 45 05 10 00 02 06");
    set(&r, 0x4501, 5, 0x00200000);
    ASK(&r, "605#23 00 45 00 00 00 00 09", "585#80 00 45 00 21 00 01 06");
    inject(&r, "kbus-break:1");
    EXPECT(&r, 10 * MS, "085#00 50 81 00 02 0F 04 01");
    ASK(&r, "605#23 01 45 05 00 00 20 00", "585#80 01 45 05 47 00 04 05");
}

Test(registers, the_code_counts_only_in_its_order_and_until_a_restart)
{
    rig r;
    boot_small(&r);
    set(&r, 0x4500, 0, 0xE3010001);
    set(&r, 0x4500, 0, 0xE302AFFE);
    set(&r, 0x4500, 0, 0xE3000101);
    ASK(&r, "605#23 00 45 00 07 00 03 E4", "585#80 00 45 00 22 00 01 06");
    set_register(&r, 100, 3, 7);
    RESTART(&r, "705#00");
    ASK(&r, "605#23 00 45 00 07 00 03 E4", "585#80 00 45 00 22 00 01 06");
}

Test(registers, they_outlast_the_node_and_only_the_manufacturers_settings_undo_the_couplers)
{
    rig r;
    boot(&r, "KL3202", false);
    set_register(&r, 100, 3, 7);
    set(&r, 0x4501, 1, 0x801F1235);
    set(&r, 0x4501, 1, 0x80202106);
    set(&r, 0x1011, 1, 0x64616F6C);
    plug_model(&r, "bk5120", "KL3202", false);
    switch_on(&r);
    EXPECT(&r, 50 * MS, "705#00");
    cr_assert_eq(read_register(&r, 0, 100, 3), 7);
    set(&r, 0x1011, 4, 0x64616F6C);
    RESTART(&r, "705#00");
    cr_assert_eq(read_register(&r, 0, 100, 3), 5);
    cr_assert_eq(read_register(&r, 1, 0, 32), 0x2106);
    plug_model(&r, "bk5120", "KL3002", false);
    switch_on(&r);
    EXPECT(&r, 50 * MS, "705#00");
    cr_assert_eq(read_register(&r, 1, 0, 32), 0);
}

static void boot_with(rig *r, const char *terminals, uint8_t table, uint8_t number, uint16_t value)
{
    boot(r, terminals, false);
    set_register(r, table, number, value);
    RESTART(r, "705#00");
}

Test(settings, motorola_format_turns_each_number)
{
    rig r;
    boot_with(&r, "KL3002,KL4002,KL1501", 0, 3, 0x090B);
    set_input(&r, 0x6401, 1, 0x1234);
    set_input(&r, 0x2A00, 1, 0x1122334480);
    ASK(&r, "000#0105", "385#80 11 22 33 44");
    ASK(&r, "285#R4", "285#12 34 00 00");
    ASK(&r, "305#56 78 00 00", "");
    cr_assert_eq(output(&r, 0x6411, 1), 0x5678);
}

Test(settings, word_alignment_makes_the_kl5101_eight_bytes_long)
{
    rig r;
    boot_with(&r, "KL5101", 0, 3, 0x0923);
    cr_assert_eq(get(&r, 0x2C00, 0), 0);
    set_input(&r, 0x3000, 1, 0x665544332211);
    ASK(&r, "000#0105", "385#11 00 22 33 44 00 55 66");
}

Test(settings, full_evaluation_gives_an_analog_channel_three_bytes_each_way)
{
    rig r;
    boot(&r, "KL3064", false);
    set_input(&r, 0x6401, 2, 0x1234);
    set_register(&r, 0, 3, 0x0907);
    RESTART(&r, "705#00");
    cr_assert_eq(get(&r, 0x6401, 0), 0);
    cr_assert_eq(get(&r, 0x1603, 2), 0x27000418);
    ASK(&r, "000#0105", "385#000000 003412 485#000000 000000");
}

Test(settings, diagnostics_can_be_switched_off)
{
    rig r;
    boot(&r, "KL2212", false);
    cr_assert_eq(get(&r, 0x6000, 0), 1);
    boot_with(&r, "KL2212", 0, 2, 0x0004);
    cr_assert_eq(get(&r, 0x6000, 0), 0);
    inject(&r, "terminal-error:1:2");
    EXPECT(&r, MS, "");
}

Test(settings, a_fieldbus_error_has_three_reactions)
{
    static const struct {
        uint16_t description;
        uint8_t at_once, later, restarted;
    } reactions[] = {{0x0803, 0x55, 0, 0x55}, {0x0903, 0, 0, 0}, {0x0A03, 0x55, 0x55, 0x55}};
    for (size_t i = 0; i < 3; i++) {
        rig r;
        boot_with(&r, "KL2408", 0, 3, reactions[i].description);
        set(&r, 0x1400, 5, 10);
        start(&r);
        put(&r, "205#55");
        EXPECT(&r, 11 * MS, "085#00 81 91 08 00 0A 00 00");
        cr_assert(shows(&r, "RUN blinking, CAN-ERR 4 flashes"));
        cr_assert_eq(output(&r, 0x6200, 1), reactions[i].at_once);
        run(&r, 100 * MS);
        cr_assert_eq(output(&r, 0x6200, 1), reactions[i].later);
        start(&r);
        cr_assert_eq(output(&r, 0x6200, 1), reactions[i].restarted);
    }
}

Test(settings, a_kbus_error_can_send_zeros_first)
{
    rig r;
    boot_with(&r, "KL1408", 0, 3, 0x0503);
    set_input(&r, 0x6000, 1, 0x55);
    start(&r);
    r.wire_ns = 5 * MS;
    inject(&r, "kbus-break:0");
    EXPECT(&r, 20 * MS, "185#00 085#00 50 81 00 02 0F 04 00");
}

Test(settings, auto_reset_ends_a_kbus_error_once_its_cause_is_gone)
{
    rig r;
    boot_with(&r, "KL1408", 0, 2, 0x0007);
    inject(&r, "kbus-error:3:0");
    EXPECT(&r, 950 * MS, "085#00 50 81 00 02 0F 03 00");
    inject(&r, "kbus-ok");
    EXPECT(&r, 100 * MS, "085#00 00 00 00 00 0F 00 00");
    ASK(&r, "000#0105", "185#00");
}

Test(settings, a_fixed_node_id_and_auto_start)
{
    rig r;
    boot(&r, "KL1408", false);
    set_register(&r, 100, 9, 0x8040);
    RESTART(&r, "705#00");
    set_register(&r, 100, 5, 0x8101);
    RESTART(&r, "740#00 1C0#00");
}

Test(settings, auto_baud_tries_each_rate_and_only_after_power_on)
{
    rig r = {0};
    plug_model(&r, "bk5150", NULL, false);
    switch_on(&r);
    EXPECT(&r, 1000 * MS, "");
    cr_assert(shows(&r, "RUN flickering, CAN-ERR flickering"));
    static const uint32_t kbit[] = {1000, 800, 500, 400, 250, 125, 100, 50, 20, 10, 1000, 800};
    for (size_t i = 0; i < 12; i++) {
        cr_assert_eq(r.bitrate, kbit[i] * 1000);
        r.node.can_event(r.node.context, CV_CAN_RECEIVE_ERROR, r.now_ns);
    }
    put(&r, "080#");
    EXPECT(&r, 50 * MS, "705#00");
    RESTART(&r, "705#00");
    cr_assert_eq(r.bitrate, 500000);
}
