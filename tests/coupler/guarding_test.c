#include "tests/coupler/rig.h"

Test(guarding, the_toggle_restarts_after_a_reset)
{
    rig r;
    boot_small(&r);
    ASK(&r, "705#R1", "705#7F");
    ASK(&r, "706#R1", "");
    put(&r, "000#8205");
    EXPECT(&r, 2 * MS, "705#00");
    ASK(&r, "705#R1", "705#7F");
    ASK(&r, "705#R", "705#FF");
}

Test(guarding, life_guarding_arms_trips_and_recovers)
{
    rig r;
    boot_small(&r);
    set(&r, 0x100C, 0, 1000);
    set(&r, 0x100D, 0, 100);
    start(&r);
    EXPECT(&r, 200000 * MS, "");
    put(&r, "205#FFFF");
    put(&r, "705#R1");
    EXPECT(&r, 100000 * MS, "705#05");
    EXPECT(&r, MS, "085#3081 91 01 00 08 00 00");
    cr_assert_eq(output(&r, 0x6200, 1), 0);
    ASK(&r, "705#R1", "085#0000 00 00 00 08 00 00 705#FF");
}

Test(guarding, a_factor_of_zero_ends_life_guarding)
{
    rig r;
    boot_small(&r);
    set(&r, 0x100C, 0, 10);
    set(&r, 0x100D, 0, 2);
    ASK(&r, "705#R1", "705#7F");
    set(&r, 0x100D, 0, 0);
    EXPECT(&r, 1000 * MS, "");
}

Test(guarding, the_heartbeat_takes_precedence)
{
    rig r;
    boot_small(&r);
    set(&r, 0x100C, 0, 10);
    set(&r, 0x100D, 0, 2);
    ASK(&r, "705#R1", "705#7F");
    set(&r, 0x1017, 0, 100);
    ASK(&r, "705#R1", "");
    EXPECT(&r, 100 * MS, "705#7F");
}
