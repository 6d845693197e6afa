#include "tests/stack/bench.h"

#define SAM 0xFE
#define DAM 0xFF

/* Makes the first PDO of a direction, whose communication parameter is `index`, an MPDO. */
static void multiplex(rig *r, uint16_t index, uint8_t mode)
{
    const uint32_t cob_id = get(r, index, 1);
    set(r, index, 1, cob_id | 0x80000000U);
    set(r, (uint16_t)(index + 0x200), 0, mode);
    set(r, index, 1, cob_id);
}

/* 6000h:03 and :04 of node 9 go to 6200h:01 and :02. */
static void dispatch_two_bytes(rig *r)
{
    ASK(r, "605#21 D01F 01 08000000", "585#60 D01F 01 00000000");
    ASK(r, "605#00 09 03 0060 01 0062", "585#20 00000000000000");
    ASK(r, "605#1D 02 000000000000", "585#30 00000000000000");
}

Test(mpdo, a_destination_is_this_node_or_all)
{
    rig b;
    rig *r = boot_cia401(&b);
    multiplex(r, 0x1400, DAM);
    ASK(r, "205#85 0062 01 11000000", "");
    cr_expect_eq(output(r, 0x6200, 1), 0);
    start(r);
    ASK(r, "205#85 0062 01 22FFFFFF", "");
    ASK(r, "205#80 1164 02 34120000", "");
    ASK(r, "205#86 0062 01 33000000", "");
    ASK(r, "205#05 0062 01 44000000", "");
    cr_expect_eq(output(r, 0x6200, 1), 0x22);
    cr_expect_eq(output(r, 0x6200, 2), 0);
    cr_expect_eq(output(r, 0x6411, 2), 0x1234);
}

Test(mpdo, what_cannot_be_delivered_is_an_error_until_something_is)
{
    static const char *const frames[][2] = {
        {"205#85 0070 01 01000000", "085#3082 11 0070000000"}, /* absent */
        {"205#85 1710 00 01000000", "085#3082 11 1710000000"}, /* not mappable */
        {"205#85 3220 00 01000000", "085#3082 11 3220000000"}, /* of eight bytes */
        {"205#85 0062 01 01", "085#1082 11 0508000000"},
    };
    rig b;
    rig *r = boot_cia401(&b);
    multiplex(r, 0x1400, DAM);
    start(r);
    for (size_t i = 0; i < 4; i++) {
        ASK(r, frames[i][0], frames[i][1]);
        ASK(r, "205#85 0062 01 00000000", "085#0000 00 0000000000");
    }
}

Test(mpdo, a_stored_dispatching_list_comes_back_with_its_mode)
{
    rig b;
    rig *r = boot_cia401(&b);
    multiplex(r, 0x1400, SAM);
    dispatch_two_bytes(r);
    set(r, 0x1010, 1, SAVE);
    reset_node(r);
    cr_expect_eq(get(r, 0x1600, 0), SAM);
    start(r);
    ASK(r, "205#09 0060 03 11000000", "");
    ASK(r, "205#09 0060 04 22000000", "");
    ASK(r, "205#09 0060 02 33000000", "");
    ASK(r, "205#08 0060 03 44000000", "");
    cr_expect_eq(output(r, 0x6200, 1), 0x11);
    cr_expect_eq(output(r, 0x6200, 2), 0x22);
}

Test(mpdo, scanned_entries_wait_for_the_inhibit_time_in_turn)
{
    rig b;
    rig *r = boot_cia401(&b);
    set(r, 0x1800, 1, 0x80000185);
    set(r, 0x1800, 3, 100);
    set(r, 0x1800, 5, 3);
    set(r, 0x1800, 1, 0x185);
    multiplex(r, 0x1800, SAM);
    set(r, 0x1FA0, 4, 0x02600001);
    start(r);
    set_input(r, 0x6000, 1, 1);
    EXPECT(r, MS, "185#05 0060 01 01000000");
    set_input(r, 0x6000, 2, 2);
    set_input(r, 0x6000, 1, 3);
    set_input(r, 0x6000, 2, 4);
    EXPECT(r, 8 * MS, "");
    EXPECT(r, 10 * MS, "185#05 0060 02 04000000");
    EXPECT(r, 5 * MS, "185#05 0060 01 03000000");
    set_input(r, 0x6000, 1, 5);
    put(r, "000#8005");
    EXPECT(r, 50 * MS, "");
}

Test(mpdo, one_tpdo_is_a_source_and_any_has_a_destination)
{
    rig b;
    rig *r = boot_cia401(&b);
    set(r, 0x1A04, 0, SAM);
    ASK(r, "605#2F 051A 00 FE000000", "585#80 051A 00 42000406");
    ASK(r, "605#2F 051A 00 FF000000", "585#80 051A 00 42000406");
    multiplex(r, 0x1800, DAM);
    start(r);
    set_input(r, 0x6000, 2, 1);
    set_input(r, 0x6000, 1, 7);
    EXPECT(r, MS, "185#80 0060 01 07000000");
    ASK(r, "185#R8", "");
}

Test(mpdo, the_beckhoff_coupler_has_none)
{
    rig r;
    boot_small(&r);
    ASK(&r, "605#2F 051A 00 FE000000", "585#80 051A 00 42000406");
}
