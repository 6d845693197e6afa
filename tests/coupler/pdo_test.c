#include "tests/coupler/rig.h"

Test(pdo, remapping_in_the_proper_order)
{
    rig r;
    boot_small(&r);
    set(&r, 0x1800, 1, 0x80000185);
    set(&r, 0x1A00, 0, 0);
    set(&r, 0x1A00, 1, 0x64010210);
    set(&r, 0x1A00, 2, 0x60000208);
    set(&r, 0x1A00, 0, 2);
    set(&r, 0x1800, 1, 0x1C5);
    set_input(&r, 0x6401, 2, 0xBEEF);
    set_input(&r, 0x6000, 2, 0x42);
    ASK(&r, "000#0105", "1C5#EFBE42");
    ASK(&r, "185#R2", "");
}

Test(pdo, remapping_out_of_order_is_refused)
{
    rig r;
    boot_small(&r);
    ASK(&r, "605#2F 001A 00 00000000", "585#80 001A 00 00000106");
    set(&r, 0x1800, 1, 0x80000185);
    ASK(&r, "605#23 001A 01 08020060", "585#80 001A 01 00000106");
    cr_assert_eq(get(&r, 0x1A00, 1), 0x60000108);
}

Test(pdo, only_fitting_entries_can_be_mapped)
{
    rig r;
    boot_small(&r);
    ASK(&r, "605#23 041A 01 08010062", "585#80 041A 01 41000406");
    ASK(&r, "605#23 0416 01 08010060", "585#80 0416 01 41000406");
    ASK(&r, "605#23 041A 01 20000010", "585#80 041A 01 41000406");
    ASK(&r, "605#23 041A 01 10010060", "585#80 041A 01 41000406");
    ASK(&r, "605#23 041A 01 08030060", "585#80 041A 01 41000406");
    ASK(&r, "605#23 0416 01 08000500", "585#80 0416 01 00000206");
    ASK(&r, "605#2F 041A 00 01000000", "585#80 041A 00 00000206");
    cr_assert_eq(get(&r, 0x1A04, 1), 0);
}

Test(pdo, a_mapping_holds_64_bits)
{
    rig r;
    boot_small(&r);
    for (uint8_t sub = 1; sub <= 8; sub++) {
        set(&r, 0x1A0F, sub, 0x64010110);
    }
    set(&r, 0x1A0F, 0, 4);
    ASK(&r, "605#2F 0F1A 00 05000000", "585#80 0F1A 00 42000406");
    ASK(&r, "605#2F 0F1A 00 09000000", "585#80 0F1A 00 42000406");
    cr_assert_eq(get(&r, 0x1A0F, 0), 4);
}

Test(pdo, an_identifier_moves_only_while_invalid)
{
    rig r;
    boot_small(&r);
    ASK(&r, "605#23 0018 01 86010000", "585#80 0018 01 30000906");
    ASK(&r, "605#23 0418 01 86010020", "585#80 0418 01 30000906");
    set(&r, 0x1800, 1, 0x40000185);
    set(&r, 0x1800, 1, 0x80000000);
    set(&r, 0x1800, 1, 0x186);
}

Test(pdo, exactly_the_797_restricted_identifiers_are_refused)
{
    rig r;
    boot_small(&r);
    unsigned refused = 0;
    for (unsigned id = 0; id < 0x800; id++) {
        put_frame(&r, &(cv_frame){0x605, 0, 8, {0x23, 0x00, 0x14, 1, 0, 0, 0, 0x80}});
        put_frame(
            &r, &(cv_frame){0x605, 0, 8, {0x23, 0x00, 0x14, 1, (uint8_t)id, (uint8_t)(id >> 8U)}});
        run(&r, MS);
        refused += r.frame.data[0] == 0x80;
    }
    cr_assert_eq(refused, 797);
}

Test(pdo, reserved_transmission_types_are_refused)
{
    rig r;
    boot_small(&r);
    ASK(&r, "605#2F 0018 02 F1000000", "585#80 0018 02 30000906");
    ASK(&r, "605#2F 0018 02 FB000000", "585#80 0018 02 30000906");
    ASK(&r, "605#2F 0014 02 FD000000", "585#80 0014 02 30000906");
    cr_assert_eq(get(&r, 0x1800, 2), 255);
    set(&r, 0x1800, 2, 240);
    set(&r, 0x1400, 2, 254);
}

Test(pdo, the_inhibit_time_changes_only_while_invalid)
{
    rig r;
    boot_small(&r);
    ASK(&r, "605#2B 0018 03 0A000000", "585#80 0018 03 30000906");
    set(&r, 0x1800, 3, 0);
}
