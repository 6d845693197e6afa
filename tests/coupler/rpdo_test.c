#include "tests/coupler/rig.h"

Test(rpdo, data_reaches_the_outputs_in_operational_only)
{
    rig r;
    boot_small(&r);
    ASK(&r, "205#1122", "");
    cr_assert_eq(get(&r, 0x6200, 1), 0);
    start(&r);
    ASK(&r, "205#1122", "");
    ASK(&r, "305#34120080", "");
    cr_assert_eq(output(&r, 0x6200, 2), 0x22);
    cr_assert_eq(output(&r, 0x6411, 2), 0x8000);
    cr_assert_eq(get(&r, 0x6411, 1), 0x1234);
}

Test(rpdo, synchronous_data_waits_for_the_next_sync)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1400, 2, 5);
    start(&r);
    put(&r, "205#1100");
    put(&r, "205#2200");
    cr_assert_eq(output(&r, 0x6200, 1), 0);
    ASK(&r, "080#", "");
    cr_assert_eq(output(&r, 0x6200, 1), 0x22);
    put(&r, "205#3300");
    put(&r, "000#8005");
    start(&r);
    ASK(&r, "080#", "");
    cr_assert_eq(output(&r, 0x6200, 1), 0x22);
}

Test(rpdo, a_short_frame_is_reported_once_and_a_long_one_is_used)
{
    rig r;
    boot_small(&r);
    start(&r);
    ASK(&r, "205#11", "085#0081 91 04 00 06 01 02");
    ASK(&r, "205#", "");
    ASK(&r, "305#00000000", "");
    cr_assert_eq(output(&r, 0x6200, 1), 0);
    ASK(&r, "205#112233", "085#0000 00 00 00 06 00 00");
    cr_assert_eq(output(&r, 0x6200, 1), 0x11);
}

Test(rpdo, the_deadline_arms_at_the_first_frame)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1400, 5, 100);
    start(&r);
    EXPECT(&r, 1000 * MS, "");
    put(&r, "205#FFFF");
    EXPECT(&r, 99 * MS, "");
    put(&r, "205#FFFF");
    EXPECT(&r, 100 * MS, "");
    EXPECT(&r, MS, "085#0081 91 08 00 0A 00 00");
    cr_assert_eq(output(&r, 0x6200, 1), 0);
    ASK(&r, "705#R1", "705#7F");
    ASK(&r, "000#0105", "085#0000 00 00 00 0A 00 00 185#0000");
}
