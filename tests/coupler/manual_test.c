/* The worked examples of the coupler's manual, for node 5. */
#include "tests/coupler/rig.h"

Test(manual, the_mapping_of_chapter_5)
{
    static const struct {
        uint16_t pdo;
        uint8_t count;
        uint32_t first;
    } mappings[] = {
        {0x1600, 5, 0x62000108}, {0x1601, 4, 0x64110110}, {0x1602, 1, 0x29000120},
        {0x1603, 1, 0x2D000130}, {0x1604, 1, 0x31000140}, {0x1605, 1, 0x31000240},
        {0x1606, 1, 0x31000340}, {0x1607, 0, 0},          {0x1A00, 8, 0x60000108},
        {0x1A01, 4, 0x64010110}, {0x1A02, 2, 0x60000908}, {0x1A03, 2, 0x64010510},
        {0x1A04, 2, 0x28000120}, {0x1A05, 1, 0x2C000130}, {0x1A06, 1, 0x30000140},
        {0x1A07, 1, 0x30000240}, {0x1A08, 1, 0x30000340}, {0x1A09, 0, 0},
    };
    rig r;
    boot(&r, "9xKL1408,KL1104,KL1002,5xKL2408,KL3064,KL3002,KL4004,KL5001,KL6001,KL5111,KL6201",
         true);
    for (size_t i = 0; i < sizeof mappings / sizeof mappings[0]; i++) {
        cr_assert_eq(get(&r, mappings[i].pdo, 0), mappings[i].count, "%04X", mappings[i].pdo);
        for (uint8_t entry = 0; entry < mappings[i].count; entry++) {
            cr_assert_eq(get(&r, mappings[i].pdo, entry + 1), mappings[i].first + 0x100U * entry);
        }
    }
    set(&r, 0x5500, 0, 0xFFFF0000);
    set_input(&r, 0x2800, 2, 0x44332211);
    ASK(&r, "000#0105",
        "185#0000000000000000 1C5#000000000000 2C5#0000000000000000 385#0000 "
        "3C5#0000000000000000 4C5#0000000000000000 685#0000000011223344");
    put(&r, "505#010203040506");
    EXPECT(&r, 2 * MS, "1C5#010203040506");
    put(&r, "785#0102030405060708");
    EXPECT(&r, 2 * MS, "2C5#0102030405060708");
    put(&r, "345#1112131415161718");
    EXPECT(&r, 2 * MS, "4C5#1112131415161718");
}

Test(manual, a_register_of_the_coupler_is_read_and_written)
{
    rig r;
    boot_small(&r);
    ASK(&r, "605#23 00 45 00 00 00 03 64", "585#60 00 45 00 00 00 00 00");
    ASK(&r, "605#40 00 45 00 00 00 00 00", "585#43 00 45 00 00 00 03 E4");
    ASK(&r, "605#40 00 45 00 00 00 00 00", "585#43 00 45 00 05 00 03 64");
    ASK(&r, "605#23 00 45 00 07 00 03 E4", "585#80 00 45 00 22 00 01 06");
    ASK(&r, "605#23 00 45 00 FE AF 02 E3", "585#60 00 45 00 00 00 00 00");
    ASK(&r, "605#23 00 45 00 01 00 01 E3", "585#60 00 45 00 00 00 00 00");
    ASK(&r, "605#23 00 45 00 01 01 00 E3", "585#60 00 45 00 00 00 00 00");
    ASK(&r, "605#23 00 45 00 07 00 03 E4", "585#60 00 45 00 00 00 00 00");
    ASK(&r, "605#23 00 45 00 00 00 03 64", "585#60 00 45 00 00 00 00 00");
    EXPECT(&r, MS, "");
    ASK(&r, "605#40 00 45 00 00 00 00 00", "585#43 00 45 00 07 00 03 64");
}

static void expect_feature(rig *r, const char *answer)
{
    ASK(r, "605#23 01 45 05 00 00 20 01", "585#60 01 45 05 00 00 00 00");
    ASK(r, "605#40 01 45 05 00 00 00 00", "585#43 01 45 05 00 00 20 81");
    EXPECT(r, 8 * MS, "");
    ASK(r, "605#40 01 45 05 00 00 00 00", answer);
}

Test(manual, a_register_of_a_terminal_is_read_and_written)
{
    rig r;
    boot(&r, "4xKL1002,KL3202", false);
    ASK(&r, "605#23 01 45 05 35 12 1F 80", "585#60 01 45 05 00 00 00 00");
    ASK(&r, "605#23 01 45 05 06 21 20 81", "585#60 01 45 05 00 00 00 00");
    expect_feature(&r, "585#43 01 45 05 06 01 20 01");
    ASK(&r, "605#23 01 45 05 35 12 1F 81", "585#60 01 45 05 00 00 00 00");
    set(&r, 0x4501, 5, 0x81203106);
    expect_feature(&r, "585#43 01 45 05 06 31 20 01");
    ASK(&r, "605#23 01 45 05 06 21 20 81", "585#60 01 45 05 00 00 00 00");
    expect_feature(&r, "585#43 01 45 05 06 21 20 01");
}

Test(manual, the_pdos_are_activated)
{
    rig r;
    boot(&r, "KL1408,12xKL3064,4xKL4004", false);
    ASK(&r, "605#23 00 55 00 64 00 FF 01", "585#60 00 55 00 00 00 00 00");
    static const uint16_t identifiers[] = {0x285, 0x385, 0x485, 0x685, 0x1C5,
                                           0x2C5, 0x3C5, 0x4C5, 0x5C5, 0x6C5};
    for (uint16_t i = 0; i < 10; i++) {
        cr_assert_eq(get(&r, 0x1801 + i, 1), identifiers[i]);
        cr_assert_eq(get(&r, 0x1801 + i, 3), 100);
    }
    cr_assert_eq(get(&r, 0x1800, 3), 0);
    cr_assert_eq(get(&r, 0x180B, 1), 0x80000000);
    cr_assert_eq(get(&r, 0x1404, 1), 0x785);
    cr_assert_eq(get(&r, 0x1404, 2), 1);
    cr_assert_eq(get(&r, 0x1405, 1), 0x80000000);
    set(&r, 0x1404, 1, 0x80000785);
    set(&r, 0x1404, 1, 0x785);
    ASK(&r, "605#23 00 55 00 00 00 F1 01", "585#80 00 55 00 30 00 09 06");
    start(&r);
    ASK(&r, "605#23 00 55 00 64 00 FF 01", "585#80 00 55 00 22 00 00 08");
}

Test(manual, the_interrupt_mask_hides_a_counter)
{
    rig r;
    boot(&r, "KL1501", false);
    ASK(&r, "605#22 26 61 05 FF 00 00 00", "585#60 26 61 05 00 00 00 00");
    ASK(&r, "605#22 26 61 06 00 FF FF FF", "585#60 26 61 06 00 00 00 00");
    start(&r);
    set_input(&r, 0x2A00, 1, 0x4433221100);
    EXPECT(&r, MS, "");
    set_input(&r, 0x2A00, 1, 0x4433221101);
    EXPECT(&r, MS, "385#01 11 22 33 44");
}

/* The channel follows the manual's bit table, and the last frame its text. */
Test(manual, the_four_emergencies)
{
    rig r;
    boot(&r, "9xKL1002,KL3042", false);
    r.node.can_event(r.node.context, CV_CAN_WARNING, r.now_ns);
    EXPECT(&r, MS, "085#00 81 91 80 00 01 00 00");
    inject(&r, "terminal-error:10:2");
    EXPECT(&r, MS, "085#00 50 91 80 01 10 0A 81");
    r.node.can_event(r.node.context, CV_CAN_ACTIVE, r.now_ns);
    EXPECT(&r, MS, "085#00 00 81 00 01 01 0A 81");
    inject(&r, "terminal-ok:10:2");
    EXPECT(&r, MS, "085#00 00 00 00 00 10 00 00");
}

Test(manual, the_quick_start)
{
    rig r;
    boot_small(&r);
    ASK(&r, "000#01 00", "185#00 00");
    set_input(&r, 0x6000, 2, 0x81);
    set_input(&r, 0x6401, 1, 0x1234);
    EXPECT(&r, MS, "185#00 81");
    ASK(&r, "205#55 AA", "");
    ASK(&r, "305#00 40 FF 7F", "");
    cr_assert(output(&r, 0x6200, 2) == 0xAA && output(&r, 0x6411, 2) == 0x7FFF);
    ASK(&r, "285#R4", "285#34 12 00 00");
    ASK(&r, "605#22 23 64 00 01 00 00 00", "585#60 23 64 00 00 00 00 00");
    set_input(&r, 0x6401, 2, 1);
    EXPECT(&r, MS, "285#34 12 01 00");
    ASK(&r, "705#R1", "705#05");
    ASK(&r, "000#80 00", "");
    ASK(&r, "705#R1", "705#FF");
    ASK(&r, "605#22 17 10 00 64 00 00 00", "585#60 17 10 00 00 00 00 00");
    EXPECT(&r, 200 * MS, "705#7F 705#7F");
}

Test(manual, a_fixed_bit_rate_of_50_kbit)
{
    rig r;
    boot_small(&r);
    set_register(&r, 100, 0, 0x0007);
    set_register(&r, 100, 10, 0x8000);
    cr_assert_eq(r.bitrate, 0);
    switch_on(&r);
    EXPECT(&r, 50 * MS, "705#00");
    cr_assert_eq(r.bitrate, 50000);
}
