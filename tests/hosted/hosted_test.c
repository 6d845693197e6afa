#include <criterion/criterion.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "harness/bus/hosted/shared.h"
#include "tests/hosted/rig.h"
#include "tests/support/files.h"

Test(hosted, every_wait_takes_exactly_its_time)
{
    rig r = start(ARGV(GUEST, "waits"));
    cr_assert_eq(expect(&r, "001#00"), 10 * CV_MS);
    cr_assert_eq(expect(&r, "002#00"), 20 * CV_MS);
    cr_assert_eq(expect(&r, "003#00"), 30 * CV_MS);
    cr_assert_eq(expect(&r, "004#01"), 1030 * CV_MS);
    cr_assert_eq(expect(&r, "005#01"), 1040 * CV_MS);
    cr_assert_eq(expect(&r, "006#0A"), 1049500 * CV_US);
    expect_loss(&r, "exited with status 0");
    stop(&r);
}

Test(hosted, a_tick_is_reported_as_the_kernel_would)
{
    rig r = start(ARGV(GUEST, "ticks"));
    cr_assert_eq(expect(&r, "001#00"), 60 * CV_MS);
    stop(&r);
}

Test(hosted, more_threads_than_doors_come_and_go)
{
    rig r = start(ARGV(GUEST, "crowds"));
    for (int round = 0; round < 2; round++) {
        expect(&r, "704#00");
        put(&r, "604#07");
        for (int i = 0; i < 20; i++) {
            expect(&r, "584#07");
        }
    }
    expect_loss(&r, "exited with status 0");
    stop(&r);
}

Test(hosted, threads_take_turns_at_a_mutex)
{
    rig r = start(ARGV(GUEST, "threads"));
    cr_assert_eq(expect(&r, "010#01"), 10 * CV_MS);
    cr_assert_eq(expect(&r, "010#02"), 20 * CV_MS);
    cr_assert_eq(expect(&r, "010#03"), 30 * CV_MS);
    cr_assert_eq(expect(&r, "011#03"), 40 * CV_MS);
    stop(&r);
}

Test(hosted, frames_loop_back_with_the_kernels_flags)
{
    rig r = start(ARGV(GUEST, "loopback"));
    expect(&r, "001#00");
    expect(&r, "002#01");
    expect(&r, "003#01");
    stop(&r);
}

Test(hosted, the_broadcast_manager_follows_its_commands)
{
    rig r = start(ARGV(GUEST, "broadcasts"));
    cr_assert_eq(expect(&r, "020#01"), 0);
    cr_assert_eq(expect(&r, "020#02"), 10 * CV_MS);
    cr_assert_eq(expect(&r, "020#01"), 20 * CV_MS);
    cr_assert_eq(expect(&r, "020#02"), 120 * CV_MS);
    cr_assert_eq(expect(&r, "007#05"), 220 * CV_MS);
    expect(&r, "020#08");
    expect(&r, "020#09");
    expect(&r, "001#00");
    cr_assert_null(cv_hosted_unserved(r.program));
    stop(&r);
}

Test(hosted, jobs_go_on_while_the_program_waits_on_either_clock)
{
    for (int real = 0; real < 2; real++) {
        rig r = start_with((cv_hosted_options){
            .argv = ARGV(GUEST, "beats"), .real_clock = real, .hang_ms = 60000});
        expect(&r, "020#01");
        const uint64_t second_ns = expect(&r, "020#02");
        const uint64_t third_ns = expect(&r, "020#01");
        cr_assert(real || third_ns - second_ns == 50 * CV_MS);
        stop(&r);
    }
}

Test(hosted, what_is_not_served_is_listed_once_across_restarts)
{
    rig r = start(ARGV(GUEST, "overasks"));
    expect(&r, "704#00");
    put(&r, "000#8104");
    expect(&r, "704#00");
    cr_assert(cv_hosted_power_cycle(r.program, &r.error));
    char *unserved = cv_hosted_unserved(r.program);
    cr_assert_str_eq(unserved,
                     "CAN FD frames; CAN_ISOTP sockets; receiving through CAN_BCM "
                     "(RX_SETUP); CAN_RAW socket option 99; ioctl 0x8970 on a CAN socket");
    free(unserved);
    stop(&r);
}

Test(hosted, polling_the_clock_moves_it)
{
    rig r = start(ARGV(GUEST, "polls"));
    cr_assert_eq(expect(&r, "001#00"), CV_SECOND);
    stop(&r);
}

Test(hosted, filters_hold_and_a_reset_or_power_cycle_restarts)
{
    rig r = start(SCRIPT("sleep 2; \"$0\" node; exit"));
    cr_assert_eq(expect(&r, "704#00"), 2 * CV_SECOND);
    put(&r, "606#01");
    put(&r, "604#02");
    expect(&r, "584#02");
    put(&r, "000#8104");
    expect(&r, "704#00");
    put(&r, "605#");
    expect_loss(&r, "exited with status 0");
    cr_assert(cv_hosted_power_cycle(r.program, &r.error));
    expect(&r, "704#00");
    cr_assert_eq(cv_hosted_exit_status(r.program), -1);
    put(&r, "000#8105");
    expect_loss(&r, "exited with status 0");
    stop(&r);
}

Test(hosted, each_kind_of_loss_is_explained)
{
    const struct {
        char *const *argv;
        const char *words;
    } cases[] = {
        {ARGV(GUEST, "crashes"), "signal 9 (Killed). Its last output:\nsocket open?[2J"},
        {ARGV(GUEST, "deadlocks"), "every thread waits"},
        {SCRIPT("sleep 50; exit 3"), "exited with status 3 without opening a CAN socket"},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        rig r = start(cases[i].argv);
        expect_loss(&r, cases[i].words);
        stop(&r);
    }
    rig r = start_with((cv_hosted_options){.argv = ARGV(GUEST, "spins"), .hang_ms = 1500});
    expect_loss(&r, "hangs: for 1.5 s");
    stop(&r);
}

Test(hosted, a_missing_program_is_refused)
{
    cv_sim *sim = cv_sim_create(BITRATE);
    cv_error error;
    const cv_hosted_options options = {.argv = ARGV("/no/such/node"), .preload_path = PRELOAD};
    cr_assert_null(cv_hosted_start(sim, &options, &error));
    cr_assert_not_null(strstr(error.text, "cannot execute /no/such/node: No such file"));
    cv_sim_destroy(sim);
}

Test(hosted, can_utils_talk_to_each_other_as_two_programs)
{
    need_program("candump");
    rig r = start(SCRIPT("candump -L -n 2 can0 | cat; sleep 1000"));
    char *script = "sleep 1; cansend can0 123#R; sleep 1; "
                   "cangen can0 -n 1 -e -I 12345 -L 1 -D AB; sleep 1000";
    const cv_hosted_options sender = {.argv = SCRIPT(script), .preload_path = PRELOAD};
    cv_hosted *second = cv_hosted_start(r.sim, &sender, &r.error);
    cv_record record;
    cr_assert_eq(next(&r, &record), CV_BUS_FRAME, "%s", r.error.text);
    cr_assert_eq(expect(&r, "00012345#AB"), 2 * CV_SECOND);
    cr_assert_eq(next(&r, &record), CV_BUS_TIMEOUT, "%s", r.error.text);
    char *output = cv_hosted_last_output(r.program);
    cr_assert_not_null(strstr(output, "can0 123#R\n(1704067202.000"), "%s", output);
    free(output);
    cv_hosted_stop(second);
    stop(&r);
}

Test(hosted, no_descendant_outlives_a_killed_covet)
{
    int alive[2]; /* every descendant inherits the writing end */
    cr_assert_eq(pipe(alive), 0);
    (void)scratch_path("node.log");
    const pid_t covet = fork();
    if (covet == 0) {
        rig r = start(SCRIPT("setsid \"$0\" node & sleep 1000"));
        cv_record record;
        raise(next(&r, &record) == CV_BUS_FRAME ? SIGKILL : SIGUSR1);
    }
    close(alive[1]);
    int status = 0;
    waitpid(covet, &status, 0);
    cr_assert_eq(WTERMSIG(status), SIGKILL);
    alarm(30);
    cr_assert_eq(read(alive[0], &status, 1), 0);
}

Test(hosted, python_can_runs_on_either_clock)
{
    if (shell("/usr/bin/python3 -c 'import can'").status != 0) {
        cr_skip_test("python3-can is not installed");
    }
    char *script = "import can, time\n"
                   "bus = can.Bus('can0', interface='socketcan')\n"
                   "bus.send(can.Message(arbitration_id=1, is_extended_id=False))\n"
                   "request = bus.recv()\n"
                   "time.sleep(0.2)\n"
                   "bus.send(request)\n";
    for (int real = 0; real < 2; real++) {
        const uint64_t began_ns = cv_wall_ns(CLOCK_MONOTONIC);
        rig r = start_with((cv_hosted_options){
            .argv = ARGV("/usr/bin/python3", "-c", script), .real_clock = real, .hang_ms = 60000});
        cr_assert_eq(r.bus.real_clock, real);
        const uint64_t asked_ns = expect(&r, "001#");
        put(&r, "604#2A");
        const uint64_t answered_ns = expect(&r, "604#2A");
        cr_assert_geq(answered_ns - asked_ns, 200 * CV_MS);
        cr_assert(!real || answered_ns <= cv_wall_ns(CLOCK_MONOTONIC) - began_ns);
        expect_loss(&r, "exited with status 0");
        stop(&r);
    }
}
