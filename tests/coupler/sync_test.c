#include "tests/coupler/rig.h"

Test(sync, the_watchdog_trips_after_one_and_a_half_periods)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1006, 0, 4000000);
    set(&r, 0x1400, 2, 1);
    put(&r, "080#");
    start(&r);
    EXPECT(&r, 10000 * MS, "");
    put(&r, "205#FFFF");
    put(&r, "080#");
    EXPECT(&r, 5999 * MS, "");
    put(&r, "080#");
    EXPECT(&r, 6000 * MS, "");
    EXPECT(&r, MS, "085#0081 91 02 00 07 00 00");
    cr_assert_eq(output(&r, 0x6200, 1), 0);
    ASK(&r, "705#R1", "705#7F");
    ASK(&r, "080#", "085#0000 00 00 00 07 00 00");
}

Test(sync, the_watchdog_is_off_at_zero_and_outside_operational)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1006, 0, 10000);
    set(&r, 0x1400, 2, 1);
    start(&r);
    put(&r, "080#");
    put(&r, "000#8005");
    EXPECT(&r, 1000 * MS, "");
    start(&r);
    put(&r, "080#");
    set(&r, 0x1006, 0, 0);
    put(&r, "080#");
    EXPECT(&r, 1000 * MS, "");
    ASK(&r, "705#R1", "705#05");
}

Test(sync, the_watchdog_needs_a_valid_synchronous_pdo)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1006, 0, 10000);
    set(&r, 0x1805, 2, 1);
    start(&r);
    put(&r, "080#");
    EXPECT(&r, 1000 * MS, "");
    set(&r, 0x1800, 2, 240);
    put(&r, "080#");
    EXPECT(&r, 16 * MS, "085#0081 91 02 00 07 00 00");
}

Test(sync, the_period_ends_at_65535_ms)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1006, 0, 65535000);
    ASK(&r, "605#23 0610 00 19FCE703", "585#80 0610 00 31000906");
    cr_assert_eq(get(&r, 0x1006, 0), 65535000);
}

Test(sync, the_identifier_can_move_but_the_node_never_produces)
{
    rig r;
    boot_small(&r);
    cr_assert_eq(get(&r, 0x1005, 0), 0x80000080);
    ASK(&r, "605#23 0510 00 80000040", "585#80 0510 00 30000906");
    ASK(&r, "605#23 0510 00 01070080", "585#80 0510 00 30000906");
    set(&r, 0x1005, 0, 0x100);
    set(&r, 0x1800, 2, 1);
    start(&r);
    ASK(&r, "080#", "");
    ASK(&r, "100#R", "");
    ASK(&r, "100#", "185#0000");
}
