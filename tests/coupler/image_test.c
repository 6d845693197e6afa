#include "tests/coupler/rig.h"

Test(image, the_device_type_follows_the_terminals)
{
    rig r;
    boot(&r, "KL1002,KL3002", false);
    cr_assert_eq(get(&r, 0x1000, 0), 0x00050191);
    cr_assert_eq(get(&r, 0x6200, 0), 0);
    boot(&r, "none", false);
    cr_assert_eq(get(&r, 0x1000, 0), 0x00000191);
    ASK(&r, "000#0105", "");
}

Test(image, surplus_digital_data_goes_before_surplus_analog_data)
{
    rig r;
    boot(&r, "9xKL1408,KL1104,KL1002,5xKL2408,KL3064,KL3002,KL4004", false);
    set_input(&r, 0x6000, 10, 0xFF);
    set_input(&r, 0x6401, 6, 0x1234);
    ASK(&r, "000#0105", "185#0000000000000000 385#003F");
    ASK(&r, "285#R8", "285#0000000000000000");
    ASK(&r, "485#R4", "485#00003412");
    cr_assert_eq(get(&r, 0x1600, 0), 5);
    cr_assert_eq(get(&r, 0x1601, 4), 0x64110410);
    cr_assert_eq(get(&r, 0x1402, 1), 0x80000405);
}

Test(image, the_first_pdo_stays_digital)
{
    rig r;
    boot(&r, "KL3002", false);
    cr_assert_eq(get(&r, 0x1800, 1), 0x80000185);
    cr_assert_eq(get(&r, 0x1A01, 1), 0x64010110);
}

Test(image, the_largest_station_fills_all_pdos)
{
    rig r;
    boot(&r, "120xKL1408,15xKL3064,15xKL4004", false);
    cr_assert_eq(get(&r, 0x6000, 0), 120);
    cr_assert_eq(get(&r, 0x1A0F, 8), 0x60007808);
    cr_assert_eq(get(&r, 0x180F, 1), 0x80000000);
    cr_assert_eq(get(&r, 0x160F, 4), 0x64113C10);
}

Test(image, outputs_move_in_operational_and_drop_in_stopped)
{
    rig r;
    boot_small(&r);
    set(&r, 0x6200, 1, 0x55);
    cr_assert_eq(output(&r, 0x6200, 1), 0);
    start(&r);
    put(&r, "000#8005");
    cr_assert_eq(output(&r, 0x6200, 1), 0x55);
    put(&r, "000#0205");
    cr_assert_eq(output(&r, 0x6200, 1), 0);
}

Test(image, loopback_wires_the_channels_that_both_sides_have)
{
    rig r;
    boot(&r, "KL1408,KL2124,KL3002,KL4004", true);
    set(&r, 0x6423, 0, 1);
    set_input(&r, 0x6000, 1, 0x80);
    start(&r);
    ASK(&r, "205#7F", "185#8F");
    cr_assert_eq(output(&r, 0x6200, 1), 0x0F);
    ASK(&r, "305#0100020003000400", "285#01000200");
}

Test(image, only_plugged_channels_can_be_driven_and_probed)
{
    rig r;
    boot_small(&r);
    uint64_t value = 0;
    cr_assert_not(r.node.set_input(r.node.context, 0x6000, 0, 1, r.now_ns));
    cr_assert_not(r.node.set_input(r.node.context, 0x6000, 3, 1, r.now_ns));
    cr_assert_not(r.node.set_input(r.node.context, 0x6200, 1, 1, r.now_ns));
    cr_assert_not(r.node.get_output(r.node.context, 0x6401, 1, &value));
    cr_assert_not(r.node.get_output(r.node.context, 0x1000, 1, &value));
}
