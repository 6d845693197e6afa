#include "tests/coupler/rig.h"

Test(nmt, commands_move_between_all_states)
{
    rig r;
    boot_small(&r);
    ASK(&r, "705#R1", "705#7F");
    ASK(&r, "000#0105", "185#0000");
    ASK(&r, "705#R1", "705#85");
    ASK(&r, "000#0200", "");
    ASK(&r, "705#R1", "705#04");
    ASK(&r, "000#0100", "185#0000");
    ASK(&r, "000#8005", "");
    ASK(&r, "705#R1", "705#FF");
    ASK(&r, "000#0205", "");
    ASK(&r, "000#8000", "");
    ASK(&r, "705#R1", "705#7F");
}

Test(nmt, foreign_and_malformed_commands_change_nothing)
{
    rig r;
    boot_small(&r);
    ASK(&r, "000#0106", "");
    ASK(&r, "000#01", "");
    ASK(&r, "000#010500", "");
    ASK(&r, "000#0305", "");
    ASK(&r, "000#R2", "");
    ASK(&r, "00000000#0105", "");
    ASK(&r, "705#R1", "705#7F");
}

Test(nmt, a_repeated_start_changes_nothing)
{
    rig r;
    boot_small(&r);
    ASK(&r, "000#0105", "185#0000");
    ASK(&r, "000#0105", "");
}

Test(nmt, reset_communication_keeps_the_application)
{
    rig r;
    boot_small(&r);
    set(&r, 0x100C, 0, 100);
    set(&r, 0x6423, 0, 1);
    set(&r, 0x6200, 1, 0x55);
    put(&r, "000#8205");
    EXPECT(&r, 2 * MS, "705#00");
    cr_assert_eq(get(&r, 0x100C, 0), 0);
    cr_assert_eq(get(&r, 0x6423, 0), 1);
    cr_assert_eq(get(&r, 0x6200, 1), 0x55);
}

Test(nmt, reset_node_keeps_only_the_inputs_and_is_deaf_meanwhile)
{
    rig r;
    boot_small(&r);
    set(&r, 0x6423, 0, 1);
    set_input(&r, 0x6000, 1, 7);
    start(&r);
    put(&r, "205#5566");
    put(&r, "000#8105");
    ASK(&r, "605#40 0010 00 00000000", "");
    ASK(&r, "000#0105", "");
    EXPECT(&r, 8 * MS, "705#00");
    cr_assert_eq(get(&r, 0x6423, 0), 0);
    cr_assert_eq(output(&r, 0x6200, 1), 0);
    cr_assert_eq(get(&r, 0x6000, 1), 7);
}

Test(nmt, a_power_cycle_forgets_the_frame_in_the_controller)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1017, 0, 10);
    r.wire_ns = 100 * MS;
    EXPECT(&r, 20 * MS, "");
    r.frame_end_ns = CV_NEVER;
    r.wire_ns = 0;
    r.node.power_on(r.node.context, &r.host, r.now_ns);
    EXPECT(&r, 1000 * MS, "705#00");
}

Test(nmt, stop_withdraws_the_frames_that_wait)
{
    rig r;
    boot_small(&r);
    start(&r);
    set_input(&r, 0x6000, 1, 1);
    put(&r, "605#40 0010 00 00000000");
    put(&r, "205#00");
    put(&r, "000#0205");
    EXPECT(&r, 100 * MS, "");
    ASK(&r, "605#40 0010 00 00000000", "");
    ASK(&r, "185#R2", "");
    ASK(&r, "705#R1", "705#04");
}
