/* What the states come to: waivers, warnings and the exit status. */
#include "tests/network/boot.h"

#define NODE "[node 1]\nsim = cia401\n"
#define OTHER "[node 2]\nsim = cia401\n"

static shell_result boot_with_waivers(const char *file, const char *waivers)
{
    write_file(scratch_path("covet.ini").text, waivers);
    return boot(file, "--config covet.ini --duration 5s");
}

#define PLANNED "[waivers]\nnetwork.node-1 = We cut its power\n"

Test(verdicts, a_waived_node_must_be_back_at_the_end)
{
    const shell_result back =
        boot_with_waivers(NODE "fault = 2s:power-off, 3s:power-on\n" OTHER, PLANNED);
    expect_outcome(back, 0, "1 waived");
    expect_outcome(back, 0, "pass  network.recovery");
    const char *const gone = NODE "fault = 2s:power-off\n" OTHER;
    expect_outcome(boot_with_waivers(gone, PLANNED), 1, "Node 1 is in NodeState 2 (not found)");
    expect_outcome(boot_with_waivers(gone, PLANNED "network.recovery = For good\n"), 0, "2 waived");
}

Test(verdicts, a_waiver_covers_its_own_node_and_is_spelt_right)
{
    const shell_result other = boot_with_waivers(NODE OTHER "fault = 2s:power-cycle\n", PLANNED);
    expect_outcome(other, 1, "1 fail");
    expect_outcome(other, 1, "no longer applies");
    expect_outcome(boot_with_waivers(NODE, "[waivers]\nnetwork.node1 = x\n"), 2, "covet.ini:2:");
}

Test(verdicts, a_run_that_judges_no_node_is_no_success)
{
    expect_outcome(boot(NODE "active = no\n", ""), 2, "no node was judged");
}

Test(verdicts, a_synchronous_pdo_without_a_sync_is_pointed_out)
{
    expect_outcome(boot(NODE "1800:02 = 1\n", ""), 0, "TPDO 1 is synchronous, but");
    expect_outcome(boot(NODE "1800:02 = 1\n" OTHER "1006 = 20000\n1005 = 0x40000080\n", ""), 0,
                   "3 pass");
}

Test(verdicts, a_life_time_factor_of_one_leaves_room_for_jitter)
{
    expect_outcome(boot("[node 1-2]\nsim = cia401\nlife-time-factor = 1\n"
                        "[node 2]\nheartbeat = no\n",
                        ""),
                   0, "3 pass");
}

Test(verdicts, the_masters_downloads_leave_room_for_a_fast_heartbeat)
{
    expect_outcome(boot("[node 1-20]\nsim = bk5120\n"
                        "[node 60]\nsim = cia401\nguard-time = 10ms\nlife-time-factor = 0\n"
                        "[node 1-20]\nfault = 0s:power-off, 500ms:power-on\n",
                        "--duration 2s"),
                   0, "22 pass");
}

Test(verdicts, twins_on_one_node_id_are_named)
{
    /* The program is node 1, whatever its section says. */
    const shell_result result = boot("[node 1]\nprogram = " SDO_WITNESS " got\nguard-time = 1s\n"
                                     "[node 2]\nprogram = " SOCKET_NODE "\nactive = no\n",
                                     "--duration 3s");
    expect_outcome(result, 1, "several devices have this node-ID");
}

Test(verdicts, the_master_is_no_node_of_the_traffic_table)
{
    expect_outcome(boot(NODE, ""), 0, "2 pass");
    expect_outcome(shell("grep -c ' 77F#05' covet-report/trace.log"), 0, "100");
    cr_assert_neq(shell("grep '\"node\": *127' covet-report/report.json").status, 0);
}

Test(verdicts, a_sync_that_one_frame_can_upset_is_pointed_out)
{
    expect_outcome(boot("[network]\nbitrate = 250k\nsync = 1ms\n" NODE, "--duration 1s"), 0,
                   "One frame can delay the SYNC by 0.54 ms");
}

Test(verdicts, the_masters_downloads_leave_room_in_each_cycle)
{
    expect_outcome(boot("[network]\nbitrate = 1M\nsync = 2ms\n[node 1-20]\nsim = bk5120\n"
                        "fault = 0s:power-off, 500ms:power-on\n"
                        "[node 60]\nsim = cia401\nguard-time = 50ms\n1800:02 = 1\n",
                        "--duration 2s"),
                   0, "22 pass");
}

Test(verdicts, a_node_that_fills_the_bus_gives_a_warning)
{
    const shell_result result =
        boot("[network]\nbitrate = 50k\n" NODE "guard-time = 0\n1800:03 = 0\n1800:05 = 1\n", "");
    expect_outcome(result, 0, "warn  network.load");
    expect_outcome(result, 0, "on 181h, of node 1");
}

Test(verdicts, the_frame_that_fails_a_node_is_marked)
{
    expect_outcome(boot(NODE "fault = 2s:power-cycle\n", ""), 1, "boot-up of 1  <- offending");
}
