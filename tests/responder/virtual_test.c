/* Several nodes behind one controller. */
#include "tests/responder/device.h"

static device d;

static void clean_up(void)
{
    dismantle(&d);
}

TestSuite(virtual_nodes, .fini = clean_up);

Test(virtual_nodes, boot_together_with_the_lowest_identifier_first)
{
    rig *r = build(&d, "virtual=12+2", false);
    r->wire_ns = 200 * US;
    EXPECT(r, 51 * MS, "702#00 705#00 70C#00");
}

Test(virtual_nodes, each_has_its_own_state_and_dictionary)
{
    rig *r = build(&d, "virtual=11+12 tpdo1=u8 11.tpdo1=i16 12.tpdo2=u32", false);
    EXPECT(r, 50 * MS, "705#00 70B#00 70C#00");
    ASK(r, "000#010B", "18B#0000");
    ASK(r, "000#020C", "");
    ASK(r, "705#R1", "705#7F");
    ASK(r, "70B#R1", "70B#05");
    ASK(r, "70C#R1", "70C#04");
    ASK(r, "60B#40001A0100000000", "58B#43 001A 01 10010320");
    ASK(r, "605#4003200100000000", "585#80 0320 01 00000206");
    ASK(r, "60B#2B17100064000000", "58B#60 1710 00 00000000");
    put(r, "000#8105");
    EXPECT(r, 100 * MS, "705#00 70B#05");
}

Test(virtual_nodes, segmented_transfers_interleave)
{
    rig *r = build_and_start(&d, "virtual=11", false);
    ASK(r, "605#4008100000000000", "585#41 0810 00 0B000000");
    ASK(r, "60B#4008100000000000", "58B#41 0810 00 0B000000");
    ASK(r, "605#6000000000000000", "585#00 4358323530302D");
    ASK(r, "60B#6000000000000000", "58B#00 4358323530302D");
    ASK(r, "605#7000000000000000", "585#17 42353130000000");
}

Test(virtual_nodes, all_hear_a_foreign_frame)
{
    rig *r = build_and_start(&d, "virtual=11 11.rpdo1.id=0x205", true);
    ASK(r, "205#01020304", "185#01020304 18B#01020304");
}

Test(virtual_nodes, none_hears_another)
{
    rig *r = build_and_start(&d, "virtual=11", false);
    set(r, 0x1400, 1, 0x80000205);
    set(r, 0x1400, 1, 0x18B);
    cv_node found;
    cr_assert(d.built_in.table->virtual_node_at(d.built_in.state, 0, &found) == 11);
    cr_assert(found.set_input(found.context, 0x2005, 1, 7, r->now_ns));
    EXPECT(r, MS, "18B#07000000");
    cr_assert_eq(output(r, 0x2105, 1), 0);
    put(r, "18B#07000000");
    cr_assert_eq(output(r, 0x2105, 1), 7);
}

Test(virtual_nodes, a_stopped_node_withdraws_what_waits_for_the_controller)
{
    rig *r = build(&d, "virtual=11+12", false);
    EXPECT(r, 50 * MS, "705#00 70B#00 70C#00");
    r->wire_ns = 300 * US;
    put(r, "000#0100");
    run(r, 200 * US);
    put(r, "000#020B");
    EXPECT(r, 2 * MS, "185#00000000 18C#00000000 285#0000000000000000 28C#0000000000000000");
}

Test(virtual_nodes, a_full_controller_loses_nothing)
{
    rig *r = build(&d, "virtual=11+2", false);
    r->refuses = true;
    EXPECT(r, 60 * MS, "");
    r->refuses = false;
    EXPECT(r, 2 * MS, "702#00 705#00 70B#00");
}

Test(virtual_nodes, share_the_power_switch)
{
    rig *r = build_and_start(&d, "virtual=11", false);
    r->wire_ns = 5 * MS;
    ASK(r, "70B#R1", "");
    r->wire_ns = 0;
    switch_on(r);
    EXPECT(r, 50 * MS, "705#00 70B#00");
    ASK(r, "70B#R1", "70B#7F");
}

Test(virtual_nodes, share_a_bus_off)
{
    rig *r = build_and_start(&d, "virtual=11", false);
    r->node.can_event(r->node.context, CV_CAN_BUS_OFF, r->now_ns);
    EXPECT(r, MS, "085#0081 91 40 00 02 0000 08B#0081 91 40 00 02 0000");
    r->node.can_event(r->node.context, CV_CAN_ACTIVE, r->now_ns);
    EXPECT(r, MS, "085#0000 00 00 00 02 0000 08B#0000 00 00 00 02 0000");
    ASK(r, "70B#R1", "70B#7F");
}
