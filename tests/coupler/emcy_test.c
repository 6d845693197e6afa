#include "tests/coupler/rig.h"

Test(emcy, the_bit_field_shows_every_present_fault)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1400, 2, 1);
    set(&r, 0x1006, 0, 1000);
    start(&r);
    ASK(&r, "205#", "085#0081 91 04 00 06 00 02");
    put(&r, "080#");
    EXPECT(&r, 2 * MS, "085#0081 91 06 00 07 00 00");
    ASK(&r, "080#", "085#0000 91 04 00 07 00 00");
    cr_assert_eq(get(&r, 0x1001, 0), 0x91);
    cr_assert_eq(get(&r, 0x1003, 0), 2);
    cr_assert_eq(get(&r, 0x1003, 1), 0x00078100);
    cr_assert_eq(get(&r, 0x1003, 2), 0x00068100);
    ASK(&r, "000#0105", "085#0000 00 00 00 06 00 00 185#0000");
    cr_assert_eq(get(&r, 0x1001, 0), 0);
}

Test(emcy, the_history_holds_ten_and_only_zero_clears_it)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1014, 0, 0x80000085);
    start(&r);
    for (unsigned i = 0; i < 12; i++) {
        ASK(&r, "205#", "");
        ASK(&r, "205#0000", "");
    }
    ASK(&r, "605#2F 0310 00 01000000", "585#80 0310 00 30000906");
    cr_assert_eq(get(&r, 0x1003, 0), 10);
    cr_assert_eq(get(&r, 0x1003, 10), 0x00068100);
    set(&r, 0x1003, 0, 0);
    ASK(&r, "605#40 0310 01 00000000", "585#80 0310 01 11000906");
}

Test(emcy, the_identifier_moves_only_while_invalid)
{
    rig r;
    boot_small(&r);
    ASK(&r, "605#23 1410 00 86000000", "585#80 1410 00 30000906");
    set(&r, 0x1014, 0, 0x80000085);
    ASK(&r, "605#23 1410 00 01000000", "585#80 1410 00 30000906");
    set(&r, 0x1014, 0, 0xFF);
    start(&r);
    ASK(&r, "205#", "0FF#0081 91 04 00 06 00 02");
}

Test(emcy, a_fault_in_stopped_is_only_recorded)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1016, 1, 0x0001000A);
    put(&r, "701#05");
    put(&r, "000#0205");
    EXPECT(&r, 100 * MS, "");
    ASK(&r, "705#R1", "705#04");
    ASK(&r, "000#8005", "");
    cr_assert_eq(get(&r, 0x1003, 1), 0x00088130);
}
