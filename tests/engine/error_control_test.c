/* Guarding, heartbeat consumers and EMCYs that are odd or dead must not pass for absent or sound.
 */
#include <criterion/criterion.h>

#include "harness/canopen/cia402.h"
#include "tests/engine/trial.h"

static cv_run run_with(const cv_defect *quirk, const char *only)
{
    cr_assert_not_null(quirk);
    return run_trial((trial){.spec.model = "cia401", .quirk = quirk, .only = only});
}

static void expect_blocked(const cv_run *run, const char *id, const char *owner)
{
    const cv_result *result = result_of(run, id);
    cr_assert_not_null(result->blocked_by, "%s: %s", id, result->message);
    cr_expect_str_eq(result->blocked_by->id, owner);
}

Test(error_control, guards_a_node_that_needs_a_life_time)
{
    cv_run run = run_with(cv_defect_find("guarding-needs-life-time"), "guarding,busload.guard*");
    cr_expect_str_eq(ids_with(&run, CV_WARN), "guarding.request-answered");
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "");
    cr_expect_str_eq(ids_with(&run, CV_SKIP), "");
    cv_run_free(&run);
}

static bool answer_only_with_life_time(cv_faulty *node, cv_frame *frame)
{
    return cv_defect_find("guarding-needs-life-time")->inbound(node, frame);
}

static uint32_t never_beat(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_HEARTBEAT_TIME ? 0 : value;
}

Test(error_control, sees_the_state_of_such_a_node_without_its_heartbeat)
{
    const cv_defect quirk = {"quirk", .inbound = answer_only_with_life_time, .distort = never_beat};
    cv_run run = run_with(&quirk, "nmt.start-from-pre-operational");
    cr_expect_eq(result_of(&run, "nmt.start-from-pre-operational")->verdict, CV_PASS);
    cv_run_free(&run);
}

Test(error_control, finds_a_toggle_bit_that_is_never_reset_on_a_fresh_and_a_used_node)
{
    for (unsigned used = 0; used < 2; used++) {
        cv_run run = run_trial((trial){.quirk = cv_defect_find("toggle-never-reset"),
                                       .like_hardware = used != 0,
                                       .only = "guarding.first-toggle-is-zero"});
        cr_expect_eq(result_of(&run, "guarding.first-toggle-is-zero")->verdict, CV_FAIL);
        cv_run_free(&run);
    }
}

Test(error_control, dead_life_guarding_passes_no_check_by_its_silence)
{
    cv_run run = run_with(cv_defect_find("life-guarding-dead"), "guarding");
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "guarding.life-time");
    expect_blocked(&run, "guarding.timely-requests-hold", "guarding.life-time");
    expect_blocked(&run, "guarding.armed-by-first-request", "guarding.life-time");
    expect_blocked(&run, "guarding.off-at-zero", "guarding.life-time");
    expect_blocked(&run, "guarding.recovers", "guarding.life-time");
    cv_run_free(&run);
}

Test(error_control, a_dead_consumer_passes_no_check_by_its_silence)
{
    cv_run run = run_with(cv_defect_find("consumer-dead"), "heartbeat");
    cr_expect_eq(result_of(&run, "heartbeat.consumer-time")->verdict, CV_FAIL);
    expect_blocked(&run, "heartbeat.consumer-holds", "heartbeat.consumer-time");
    expect_blocked(&run, "heartbeat.consumer-armed-by-first", "heartbeat.consumer-time");
    expect_blocked(&run, "heartbeat.consumer-off-at-zero", "heartbeat.consumer-time");
    expect_blocked(&run, "heartbeat.consumer-recovers", "heartbeat.consumer-time");
    cv_run_free(&run);
}

Test(error_control, a_node_with_1014h_that_reports_nothing_is_a_finding)
{
    cv_run run = run_with(cv_defect_find("emcy-never-sent"), "emcy.form");
    expect_blocked(&run, "emcy.form", "emcy.short-rpdo");
    cv_run_free(&run);
}

static bool start_without_emcy(cv_faulty *node, cv_frame *frame)
{
    const bool is_off = cv_faulty_written(node, CV_EMCY_COB_ID, 0) == 0;
    if (is_off && cv_is_value_of(node, frame, CV_EMCY_COB_ID)) {
        cv_put_le(&frame->data[4], 4, cv_sdo_frame_value(frame) | CV_COB_ID_INVALID);
    }
    return !is_off || !cv_is_on(node, frame, CV_ID_EMCY);
}

Test(error_control, switches_on_an_emcy_that_is_off_from_the_start)
{
    const cv_defect quirk = {"quirk", .outbound = start_without_emcy};
    cv_run run = run_with(&quirk, "emcy");
    cr_expect_eq(result_of(&run, "emcy.form")->verdict, CV_PASS);
    cr_expect_eq(result_of(&run, "emcy.off-when-invalid")->verdict, CV_PASS);
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "");
    cv_run_free(&run);
}

Test(error_control, judges_the_history_although_the_first_means_to_a_second_error_is_dead)
{
    cv_run run = run_trial(
        (trial){.quirk = cv_defect_find("consumer-dead"), .only = "emcy.history-newest-first"});
    cr_expect_eq(result_of(&run, "emcy.history-newest-first")->verdict, CV_PASS);
    cv_run_free(&run);
}

static uint32_t stay_enabled(cv_faulty *node, cv_address address, uint32_t value)
{
    node->memory[0] |= address == CV_CONTROL_WORD && value == CV_ENABLE_OPERATION;
    return address == CV_CONTROL_WORD && node->memory[0] != 0 ? CV_ENABLE_OPERATION : value;
}

Test(error_control, a_drive_that_covet_cannot_switch_off_afterwards_is_a_finding)
{
    const cv_defect quirk = {"quirk", .distort = stay_enabled};
    cv_run run = run_trial(
        (trial){.spec.model = "bmaxx4400", .quirk = &quirk, .only = "cia402.profile-velocity"});
    cr_expect_eq(result_of(&run, "cia402.disabling-transitions")->verdict, CV_FAIL);
    cv_run_free(&run);
}
