#include <string.h>

#include "coupler/base/crc.h"
#include "coupler/base/numbers.h"
#include "coupler/stack/stack.h"
#include "tests/stack/bench.h"

static void seal(rig *b, size_t size)
{
    cpl_pack(&b->stored[size], 4, cpl_crc32(b->stored, size));
    b->stored_size = size + 4;
}

Test(store, each_group_is_stored_and_restored_by_itself)
{
    rig b;
    rig *r = boot_cia401(&b);
    set(r, 0x100C, 0, 77);
    set(r, 0x6002, 1, 0x0F);
    ASK(r, "605#2B 0020 00 41420000", "585#60 0020 00 00000000");
    ASK(r, "605#23 1010 01 73617666", "585#80 1010 01 20000008");
    set(r, 0x1010, 1, SAVE);
    set(r, 0x100C, 0, 78);
    set(r, 0x6002, 1, 0xF0);
    set(r, 0x1010, 3, SAVE);
    reset_node(r);
    cr_assert_eq(get(r, 0x100C, 0), 77);
    cr_assert_eq(get(r, 0x6000, 1), 0xF0);
    set(r, 0x1011, 2, LOAD);
    cr_assert_eq(get(r, 0x100C, 0), 77);
    reset_node(r);
    cr_assert_eq(get(r, 0x100C, 0), 0);
    cr_assert_eq(get(r, 0x6002, 1), 0xF0);
    cr_assert_eq(get(r, 0x2000, 0), 0x4241);
    set(r, 0x1011, 1, LOAD);
    reset_node(r);
    cr_assert_eq(get(r, 0x6002, 1), 0);
}

Test(store, stored_services_run_after_the_boot_up)
{
    rig b;
    rig *r = boot_cia401(&b);
    set(r, 0x1019, 0, 2);
    set(r, 0x1006, 0, 30000);
    set(r, 0x1005, 0, 0x40000080);
    set(r, 0x1017, 0, 50);
    set(r, 0x1F80, 0, 0x08);
    set(r, 0x1010, 2, SAVE);
    switch_on(&b);
    EXPECT(r, 105 * MS,
           "705#00 185#0000 285#0000000000000000 385#0000000000000000 080#01 705#05 080#02 080#01");
}

Test(store, the_configuration_date_lasts_until_a_parameter_is_written)
{
    rig b;
    rig *r = boot_cia401(&b);
    set(r, 0x1020, 1, 15000);
    set(r, 0x1020, 2, 1234);
    set(r, 0x1010, 1, SAVE);
    reset_node(r);
    set(r, 0x6200, 1, 1);
    cr_assert_eq(get(r, 0x1020, 1), 15000);
    set(r, 0x100C, 0, 1);
    cr_assert_eq(get(r, 0x1020, 1), 0);
}

Test(store, a_mapping_of_unplugged_channels_switches_its_pdo_off)
{
    rig b;
    rig *r = boot_cia401(&b);
    set(r, 0x1010, 1, SAVE);
    plug_model(&b, "cia401", "KL1408,KL3064", false);
    switch_on(&b);
    EXPECT(r, 10 * MS, "705#00");
    cr_assert_eq(get(r, 0x1800, 1), 0x80000185);
    cr_assert_eq(get(r, 0x1801, 1), 0x285);
}

Test(store, an_image_of_version_1_is_read_and_its_unknown_records_are_kept)
{
    static const char image[] = "CVNV\1\0"
                                "\1\0\0\0\11\0CiA401-IO"
                                "\77\0\0\0\5\0later"
                                "\2\x0C\x10\0\2\0\x34\x12";
    rig b;
    rig *r = boot_cia401(&b);
    memcpy(b.stored, image, sizeof image);
    seal(&b, sizeof image - 1);
    reset_node(r);
    cr_assert_eq(get(r, 0x100C, 0), 0x1234);
    set(r, 0x1010, 1, SAVE);
    cr_assert_not_null(memmem(b.stored, b.stored_size, "later", 5));
}

Test(store, every_flipped_bit_and_every_cut_is_noticed)
{
    rig b;
    rig *r = boot_cia401(&b);
    set(r, 0x1010, 3, SAVE);
    cr_assert(cpl_store_examine(b.stored, b.stored_size, NULL) == CPL_STORE_VALID);
    size_t accepted = 0;
    for (size_t i = 0; i < b.stored_size; i++) {
        b.stored[i] ^= (uint8_t)(1U << (i % 8));
        accepted += cpl_store_examine(b.stored, b.stored_size, NULL) == CPL_STORE_VALID;
        b.stored[i] ^= (uint8_t)(1U << (i % 8));
        accepted += i > 0 && cpl_store_examine(b.stored, i, NULL) == CPL_STORE_VALID;
    }
    cr_assert_eq(accepted, 0);
    b.stored_size--;
    switch_on(&b);
    EXPECT(r, 11 * MS, "705#00 085#0063 01 0200000000");
    ASK(r, "605#23 1010 01 73617665", "085#0000 00 0000000000 585#60 1010 01 00000000");
}

Test(store, a_newer_or_foreign_image_is_not_replaced)
{
    rig b;
    rig *r = boot_cia401(&b);
    set(r, 0x1010, 1, SAVE);
    b.stored[4] = 2;
    seal(&b, b.stored_size - 4);
    cr_assert_eq(cpl_store_examine(b.stored, b.stored_size, NULL), CPL_STORE_NEWER);
    ASK(r, "605#23 1010 01 73617665", "585#80 1010 01 00000606");
    b.stored[4] = 1;
    b.stored[12] = 'X';
    seal(&b, b.stored_size - 4);
    switch_on(&b);
    EXPECT(r, 11 * MS, "705#00 085#0063 01 0400000000");
    ASK(r, "605#23 1110 01 6C6F6164", "585#80 1110 01 00000606");
}

Test(store, failing_or_absent_memory_is_a_hardware_error)
{
    rig b;
    rig *r = boot_cia401(&b);
    b.store_fails = true;
    ASK(r, "605#23 1010 01 73617665", "585#80 1010 01 00000606");
    b.store_fails = false;
    r->host.size = offsetof(cv_node_host, load);
    ASK(r, "605#23 1010 01 73617665", "585#80 1010 01 00000606");
}

static void save_blob(const cpl_stack *stack, cpl_store_image *image, unsigned groups)
{
    (void)stack;
    if ((groups & CPL_GROUP_MANUFACTURER) != 0) {
        cpl_store_append(image,
                         &(cpl_record){CPL_RECORD_BLOB, 0x4500, 0, 1, (const uint8_t *)"\x2A"});
    }
}

static void load_blob(cpl_stack *stack, const cpl_store_image *image)
{
    cpl_record record = {.tag = CPL_RECORD_BLOB, .index = 0x4500};
    ((rig *)stack->host->context)->bitrate = cpl_store_find(image, &record) ? record.bytes[0] : 0;
}

Test(store, a_model_chooses_the_states_the_deaf_time_and_its_blobs)
{
    rig b;
    rig *r = boot_cia401(&b);
    cpl_stack *stack = r->node.context;
    cpl_profile profile = *stack->profile;
    profile.storage = (cpl_storage){.states = CPL_STATE_BIT(CPL_PRE_OPERATIONAL),
                                    .save_ns = 3000 * MS,
                                    .save = save_blob,
                                    .load = load_blob};
    stack->profile = &profile;
    start(r);
    ASK(r, "605#23 1010 01 73617665", "585#80 1010 01 22000008");
    put(r, "000#8005");
    ASK(r, "605#23 1010 01 73617665", "");
    ASK(r, "705#R1", "");
    EXPECT(r, 2997 * MS, "");
    EXPECT(r, MS, "585#60 1010 01 00000000");
    reset_node(r);
    cr_assert_eq(b.bitrate, 0x2A);
    set(r, 0x1011, 1, LOAD);
    reset_node(r);
    cr_assert_eq(b.bitrate, 0);
}
