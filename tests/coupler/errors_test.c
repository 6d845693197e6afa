#include <string.h>

#include "tests/coupler/rig.h"

#define SAVE "605#23 10 10 01 73 61 76 65"

Test(errors, a_kbus_error_lasts_until_a_restart_without_its_cause)
{
    rig r;
    boot_small(&r);
    start(&r);
    ASK(&r, "205#5500", "");
    cr_assert(shows(
        &r, "RUN on, CAN-ERR off, TX-OVERFLOW off, RX-OVERFLOW off, I/O-RUN on, I/O-ERR off"));
    inject(&r, "kbus-break:3");
    EXPECT(&r, MS, "085#00 50 81 00 02 0F 04 03");
    cr_assert_eq(output(&r, 0x6200, 1), 0);
    cr_assert(shows(&r, "I/O-RUN off, I/O-ERR code 4 argument 3"));
    set_input(&r, 0x6000, 1, 1);
    ASK(&r, "000#0105", "");
    ASK(&r, "705#R1", "705#7F");
    cr_assert_eq(get(&r, 0x6000, 1), 0);
    RESTART(&r, "705#00 085#00 50 81 00 02 0F 04 03");
    inject(&r, "kbus-ok");
    EXPECT(&r, 1000 * MS, "");
    ASK(&r, "000#0105", "");
    RESTART(&r, "705#00");
    ASK(&r, "000#0105", "185#0100");
}

Test(errors, each_terminal_error_is_announced_and_the_bit_goes_with_the_last)
{
    rig r;
    boot_small(&r);
    start(&r);
    inject(&r, "terminal-error:5:1");
    inject(&r, "terminal-error:6:2");
    EXPECT(&r, MS, "085#00 50 81 00 01 10 05 80 085#00 50 81 00 01 10 06 81");
    inject(&r, "terminal-ok:6:2");
    EXPECT(&r, MS, "085#00 00 81 00 01 10 06 01");
    inject(&r, "can-warning");
    EXPECT(&r, MS, "085#00 81 91 80 01 01 05 80");
    cr_assert(shows(&r, "RUN on, CAN-ERR 1 flash"));
    inject(&r, "can-ok");
    EXPECT(&r, MS, "085#00 00 81 00 01 01 05 80");
    cr_assert_eq(get(&r, 0x1003, 2), 0x00105000);
    RESTART(&r, "705#00 085#00 50 81 00 01 10 05 80");
}

Test(errors, a_digital_coupler_names_an_unsupported_terminal)
{
    rig r;
    boot_model(&r, "lc5100", NULL, false);
    inject(&r, "unsupported-terminal:2");
    EXPECT(&r, MS, "085#00 50 81 00 10 0C 00 02");
    cr_assert(shows(&r, "I/O-ERR code 7 argument 2"));
}

Test(errors, bus_off_ends_operational_and_is_reported_after_the_recovery)
{
    rig r;
    boot_small(&r);
    start(&r);
    ASK(&r, "205#5500", "");
    r.refuses = true;
    r.node.can_event(r.node.context, CV_CAN_BUS_OFF, r.now_ns);
    EXPECT(&r, 5 * MS, "");
    cr_assert(output(&r, 0x6200, 1) == 0 && shows(&r, "RUN blinking, CAN-ERR on"));
    r.refuses = false;
    r.node.can_event(r.node.context, CV_CAN_ACTIVE, r.now_ns);
    EXPECT(&r, 2 * MS, "085#00 81 91 40 00 02 00 00 085#00 00 00 00 00 02 00 00");
}

Test(errors, overruns_show_until_a_restart)
{
    rig r;
    boot_small(&r);
    r.node.can_event(r.node.context, CV_CAN_OVERRUN, r.now_ns);
    EXPECT(&r, MS, "085#00 81 91 10 00 04 00 00");
    cr_assert(shows(&r, "RX-OVERFLOW on"));
    r.refuses = true;
    for (unsigned i = 0; i < 49; i++) {
        put(&r, "705#R1");
    }
    run(&r, 1000 * MS);
    r.refuses = false;
    run(&r, 2 * MS);
    cr_assert_not_null(strstr(r.heard, "085#0081913000030000"), "%s", r.heard);
    r.heard[0] = '\0';
    ASK(&r, "000#0105", "185#0000");
    cr_assert(shows(&r, "TX-OVERFLOW on, RX-OVERFLOW blinking"));
    RESTART(&r, "705#00");
    cr_assert(shows(&r, "TX-OVERFLOW off, RX-OVERFLOW off"));
}

Test(store, saving_takes_three_deaf_seconds_in_pre_operational)
{
    rig r;
    boot_small(&r);
    set(&r, 0x100C, 0, 100);
    set(&r, 0x6426, 2, 50);
    set(&r, 0x6126, 1, 0);
    start(&r);
    ASK(&r, SAVE, "585#80 10 10 01 22 00 00 08");
    put(&r, "000#8005");
    ASK(&r, SAVE, "");
    ASK(&r, "705#R1", "");
    EXPECT(&r, 2997 * MS, "");
    EXPECT(&r, 2 * MS, "585#60 10 10 01 00 00 00 00");
    RESTART(&r, "705#00");
    cr_assert(get(&r, 0x100C, 0) == 100 && get(&r, 0x6426, 2) == 50);
    cr_assert_eq(get(&r, 0x6126, 1), 0xFFFFFFFF);
    ASK(&r, "605#23 11 10 01 6C 6F 61 64", "585#60 11 10 01 00 00 00 00");
    cr_assert_eq(get(&r, 0x100C, 0), 100);
    RESTART(&r, "705#00");
    cr_assert_eq(get(&r, 0x100C, 0), 0);
}

static void save(rig *r)
{
    put(r, SAVE);
    EXPECT(r, 3001 * MS, "585#60 10 10 01 00 00 00 00");
}

Test(store, stored_pdos_keep_their_identifiers_under_another_node_id)
{
    rig r;
    boot_small(&r);
    save(&r);
    set_register(&r, 100, 9, 0x8006);
    RESTART(&r, "706#00");
    ASK(&r, "000#0106", "185#0000");
    ASK(&r, "205#00", "086#00 81 91 04 00 06 01 02");
}

Test(store, altered_hardware_is_reported_until_the_next_save)
{
    rig r;
    boot(&r, "KL1408,KL3002", false);
    save(&r);
    plug_model(&r, "bk5120", "KL1408,KL3002,KL6001", false);
    switch_on(&r);
    EXPECT(&r, 51 * MS, "705#00 085#00 50 81 00 80 09 00 00");
    put(&r, SAVE);
    EXPECT(&r, 3001 * MS, "585#60 10 10 01 00 00 00 00 085#00 00 00 00 00 09 00 00");
    RESTART(&r, "705#00");
}

Test(store, a_damaged_memory_is_an_eeprom_error_and_is_kept)
{
    rig r;
    boot_small(&r);
    set(&r, 0x100C, 0, 100);
    save(&r);
    r.stored[40] ^= 1;
    const uint8_t damaged = r.stored[40];
    RESTART(&r, "705#00 085#00 50 81 00 04 0E 00 00");
    cr_assert(shows(&r, "I/O-ERR code 1 argument 0"));
    cr_assert_eq(get(&r, 0x100C, 0), 0);
    ASK(&r, SAVE, "585#80 10 10 01 00 00 06 06");
    cr_assert_eq(r.stored[40], damaged);
}

Test(store, a_failed_save_is_an_eeprom_error_until_one_works)
{
    rig r;
    boot_small(&r);
    inject(&r, "eeprom-error");
    ASK(&r, SAVE, "085#00 50 81 00 04 0E 00 00 585#80 10 10 01 00 00 06 06");
    cr_assert_eq(r.stored_size, 0);
    inject(&r, "eeprom-ok");
    put(&r, SAVE);
    EXPECT(&r, 3001 * MS, "085#00 00 00 00 00 0E 00 00 585#60 10 10 01 00 00 00 00");
}
