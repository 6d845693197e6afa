/* No fault that covet has seen may end in a pass or a silent skip, however a check is written. */
#include <criterion/criterion.h>

#include "harness/engine/test.h"
#include "tests/engine/trial.h"

#define RUN(...) run_trial((trial){.checks = checks, .check_count = CV_COUNT(checks), __VA_ARGS__})
#define START "nmt.start-from-pre-operational"

Test(side_faults, the_cause_of_a_blocked_check_is_run_although_it_is_not_selected)
{
    cv_run run = run_trial((trial){.spec.defect = "nmt-start-ignored", .only = "pdo,inhibit,sync"});
    cr_expect_str_eq(ids_with(&run, CV_FAIL), START);
    const cv_result *blocked = result_of(&run, "sync.every-cycle");
    cr_expect(cv_result_is_blocked(blocked));
    cr_expect_str_eq(blocked->blocked_by->id, START);
    cv_run_free(&run);
}

Test(side_faults, a_waived_cause_still_blocks)
{
    static const cv_waiver waiver = {"nmt.*", "known"};
    cv_run run = run_trial((trial){.spec.defect = "nmt-start-ignored",
                                   .only = "sync.every-cycle",
                                   .settings.waivers = {&waiver, 1}});
    cr_expect_str_eq(ids_with(&run, CV_WAIVED), START);
    cr_expect_str_eq(ids_with(&run, CV_SKIP), "sync.every-cycle");
    cr_expect_str_eq(run.results[0].blocked_by->id, START);
    cv_run_free(&run);
}

Test(side_faults, a_cause_that_the_user_has_ruled_out_is_not_run_and_hides_nothing)
{
    cv_run run = run_trial(
        (trial){.spec.defect = "nmt-start-ignored", .only = "sync.every-cycle", .skip = "nmt"});
    cr_expect_eq(run.result_count, 1);
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "sync.every-cycle");
    cv_run_free(&run);
}

static void passes(cv_test *t)
{
    cv_read(t, CV_DEVICE_TYPE);
}

static void fails(cv_test *t)
{
    cv_fail(t, "the root");
}

/* Its title names its owners. */
static void blocked(cv_test *t)
{
    cv_blocked(t, cv_running_check(t)->title, "in the way");
}

static void block_part(cv_test *t, void *is_blocked)
{
    if (*(const bool *)is_blocked) {
        blocked(t);
    }
}

static void goes_on(cv_test *t)
{
    cv_try(t, block_part, &(bool){true});
}

static void judges_half(cv_test *t)
{
    bool parts[] = {true, false};
    cv_for_each(t, block_part, parts, CV_COUNT(parts), sizeof parts[0], "");
}

Test(side_faults, a_check_takes_the_finding_unless_an_owner_reports_one)
{
    static const cv_check checks[] = {
        {"a.by-nobody", blocked, ""},
        {"a.by-sound", blocked, "a.sound"},
        {"a.by-unknown", blocked, "a.unknown"},
        {"a.by-itself", blocked, "a.by-itself"},
        {"a.by-second", blocked, "a.sound,a.root"},
        {"a.by-blocked", blocked, "a.by-second"},
        {"a.by-taker", blocked, "a.by-sound"},
        {"a.hen", blocked, "a.egg"},
        {"a.egg", blocked, "a.hen"},
        {"a.caught", goes_on, "a.sound"},
        {"a.caught-owned", goes_on, "a.root"},
        {"a.half", judges_half, "a.sound"},
        {"a.half-owned", judges_half, "a.root"},
        {"a.sound", passes, ""},
        {"a.root", fails, ""},
    };
    cv_run run = RUN();
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "a.by-nobody,a.by-sound,a.by-unknown,a.by-itself,"
                                              "a.hen,a.egg,a.caught,a.half,a.root");
    cr_expect_str_eq(ids_with(&run, CV_SKIP), "a.by-second,a.by-blocked,a.by-taker");
    cr_expect_str_eq(result_of(&run, "a.by-sound")->message, "in the way");
    cr_expect_str_eq(result_of(&run, "a.by-blocked")->blocked_by->id, "a.root");
    cr_expect_str_eq(result_of(&run, "a.by-taker")->blocked_by->id, "a.by-sound");
    cr_expect_null(result_of(&run, "a.caught-owned")->blocked_by, "it has judged its subject");
    const cv_result *half = result_of(&run, "a.half-owned");
    cr_expect_eq(half->verdict, CV_PASS);
    cr_expect_eq(half->parts_left_out, 1);
    cr_expect_eq(half->obstacle, CV_BLOCKED);
    cr_expect_str_eq(half->blocked_by->id, "a.root");
    cv_run_free(&run);
}

static void fail_if_odd(cv_test *t, void *number)
{
    cv_step(t, "cell %d", *(const int *)number);
    cv_expect_equal(t, "parity", (uint64_t)(*(const int *)number % 2), 0);
}

static void sweeps(cv_test *t)
{
    int numbers[] = {2, 3, 4, 5};
    cv_sweep(t, fail_if_odd, numbers, CV_COUNT(numbers), sizeof numbers[0], "");
}

Test(side_faults, a_sweep_goes_on_past_its_first_finding)
{
    static const cv_check checks[] = {{"a.sweep", sweeps}};
    cv_run run = RUN();
    cr_expect_eq(run.results[0].verdict, CV_FAIL);
    cr_expect_str_eq(run.results[0].message, "cell 3: wrong parity\nalso: cell 5: wrong parity");
    cv_run_free(&run);
}

static bool writes_zero_to_guard_time(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_request(node, frame, CV_SDO_DOWNLOAD) &&
           cv_sdo_frame_address(frame) == CV_GUARD_TIME && cv_sdo_frame_value(frame) == 0;
}

static bool hang_before_answer(cv_faulty *node, cv_frame *frame)
{
    node->memory[0] |= writes_zero_to_guard_time(node, frame);
    return node->memory[0] == 0;
}

/* A reset would revive this one, and so hide it. */
static bool hang_after_answer(cv_faulty *node, cv_frame *frame)
{
    const bool hung =
        node->memory[0] != 0 && !cv_is_command(node, frame, CV_NMT_RESET_COMMUNICATION);
    node->memory[0] = hung || writes_zero_to_guard_time(node, frame);
    return !hung;
}

static bool refuse_old_value(cv_faulty *node, cv_frame *frame)
{
    if (!writes_zero_to_guard_time(node, frame)) {
        return true;
    }
    const cv_frame abort = cv_sdo_frame(CV_ID_SDO_ANSWER + (uint32_t)node->node_id, CV_SDO_ABORT,
                                        CV_GUARD_TIME, CV_ABORT_TOO_LOW);
    cv_faulty_emit(node, &abort, 0);
    return false;
}

static bool hang_at_reset_after_write(cv_faulty *node, cv_frame *frame)
{
    node->memory[1] |= writes_zero_to_guard_time(node, frame);
    node->memory[0] |=
        node->memory[1] != 0 && cv_is_command(node, frame, CV_NMT_RESET_COMMUNICATION);
    return node->memory[0] == 0;
}

static void write_guard_time(cv_test *t)
{
    cv_write(t, CV_GUARD_TIME, 100);
}

Test(side_faults, what_goes_wrong_while_covet_puts_things_back_reaches_the_verdict)
{
    static const cv_check checks[] = {{"a.writes", write_guard_time}, {"a.next", passes}};
    static const struct {
        cv_defect quirk;
        cv_verdict verdict;
        const char *words;
    } cases[] = {
        {{.inbound = hang_before_answer}, CV_ERROR, "while covet undid"},
        {{.inbound = hang_after_answer}, CV_ERROR, "while covet undid"},
        {{.inbound = hang_at_reset_after_write}, CV_ERROR, "at the reset communication"},
        {{.inbound = refuse_old_value}, CV_WARN, "does not take back 0"},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        cv_run run = RUN(.quirk = &cases[i].quirk);
        cr_expect_eq(run.results[0].verdict, cases[i].verdict, "%zu: %s", i,
                     run.results[0].message);
        cr_expect_not_null(strstr(run.results[0].message, cases[i].words), "%s",
                           run.results[0].message);
        cr_expect_str_eq(ids_with(&run, CV_PASS), "a.next");
        cv_run_free(&run);
    }
}

static void set_guard_time(cv_test *t)
{
    cv_write(t, CV_GUARD_TIME, 100);
    cv_set(t, CV_GUARD_TIME, 0);
}

static void set_reserved_type(cv_test *t)
{
    cv_set(t, CV_AT(CV_INDEX_TPDO, CV_PDO_TYPE), 250);
}

Test(side_faults, a_refusal_in_the_preparation_is_a_finding_unless_the_node_has_the_choice)
{
    static const cv_check checks[] = {{"a.time", set_guard_time}, {"a.type", set_reserved_type}};
    static const cv_defect quirk = {.inbound = refuse_old_value};
    cv_run run = RUN(.quirk = &quirk);
    cr_expect_str_eq(ids_with(&run, CV_WARN), "a.time");
    cr_expect_str_eq(ids_with(&run, CV_SKIP), "a.type");
    cr_expect_eq(run.results[1].obstacle, CV_NOT_APPLICABLE);
    cv_run_free(&run);
}

static void expect_silence_alone(cv_test *t)
{
    cv_expect_silence(t, cv_now(t), cv_error_control_id(t), 50 * CV_MS, "answer");
}

static void expect_silence_then_answer(cv_test *t)
{
    expect_silence_alone(t);
    cv_expect_guard_reply(t);
}

static void expect_silence_with_failed_control(cv_test *t)
{
    expect_silence_alone(t);
    cv_control(t, "", false, "answer");
}

Test(side_faults, silence_passes_only_with_a_control)
{
    static const cv_check checks[] = {{"a.alone", expect_silence_alone},
                                      {"a.controlled", expect_silence_then_answer},
                                      {"a.deaf", expect_silence_with_failed_control}};
    cv_run run = RUN();
    cr_expect_str_eq(ids_with(&run, CV_SKIP), "a.alone");
    cr_expect_str_eq(ids_with(&run, CV_PASS), "a.controlled");
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "a.deaf");
    cv_run_free(&run);
}

Test(side_faults, what_is_not_allowed_is_kept_apart_from_what_does_not_apply)
{
    cv_run run = run_trial((trial){
        .guarded = true, .like_hardware = true, .only = "store.all-keeps-values,cia402.homing"});
    cr_expect_eq(cv_run_count(&run, CV_SKIP), 2);
    cr_expect_eq(run.results[0].obstacle, CV_NOT_ALLOWED, "%s", run.results[0].message);
    cr_expect_eq(run.results[1].obstacle, CV_NOT_APPLICABLE, "%s", run.results[1].message);
    cv_run_free(&run);
}

static bool drop_all(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    (void)frame;
    return false;
}

Test(side_faults, a_node_that_is_dead_from_the_start_gives_one_finding)
{
    static const cv_defect dead = {.outbound = drop_all};
    cv_run run = run_trial((trial){.quirk = &dead});
    cr_expect_not_null(run.problem);
    cr_expect_str_eq(ids_with(&run, CV_ERROR), "covet.run");
    cr_expect_eq(cv_run_count(&run, CV_SKIP), run.result_count - 1);
    cr_expect_eq(run.results[0].obstacle, CV_NOT_RUN);
    cr_expect_eq(run.results[0].blocked_by, &cv_check_of_run);
    cv_run_free(&run);
}

static void babble(cv_faulty *node)
{
    cv_faulty_emit(node, &(cv_frame){0x77F, 0, 8, {0}}, 0);
    cv_faulty_start_timer(node, 200 * CV_US);
}

static bool babble_on_0x123(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == 0x123) {
        babble(node);
    }
    return true;
}

static void send_and_wait(cv_test *t)
{
    cv_wait_after(t, cv_send(t, (cv_frame){.id = 0x123}), CV_SECOND);
}

Test(side_faults, a_node_that_floods_the_bus_passes_nothing)
{
    static const cv_check checks[] = {{"a.flood", send_and_wait}, {"a.next", passes}};
    static const cv_defect babbler = {.inbound = babble_on_0x123, .timer = babble};
    cv_run run = RUN(.quirk = &babbler);
    cr_expect_str_eq(ids_with(&run, CV_ERROR), "a.flood");
    cr_expect_not_null(strstr(run.results[0].message, "floods the bus"));
    cr_expect_str_eq(ids_with(&run, CV_PASS), "a.next");
    cv_run_free(&run);
}

static bool slip_once(cv_faulty *node, cv_frame *frame)
{
    static bool slipped;
    if (frame->id == 0x123 && !slipped) {
        slipped = true;
        cv_faulty_emit(node, &(cv_frame){CV_ID_EMCY + node->node_id, 0, 8, {0x00, 0x61, 1}}, CV_MS);
    }
    return true;
}

static void expect_no_emcy(cv_test *t)
{
    if (cv_next_emcy(t, cv_send(t, (cv_frame){.id = 0x123}), 100 * CV_MS).found) {
        cv_fail(t, "an EMCY");
    }
}

Test(side_faults, a_finding_that_goes_away_warns_if_the_node_never_errs_by_itself)
{
    static const cv_check checks[] = {{"a.once", expect_no_emcy}};
    static const cv_defect quirk = {.inbound = slip_once};
    cv_run run = RUN(.quirk = &quirk);
    cr_expect_eq(run.results[0].verdict, CV_WARN);
    cr_expect_not_null(strstr(run.results[0].message, "did not happen again"));
    cr_expect_eq(run.trace.records[run.results[0].marks.offending - 1].frame.id, CV_ID_EMCY + 1);
    cr_expect_eq(run.trace.records[run.results[0].marks.stimulus - 1].frame.id, 0x123);
    cv_run_free(&run);
}

Test(side_faults, an_unanswered_request_is_marked_and_not_the_abort_that_ends_it)
{
    cv_run run = run_trial((trial){.spec.defect = "sdo-deaf-when-operational",
                                   .only = "sdo.answers-when-operational"});
    cr_expect_eq(run.results[0].marks.offending, 0);
    cr_expect_eq(run.trace.records[run.results[0].marks.stimulus - 1].frame.data[0], CV_SDO_UPLOAD);
    cv_run_free(&run);
}
