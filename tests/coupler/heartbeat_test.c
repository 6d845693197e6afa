#include "tests/coupler/rig.h"

Test(heartbeat, the_producer_does_not_drift)
{
    rig r;
    boot_small(&r);
    const uint64_t written_ns = r.now_ns;
    set(&r, 0x1017, 0, 1500);
    r.wire_ns = 200 * US;
    run(&r, 150000 * MS);
    cr_assert_eq(r.last_end_ns, written_ns + 150000 * MS + r.wire_ns);
}

Test(heartbeat, the_producer_tells_the_state_until_it_is_off)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1017, 0, 100);
    start(&r);
    EXPECT(&r, 100 * MS, "705#05");
    put(&r, "000#0205");
    EXPECT(&r, 100 * MS, "705#04");
    put(&r, "000#8005");
    set(&r, 0x1017, 0, 0);
    EXPECT(&r, 1000 * MS, "");
}

Test(heartbeat, the_consumer_arms_at_the_first_heartbeat)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1016, 1, 0x007F0064);
    start(&r);
    put(&r, "77F#00");
    put(&r, "77E#05");
    EXPECT(&r, 1000 * MS, "");
    for (unsigned round = 0; round < 2; round++) {
        put(&r, "77F#05");
        EXPECT(&r, 50 * MS, round == 0 ? "" : "085#0000 00 00 00 08 00 00");
        put(&r, "77E#05");
        EXPECT(&r, 50 * MS, "");
        EXPECT(&r, MS, "085#3081 91 01 00 08 00 00");
    }
    ASK(&r, "705#R1", "705#7F");
}

Test(heartbeat, a_jammed_bus_keeps_the_boot_up_and_one_heartbeat)
{
    rig r;
    boot_small(&r);
    r.refuses = true;
    put(&r, "000#8205");
    EXPECT(&r, 5 * MS, "");
    put(&r, "605#2B 1710 00 64000000");
    EXPECT(&r, 550 * MS, "");
    r.refuses = false;
    EXPECT(&r, 2 * MS, "585#60 1710 00 00000000 705#00 705#7F");
}
