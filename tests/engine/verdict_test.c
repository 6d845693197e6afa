#include <criterion/criterion.h>

#include "harness/engine/test.h"
#include "tests/engine/trial.h"

#define RUN(...) run_trial((trial){.checks = checks, .check_count = CV_COUNT(checks), __VA_ARGS__})

static void refuse_with(cv_test *t, cv_refusal refusal)
{
    cv_expect_refusal(t, "a write", cv_try_write(t, CV_DEVICE_TYPE, 0), refusal);
}

static void specific(cv_test *t)
{
    refuse_with(t, (cv_refusal){.specific = {CV_ABORT_VALUE, CV_ABORT_READ_ONLY}});
}

static void vaguer(cv_test *t)
{
    refuse_with(t, (cv_refusal){{CV_ABORT_VALUE}, {CV_ABORT_READ_ONLY}, false});
}

static void disputed(cv_test *t)
{
    refuse_with(t, (cv_refusal){{CV_ABORT_VALUE}, .disputed = true});
}

static void wrong(cv_test *t)
{
    refuse_with(t, (cv_refusal){.specific = {CV_ABORT_VALUE}});
}

static void accepted(cv_test *t)
{
    cv_expect_refusal(t, "a write", cv_try_write(t, CV_GUARD_TIME, 1),
                      (cv_refusal){{CV_ABORT_VALUE}, .disputed = true});
}

Test(verdicts, abort_codes_are_judged_in_three_grades)
{
    static const cv_check checks[] = {
        {"a.specific", specific}, {"a.vaguer", vaguer},     {"a.disputed", disputed},
        {"a.wrong", wrong},       {"a.accepted", accepted},
    };
    cv_run run = RUN();
    cr_assert_str_eq(ids_with(&run, CV_PASS), "a.specific,a.vaguer");
    cr_assert_str_eq(ids_with(&run, CV_WARN), "a.disputed");
    cr_assert_str_eq(ids_with(&run, CV_FAIL), "a.wrong,a.accepted");
    cr_assert_str_empty(result_of(&run, "a.specific")->message);
    cr_assert_not_null(strstr(result_of(&run, "a.vaguer")->message, "06090030h would say more"));
    cr_assert_not_null(strstr(result_of(&run, "a.wrong")->observed, "06010002h"));
    cv_run_free(&run);

    run = RUN(.settings.strict = true);
    cr_assert_str_eq(ids_with(&run, CV_FAIL), "a.disputed,a.wrong,a.accepted");
    cv_run_free(&run);
}

static void at_the_edges(cv_test *t)
{
    cv_expect_time(t, "gap", (cv_span){.ns = 93 * CV_MS}, 100 * CV_MS);
    cv_expect_time(t, "gap", (cv_span){.ns = 107 * CV_MS}, 100 * CV_MS);
    cv_expect_time(t, "gap", (cv_span){.ns = 110 * CV_MS, .late_ns = 3 * CV_MS}, 100 * CV_MS);
    cv_expect_at_least(t, "gap", (cv_span){.ns = CV_SECOND}, 100 * CV_MS);
}

static void just_short(cv_test *t)
{
    cv_expect_at_least(t, "gap", (cv_span){.ns = 93 * CV_MS - 1, .late_ns = CV_MS}, 100 * CV_MS);
}

static void just_long(cv_test *t)
{
    cv_expect_at_most(t, "gap", (cv_span){.ns = 107 * CV_MS + 1, .early_ns = CV_MS}, 100 * CV_MS);
}

static void beyond_a_tick(cv_test *t)
{
    cv_expect_cycle(t, "frame", (cv_span){.ns = 117 * CV_MS}, 100 * CV_MS);
    cv_expect_at_least(t, "gap", (cv_span){.ns = 83 * CV_MS - 1}, 100 * CV_MS);
}

Test(verdicts, the_tolerance_is_2_ms_and_5_percent_and_the_wait_for_the_bus)
{
    static const cv_check checks[] = {{"a.edges", at_the_edges},
                                      {"a.short", just_short},
                                      {"a.long", just_long},
                                      {"a.far", beyond_a_tick}};
    cv_run run = RUN();
    cr_assert_str_eq(ids_with(&run, CV_WARN), "a.short,a.long");
    cr_assert_str_eq(ids_with(&run, CV_FAIL), "a.far");
    cr_assert_str_eq(result_of(&run, "a.far")->expected, "at least 100.000 ms");
    cr_assert_str_eq(result_of(&run, "a.far")->tolerance, "7.000 ms, and a timer tick of 10 ms");
    cv_run_free(&run);
}

static bool hang_on_0x123(cv_faulty *node, cv_frame *frame)
{
    node->memory[0] |= frame->id == 0x123;
    return node->memory[0] == 0;
}

static void kill_and_expect_silence(cv_test *t)
{
    cv_expect_silence(t, cv_send(t, (cv_frame){.id = 0x123}), 0x181, CV_SECOND, "TPDO");
}

static void read_device_type(cv_test *t)
{
    cv_read(t, CV_DEVICE_TYPE);
}

Test(verdicts, a_dead_node_passes_nothing)
{
    static const cv_defect hangs = {.inbound = hang_on_0x123};
    static const cv_check checks[] = {{"a.silence", kill_and_expect_silence},
                                      {"a.next", read_device_type}};
    cv_run run = RUN(.quirk = &hangs);
    cr_assert_str_eq(ids_with(&run, CV_ERROR), "a.silence");
    cr_assert_str_eq(ids_with(&run, CV_PASS), "a.next", "a power cycle brings it back");
    cr_assert_null(run.problem);
    cv_run_free(&run);

    run = RUN(.quirk = &hangs, .like_hardware = true);
    cr_assert_str_eq(ids_with(&run, CV_ERROR), "a.silence,covet.run");
    cr_assert_not_null(strstr(run.problem, "no reset brings the node back"));
    cv_run_free(&run);
}

static void make_a_mess(cv_test *t)
{
    cv_pdo tpdo = cv_need_pdo(t, CV_TPDO, (cv_pdo_setup){.type = 3, .inhibit_time_100us = 50});
    cv_pdo_map(t, &tpdo, (const uint32_t[]){0x64010110}, 1);
    cv_write(t, CV_AT(0x6423, 0), 1);
    cv_write(t, CV_AT(0x6200, 1), 0x55);
    cv_write(t, CV_HEARTBEAT_TIME, 10);
    cv_set_input(t, CV_AT(0x6000, 1), 0xAA);
    cv_produce(t, (cv_frame){.id = CV_ID_SYNC}, CV_MS);
    cv_enter(t, CV_STOPPED);
    cv_fail(t, "midway");
}

static void expect_untouched(cv_test *t)
{
    static const uint32_t values[][2] = {{0x180001, 0x181},      {0x180002, 255}, {0x180003, 0},
                                         {0x1A0001, 0x60000108}, {0x642300, 0},   {0x620001, 0},
                                         {0x101700, 0},          {0x600001, 0}};
    for (size_t i = 0; i < CV_COUNT(values); i++) {
        cv_expect_value(t, values[i][0], values[i][1], "after the mess");
    }
    cv_expect_equal(t, "SYNC", cv_next_own(t, cv_now(t), CV_ID_SYNC, CV_SECOND).found, false);
}

static bool ignore_resets(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_command(node, frame, CV_NMT_RESET_COMMUNICATION) &&
           !cv_is_command(node, frame, CV_NMT_RESET_NODE);
}

Test(verdicts, a_check_that_fails_midway_leaves_the_node_as_it_was)
{
    static const cv_defect no_reset = {.inbound = ignore_resets};
    static const cv_check checks[] = {{"a.mess", make_a_mess}, {"a.after", expect_untouched}};
    for (unsigned variant = 0; variant < 3; variant++) {
        cv_run run = RUN(.like_hardware = variant > 0, .quirk = variant == 2 ? &no_reset : NULL);
        cr_assert_str_eq(result_of(&run, "a.mess")->message, "midway");
        cr_assert_str_eq(ids_with(&run, CV_PASS), "a.after", "variant %u: %s", variant,
                         result_of(&run, "a.after")->message);
        cv_run_free(&run);
    }
}
