/* Programs of many kinds, beyond the usual loop around epoll. */
#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/units.h"
#include "tests/hosted/rig.h"
#include "tests/support/files.h"

/* The program sends 002h at `midway_ms`, unless that is 0, and 001h at `end_ms`. */
static void expect_times(char *const *argv, uint64_t midway_ms, uint64_t end_ms)
{
    rig r = start(argv);
    if (midway_ms != 0) {
        const uint64_t midway_ns = expect(&r, "002#00");
        cr_assert_eq(midway_ns, midway_ms * CV_MS, "%s: %.9f s", argv[1], cv_to_seconds(midway_ns));
    }
    const uint64_t end_ns = expect(&r, "001#00");
    cr_assert_eq(end_ns, end_ms * CV_MS, "%s: %.9f s", argv[1], cv_to_seconds(end_ns));
    stop(&r);
}

static void expect_output(char *const *argv, const char *words)
{
    rig r = start(argv);
    expect_loss(&r, words);
    stop(&r);
}

Test(programs, a_timers_signal_ends_waits_unless_they_restart)
{
    expect_times(ARGV(TICKING, "interrupted"), 0, 2050);
    expect_times(ARGV(TICKING, "restarted"), 45, 50);
}

Test(programs, a_loop_that_spins_or_polls_gets_its_ticks)
{
    expect_times(ARGV(TICKING, "spinning"), 50, 100);
}

Test(programs, timers_reach_threads_sigwait_and_signalfd)
{
    expect_times(ARGV(TICKING, "threaded"), 30, 100);
    expect_times(ARGV(TICKING, "directed"), 0, 20);
    expect_times(ARGV(TICKING, "awaited"), 0, 50);
}

Test(programs, timeout_counts_bus_time)
{
    expect_times(ARGV("timeout", "5", TICKING, "terminated"), 0, 5000);
    expect_output(ARGV("timeout", "5", "sleep", "6"), "exited with status 124");
}

Test(programs, threads_and_children_wait_for_each_other)
{
    expect_times(ARGV(WAITING, "posix"), 20, 50);
    expect_times(ARGV(WAITING, "c11"), 20, 50);
    expect_times(ARGV(WAITING, "forked"), 20, 50);
}

Test(programs, batched_and_fortified_calls_move_stamped_frames)
{
    rig r = start(ARGV(ASKING, "batches"));
    for (int i = 0; i < 4; i++) {
        expect(&r, "002#00");
    }
    expect(&r, "001#00");
    stop(&r);
}

Test(programs, libsocketcan_finds_a_working_controller)
{
    rig r = start(ARGV(ASKING, "links"));
    expect(&r, "001#00");
    char *unserved = cv_hosted_unserved(r.program);
    cr_assert_str_eq(unserved, "a bit rate of 125000 (the bus keeps 500000)");
    free(unserved);
    stop(&r);
}

Test(programs, ip_sets_the_link_up_and_shows_it)
{
    need_program("ip");
    expect_output(SCRIPT("ip link set any7 up type can bitrate 500000 && ip -d link show any7"),
                  "bitrate 500000 sample-point 0.875");
    expect_output(SCRIPT("ip link"), "can0: <NOARP,UP,LOWER_UP> mtu 16");
}

Test(programs, the_cpp_library_waits_in_virtual_time)
{
    need_program("c++");
    test_path program = scratch_path("program");
    cr_assert_eq(shell("c++ -pthread -o '%s' '%s/tests/hosted/programs/standard_library.cpp'",
                       program.text, SOURCE_DIR)
                     .status,
                 0);
    expect_output(ARGV(program.text), "\n20005 ms");
}

Test(programs, python_has_threads_asyncio_and_a_notifier)
{
    if (shell("/usr/bin/python3 -c 'import can'").status != 0) {
        cr_skip_test("python3-can is not installed");
    }
    char *script =
        "import asyncio, can, signal, threading, time\n"
        "bus, other = (can.Bus('can0', interface='socketcan') for _ in 'ab')\n"
        "def say(bus, id):\n"
        "    bus.send(can.Message(arbitration_id=id, is_extended_id=False, data=[0]))\n"
        "async def main():\n"
        "    reader, heard = can.AsyncBufferedReader(), threading.Event()\n"
        "    can.Notifier(bus, [reader], loop=asyncio.get_running_loop())\n"
        "    can.Notifier(can.Bus('can0', interface='socketcan'), [lambda _: heard.set()])\n"
        "    threading.Timer(2, say, (other, 2)).start()\n"
        "    await asyncio.gather(reader.get_message(), asyncio.to_thread(heard.wait))\n"
        "signal.signal(signal.SIGALRM, lambda *_: say(bus, 1))\n"
        "time.sleep(1)\n"
        "signal.alarm(5)\n"
        "asyncio.run(main())\n"
        "signal.pause()\n";
    rig r = start(ARGV("/usr/bin/python3", "-c", script));
    const uint64_t midway_ns = expect(&r, "002#00");
    cr_assert_eq(expect(&r, "001#00") - midway_ns, 3 * CV_SECOND);
    stop(&r);
}

Test(programs, what_would_bypass_the_library_is_not_started)
{
    need_program("cc");
    const struct {
        const char *making;
        const char *words;
    } cases[] = {
        {"cc -nostdlib -static -o node node.c", "linked statically"},
        {"cc -nostdlib -static -o tool node.c && echo \"#!$PWD/tool\" >node", "linked statically"},
        {"cc -nostdlib -DGO -o node node.c", "a Go program"},
        {"cp /bin/true node && chmod u+s node", "set-user-ID"},
    };
    test_path node = scratch_path("node");
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        const char *source = "void _start(void) { __builtin_trap(); }\n#ifdef GO\n"
                             "__attribute__((section(\".go.buildinfo\"))) int mark = 1;\n#endif";
        cr_assert_eq(shell("cd \"$(dirname '%s')\" && rm -f node && echo '%s' >node.c && %s && "
                           "chmod +x node",
                           node.text, source, cases[i].making)
                         .status,
                     0);
        cv_sim *sim = cv_sim_create(BITRATE);
        cv_error error;
        const cv_hosted_options options = {.argv = ARGV(node.text), .preload_path = PRELOAD};
        cr_assert_null(cv_hosted_start(sim, &options, &error));
        cr_assert_not_null(strstr(error.text, cases[i].words), "%s", error.text);
        cv_sim_destroy(sim);
        expect_output(ARGV("env", node.text), cases[i].words);
        expect_output(ARGV("sh", "-c", "\"$0\"; exit", node.text), cases[i].words);
    }
}
