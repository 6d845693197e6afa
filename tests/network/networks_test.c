/* Whole networks, their configuration, and the file. */
#include "tests/network/boot.h"

#define NODE "[node 1]\nsim = cia401\n"
#define EXAMPLE SOURCE_DIR "/examples/network/network.ini"

Test(networks, the_example_boots_and_leaves_its_reports)
{
    expect_outcome(shell("covet boot --no-plots " EXAMPLE), 0, "7 pass");
    expect_outcome(shell("cat covet-report/junit.xml"), 0, "node-12");
    expect_outcome(shell("cat covet-report/index.html"), 0, "Conveyor");
    expect_outcome(shell("tr -d ' \\n' < covet-report/report.json"), 0,
                   "{\"node\":2,\"name\":\"Outfeed\",\"state\":0,\"meaning\":\"noerror\","
                   "\"monitoring\":\"guarding\",\"starts\":1,\"emcys\":0,");
    expect_outcome(shell("test $(grep -c ' 080#' covet-report/trace.log) = 499 && "
                         "covet analyze --no-plots --out again covet-report/trace.pcap"),
                   0, "pass");
}

Test(networks, models_a_program_and_a_plug_in_mix_and_each_returns_after_a_power_cut)
{
    cr_assert_eq(shell(SOCKET_NODE " eds > program.eds").status, 0);
    const shell_result result =
        boot("[network]\nsync = 20ms\n"
             "[node 1]\nprogram = " SOCKET_NODE "\neds = program.eds\n"
             "[node 2-3]\nsim = bk5120\n1800:02 = 1\n"
             "[node 5]\nplugin = " EXAMPLE_PLUGIN "\n"
             "[node 10]\nsim = b510\nset = virtual=11+12\n[node 11-12]\n1800:05 = 5000\n"
             "[node 20]\nsim = bmaxx4400\n"
             "[node 1]\nfault = 4s:power-off, 5s:power-on\n"
             "[node 5]\nfault = 4s:power-off, 5s:power-on\n"
             "[node 10]\nfault = 4s:power-off, 5s:power-on\n",
             "--duration 7s");
    expect_outcome(result, 1, "4 pass, 5 fail");
    static const unsigned cut[] = {1, 5, 10, 11, 12};
    for (size_t i = 0; i < CV_COUNT(cut); i++) {
        expect_states(result, cut[i], "8 0 2 8 0");
        cr_assert_leq(time_of_state(result, cut[i], 2), 4.3);
    }
    expect_states(result, 20, "8 0");
    expect_outcome(shell("cat covet-report/node-1.log"), 0, "started again at 5.0");
    expect_outcome(shell("ls covet-report"), 0, "node-5.log");
}

Test(networks, a_program_that_ends_is_an_error_of_its_node_alone)
{
    const shell_result result = boot("[node 1]\nprogram = " SOCKET_NODE "\n"
                                     "[node 2]\nprogram = sh -c 'echo node $NODEID; exit 3'\n",
                                     "--duration 2s");
    expect_outcome(result, 1, "2 pass, 1 error");
    expect_outcome(result, 1, "exited with status 3");
    cr_assert_str_eq(shell("cat covet-report/node-2.log").output, "node 2\n");
}

Test(networks, a_dcf_goes_down_in_an_order_that_works)
{
    const shell_result written =
        shell("covet describe --sim cia401 --format eds | tr -d '\\r' | sed"
              " -e '/^.1800sub1.$/a ParameterValue=0x1A5'"
              " -e '/^.1800sub5.$/a ParameterValue=50'"
              " -e '/^.1A00sub0.$/a ParameterValue=1'"
              " -e '/^.1A00sub1.$/a ParameterValue=0x64010110'"
              " -e '/^.1A00sub2.$/a ParameterValue=0'"
              " -e '/^.1801sub2.$/a ParameterValue=254'"
              " -e '/^.1010sub1.$/a ParameterValue=1'"
              " -e '/^.1018sub1.$/a ParameterValue=1'"
              " -e '/^.1017.$/a ParameterValue=250'"
              " -e '/^.1015.$/a ParameterValue=5\\nObjFlags=1' > node.dcf");
    cr_assert_eq(written.status, 0);
    expect_outcome(boot(NODE "dcf = node.dcf\n", "--duration 1s"), 0, "2 pass");
    cr_assert_str_eq(requests_to(1), "4000100000000000\n2B171000FA000000\n"
                                     "4000180100000000\n2300180181010080\n2B00180532000000\n"
                                     "2F001A0000000000\n23001A0110010164\n2F001A0001000000\n"
                                     "23001801A5010000\n"
                                     "4001180100000000\n2301180181020080\n2F011802FE000000\n"
                                     "2301180181020000\n"
                                     "2B171000FA000000\n23161001EE027F00\n");
    /* One at the start, and 19 by the event timer. */
    cr_assert_str_eq(shell("grep -c ' 1A5#0000$' covet-report/trace.log").output, "20\n");
}

Test(networks, a_long_value_goes_down_in_segments)
{
    expect_outcome(boot(NODE "guard-time = 0\n2000 = \"hello; net\" ; a comment\n", ""), 0,
                   "2 pass");
    cr_assert_str_eq(requests_to(1), "4000100000000000\n210020000A000000\n"
                                     "0068656C6C6F3B20\n196E657400000000\n");
}

Test(networks, start_up_values_are_read_like_those_of_covet_sdo)
{
    expect_outcome(boot("[node 1]\nprogram = " SDO_WITNESS " got\nguard-time = 0\n1017 = 010\n"
                        "2000:01 = i16 -2\n1010:01 = save\n",
                        ""),
                   0, "2 pass");
    cr_assert_str_eq(shell("cat got").output,
                     "2B1710000A000000\n2B002001FEFF0000\n2310100173617665\n");
}

#define WIDE "[node 1]\nsim = bk5120\nterminals = KL1408,KL2408,6xKL3064,6xKL4004\n"

Test(networks, the_identifiers_of_5500h_collide_with_nodes_above_63)
{
    expect_outcome(boot(WIDE "5500 = 0xFFFF0000\n[node 63]\nsim = cia401\n", ""), 0, "3 pass");
    expect_outcome(boot(WIDE "[node 65]\nsim = cia401\n", ""), 0, "3 pass");
    const shell_result result = boot(WIDE "5500 = 0xFFFF0000\n[node 65]\nsim = cia401\n", "");
    expect_outcome(result, 1, "1C1h is both TPDO 6 of node 1 (by 5500h) and TPDO 1 of node 65");
    expect_outcome(result, 1, "241h is both RPDO 6 of node 1 (by 5500h) and RPDO 1 of node 65");
    cr_assert_str_eq(shell("cat covet-report/trace.log").output, "");
}

#define LINKED NODE "[node 2]\nsim = cia401\n1400:01 = 0x80000202\n1400:01 = 0x181\n"

Test(networks, linked_pdos_do_not_collide_but_two_senders_do)
{
    expect_outcome(boot(LINKED, ""), 0, "3 pass");
    expect_outcome(boot(LINKED "rpdo1 = 00 00\n", ""), 1, "and the output to RPDO 1 of node 2");
    expect_outcome(boot(NODE "1800:01 = 0x702\n[node 2]\n", ""), 1, "the error control of node 2");
}

Test(networks, all_127_nodes_boot_side_by_side_on_a_slow_bus)
{
    const shell_result result =
        boot("[network]\nbitrate = 125k\n[node 1-127]\nsim = cia401\nguard-time = 200ms\n",
             "--duration 4s");
    expect_outcome(result, 0, "128 pass");
    expect_outcome(result, 0, "No node-ID is free for the master");
}

Test(networks, hardware_needs_permission_before_the_bus_is_opened)
{
    const char *const bus = "--bus slcan:./absent";
    expect_outcome(boot(NODE "rpdo1 = 00 00\n", bus), 2, "--allow outputs");
    expect_outcome(boot(NODE "1010:01 = 0x65766173\n", bus), 2, "--allow store");
    expect_outcome(boot(WIDE "5500 = 0xFFFF0000\n", bus), 2, "--allow vendor");
    expect_outcome(
        boot("[node 1]\nsim = bmaxx4400\n6040 = 15\n", "--bus slcan:./absent --allow outputs"), 2,
        "--allow motion");
    expect_outcome(boot(NODE "rpdo1 = 00 00\n", "--bus slcan:./absent --allow outputs"), 2,
                   "./absent");
}

Test(networks, the_file_may_be_written_as_people_write)
{
    expect_outcome(
        shell("mkdir a && covet describe --sim cia401 --format eds > a/my.eds && "
              "printf '[ Node 0x01 - 2 ]\\r\\nSIM=cia401\\r\\nEDS = \"my.eds\" ; ours\\r\\n"
              "Guard_Time=41 ms\\r\\n' | iconv -t UTF-16 > a/n.ini && "
              "covet boot --no-plots a/n.ini"),
        0, "3 pass");
    cr_assert_not_null(strstr(requests_to(2), "2B17100032000000"));
}

Test(networks, a_flaw_in_the_file_is_named_with_its_line)
{
    static const char *const cases[][2] = {
        {"", "has no nodes"},
        {NODE "gaurd-time = 1s\n", ":3: there is no key \"gaurd-time\" in this section. Did you "
                                   "mean"},
        {"[nodes]\n", ":1: [nodes] names no nodes"},
        {"[node 5-128]\n", ":1: [node 5-128] names no nodes"},
        {"[master]\n", ":1: there is no section [master]"},
        {"[network]\nsync = 10\n", ":2: sync: \"10\" has no unit"},
        {"[network]\nmaster-id = 1\n" NODE, ":3: node 1: that is the master-id too"},
        {"[network]\nfault = 1s:power-off\n" NODE, ":2: 1s:power-off: only a node"},
        {NODE "sim = bk5120\n", ":3: line 2 sets sim already"},
        {NODE "1017 = 70000\n", ":3: node 1: \"70000\" is not a valid UNSIGNED16"},
        {NODE "2FFF = 1\n", ":3: node 1: no description gives the type of 2FFFh:00"},
        {NODE "rpdo1 = 55\n", ":3: node 1: the mapping of RPDO 1 has a length of 2"},
        {NODE "rpdo1 = 0x55\n", ":3: node 1: write 1 to 8 hexadecimal bytes"},
        {NODE "rpdo8 = 55\n", ":3: node 1: RPDO 8 is not valid"},
        {NODE "fault = 1s:melt\n", ":3: node 1: 1s:melt:"},
        {NODE "eds = a\ndcf = b\n", ":4: line 3 names the description already"},
        {NODE "program = true\n", ":1: node 1: give it only one of"},
        {"[node 1]\nfault = 1s:power-off\n", ":2: node 1: it is no simulated device"},
        {NODE "[node 2]\nsim = b510\nset = virtual=1\n", ":3: node 2: its virtual node 1 has"},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        expect_outcome(boot(cases[i][0], ""), 2, cases[i][1]);
    }
    expect_outcome(shell("cat covet-report/junit.xml"), 0, "<error");
}
