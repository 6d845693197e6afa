/* Every NodeState, and the reactions to failure. */
#include "tests/network/boot.h"

#define NODE "[node 1]\nsim = cia401\n"
#define SYNC "[network]\nsync = 10ms\n"
#define OTHER "[node 2]\nsim = cia401\n"

static shell_result expect_boot(const char *file, int status, const char *states, const char *words)
{
    const shell_result result = boot(file, "--duration 5s");
    expect_states(result, 1, states);
    expect_outcome(result, status, words);
    return result;
}

Test(states, event_driven_tpdos_with_nothing_to_say_are_not_missing)
{
    expect_boot(NODE, 0, "8 0", "2 pass");
}

Test(states, a_deactivated_node_is_left_alone)
{
    expect_boot(NODE "active = no\n", 2, "1", "1 skip");
    cr_assert_str_eq(shell("cut -d' ' -f3 covet-report/trace.log").output, "701#00\n");
}

Test(states, an_absent_node_is_not_found)
{
    expect_boot("[node 1]\n" OTHER, 1, "8 2", "2 pass, 1 fail");
}

Test(states, a_slow_node_has_until_the_boot_timeout)
{
    expect_boot(NODE "fault = 0s:power-off, 4s:power-on\n", 0, "8 2 8 0", "2 pass");
    expect_boot(NODE "fault = 0s:power-off, 4s:power-on\nboot-timeout = 2s\n", 1, "8 2 8 0",
                "no answer for 1000h:00");
}

Test(states, a_refused_write_is_read_back)
{
    expect_boot(NODE "1018:01 = 0\n", 0, "8 0", "2 pass");
    expect_boot(NODE "1018:01 = 7\n", 1, "8 5", "(the entry is read-only) and reads 00000000h");
    expect_boot(NODE "2FFF:01 = UNSIGNED8 7\n", 1, "8 4", "2FFFh:01 refuses 07h");
    expect_boot(NODE "1018:01 = UNSIGNED16 0\n", 1, "8 4", "reads 00000000h");
    expect_boot(NODE "1018:01 = 7\nignore-aborts = yes\n", 0, "8 0", "1 warn");
}

Test(states, each_part_of_the_identity_is_compared)
{
    expect_boot(NODE "serial-number = 0xC0FE7001\n", 0, "8 0", "2 pass");
    expect_boot(NODE "device-type = 402\n", 1, "8 5", "1000h:00 should be 00000192h");
    expect_boot(NODE "vendor-id = 9\n", 1, "8 5", "1018h:01 should be");
    expect_boot(NODE "product-code = 9\n", 1, "8 5", "1018h:02 should be");
    expect_boot(NODE "revision = 9\n", 1, "8 5", "1018h:03 should be");
    expect_boot(NODE "serial-number = 9\n", 1, "8 5", "1018h:04 should be");
    cr_assert_neq(shell("grep 000#01 covet-report/trace.log").status, 0);
}

Test(states, a_node_that_starts_by_itself_is_held_for_its_download)
{
    expect_boot("[node 1]\nsim = bk5120\ndefect = starts-unasked\n5500 = 0xFFFF0000\n", 0, "8 0",
                "2 pass");
    expect_outcome(shell("grep -c 000#8001 covet-report/trace.log"), 0, "1");
}

Test(states, an_unfinished_start_up_is_no_pass)
{
    expect_outcome(boot(NODE, "--duration 20ms"), 1, "NodeState 8 (starting up) at the end");
}

Test(states, the_masters_bus_off_fails_all_nodes_and_they_boot_again)
{
    expect_boot("[network]\nfault = 2s:bus-off\n" NODE, 1, "8 0 11 8 0", "went bus-off");
}

Test(states, a_node_that_falls_back_is_started_again)
{
    expect_boot(NODE "1016:01 = 0x00020096\n" OTHER "fault = 2s:power-off, 2500ms:power-on\n", 1,
                "8 0 12 8 0", "Its last EMCY of the run was 8130h");
    expect_boot(NODE "defect = nmt-start-ignored\nrestart = no\n", 1, "8 12", "after the start");
}

Test(states, a_flooded_bus_is_a_bus_fault_and_no_lost_node)
{
    const shell_result result = boot("[network]\nbitrate = 50k\n" NODE "restart = no\n" OTHER
                                     "restart = no\n1800:05 = 1\n1801:05 = 1\n1802:05 = 1\n"
                                     "check-pdos = no\n",
                                     "--duration 5s");
    cr_assert_gt(time_of_state(result, 1, 13), 2.0);
    cr_assert_null(strstr(result.output, "NodeState 2 "), "%s", result.output);
}

Test(states, a_burst_that_delays_heartbeats_loses_no_node)
{
    /* At each SYNC, 60 TPDOs fill the bus for longer than the life time of node 1. */
    const shell_result result =
        boot("[network]\nbitrate = 125k\nsync = 500ms\n[node 1-21]\nsim = cia401\n"
             "guard-time = 0\n1800:02 = 1\n1801:02 = 1\n1802:02 = 1\n"
             "[node 1]\nguard-time = 10ms\nlife-time-factor = 0\n",
             "--duration 5s");
    expect_outcome(result, 0, "21 pass, 1 warn");
    expect_outcome(result, 0, "the bus had no room");
}

Test(states, a_stuck_toggle_is_an_error_and_one_lost_request_is_not)
{
    expect_boot(NODE "heartbeat = no\ndefect = toggle-stuck\nrestart = no\n", 1, "8 0 14",
                "toggle");
    expect_boot(NODE "heartbeat = no\nfault = 2s:overrun:1\n", 0, "8 0", "guarding");
}

Test(states, a_missing_terminal_makes_the_tpdo_too_short)
{
    cr_assert_eq(shell("covet describe --sim cia401 --format eds > full.eds").status, 0);
    const char *const file = NODE "eds = full.eds\nterminals = KL1408,2xKL2408,2xKL3064,2xKL4004\n";
    expect_boot(file, 1, "8 20", "has a length of 1, but its planned mapping has 2");
}

Test(states, a_missed_sync_is_a_missing_tpdo)
{
    /* The TPDOs of type 255 come at the start, and show the node Operational before the SYNC. */
    expect_boot(SYNC NODE "1800:02 = 1\n", 0, "8 23 0", "2 pass");
    expect_boot(SYNC NODE "1800:02 = 7\n", 0, "8 23 0", "2 pass");
    expect_boot(SYNC NODE "1800:02 = 1\n1006 = 0\nfault = 2005ms:overrun:1\n", 1, "8 23 0 22 0",
                "TPDO 1 (181h) is due every 10 ms");
    expect_boot(SYNC NODE "1800:02 = 1\n1006 = 0\nfault = 2005ms:overrun:1\ncheck-pdos = no\n", 0,
                "8 0", "2 pass");
}

Test(states, a_slow_event_timer_does_not_hold_the_node_back)
{
    expect_boot(NODE "1801:05 = 60000\n", 0, "8 0", "2 pass");
}

/* The node listens for its SYNC on another identifier. */
#define DEAF_TO_SYNC NODE "1800:02 = 1\n1005 = 0x3F0\n1006 = 0\n"

Test(states, a_node_that_has_sent_some_of_its_tpdos_is_not_restarted)
{
    const shell_result result = boot(SYNC DEAF_TO_SYNC, "--duration 15s");
    expect_states(result, 1, "8 23 23");
    expect_outcome(result, 1, "since the start");
}

Test(states, a_node_whose_tpdos_never_come_is_restarted_after_ten_seconds)
{
    const shell_result result =
        boot(SYNC DEAF_TO_SYNC "1801:02 = 1\n1802:02 = 1\n", "--duration 15s");
    expect_states(result, 1, "8 23 23 8 23");
    expect_outcome(shell("grep -c '^(1000000010.* 000#8201' covet-report/trace.log"), 0, "1");
    expect_outcome(result, 1, "since the start");
}

Test(states, a_node_that_misses_an_rpdo_says_so)
{
    expect_boot(NODE "1400:05 = 50\nrpdo1 = 01 02 every 20ms\n", 0, "8 0", "2 pass");
    const shell_result result =
        boot(NODE "1400:05 = 50\nrpdo1 = 01 02 every 2s\n", "--duration 1s");
    expect_states(result, 1, "8 0 128");
    expect_outcome(result, 1, "EMCY 8250h");
}

Test(states, a_node_that_is_not_to_be_started_stays_pre_operational)
{
    expect_boot(NODE "start = no\n", 0, "8 129", "2 pass");
    expect_boot(NODE "start = no\nfault = 2s:power-off\n", 1, "8 129 2", "no heartbeat");
}

Test(states, stop_all_stops_the_others_for_good)
{
    const shell_result result =
        expect_boot(NODE OTHER "on-failure = stop-all\nfault = 2s:power-off, 3s:power-on\n", 1,
                    "8 0 130", "as node 2 failed");
    expect_states(result, 2, "8 0 2");
    expect_outcome(shell("grep 701# covet-report/trace.log | tail -n 1"), 0, "701#04");
}

Test(states, stop_stops_the_node_and_restart_brings_it_back)
{
    const char *const stops =
        SYNC NODE "1800:02 = 1\non-failure = stop\nfault = 2005ms:overrun:1\n";
    expect_boot(stops, 1, "8 23 0 22 8 23 0", "TPDO missing");
    expect_outcome(shell("grep -o ' 000#.*' covet-report/trace.log | tr -d '\\n'"), 0,
                   "000#8201 000#0101 000#0201 000#8201 000#0101");
}

static void expect_loss_and_return(const char *file)
{
    const shell_result result = expect_boot(file, 1, "8 0 2 8 0", "within its life time of 300 ms");
    const double lost_s = time_of_state(result, 1, 2);
    cr_assert(lost_s > 2.1 && lost_s <= 2.3, "%f", lost_s);
    expect_outcome(shell("grep -c 601#2F236400 covet-report/trace.log"), 0, "2");
}

Test(states, a_node_without_power_is_lost_in_its_life_time_and_configured_again)
{
    expect_loss_and_return(NODE "6423 = 1\nfault = 2s:power-off, 3s:power-on\n");
    expect_loss_and_return(NODE "6423 = 1\nheartbeat = no\nfault = 2s:power-off, 3s:power-on\n");
}

Test(states, a_short_power_cut_shows_by_the_boot_up)
{
    expect_boot(NODE "guard-time = 0\nfault = 2s:power-cycle\n", 1, "8 0 8 0", "booted again");
    expect_boot(NODE "on-failure = stop\nfault = 2s:power-cycle\n", 1, "8 0 8 0", "booted again");
    expect_boot(NODE "restart = no\nfault = 2s:power-cycle\n", 1, "8 0 12", "booted again");
}
