/* What CiA 301 allows in NMT, error control and EMCY must not fail, however unusual it is. */
#include <criterion/criterion.h>

#include "tests/engine/trial.h"

static void expect_findings(trial what, const char *warnings)
{
    what.spec.model = "cia401";
    cv_run run = run_trial(what);
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "");
    cr_expect_str_eq(ids_with(&run, CV_ERROR), "");
    cr_expect_str_eq(ids_with(&run, CV_WARN), warnings);
    cv_run_free(&run);
}

static bool is_loss(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_on(node, frame, CV_ID_EMCY) &&
           cv_get_le(frame->data, 2) == CV_EMCY_GUARD_OR_HEARTBEAT;
}

static bool name_lost_node(cv_faulty *node, cv_frame *frame)
{
    if (is_loss(node, frame)) {
        cv_put_le(frame->data, 2, 0x8F02);
    }
    return true;
}

Test(odd_error_control, a_lost_node_may_be_named_in_the_code)
{
    const cv_defect quirk = {"quirk", .outbound = name_lost_node};
    expect_findings((trial){.quirk = &quirk, .only = "heartbeat.event,guarding.event-code"}, "");
}

static uint32_t keep_state(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_COMMUNICATION_ERROR_BEHAVIOUR ? CV_BEHAVIOUR_NO_CHANGE : value;
}

static bool ignore_loss(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_COMMUNICATION_ERROR_BEHAVIOUR)) {
        frame->data[4] = CV_BEHAVIOUR_NO_CHANGE;
    }
    return !is_loss(node, frame);
}

Test(odd_error_control, a_lost_master_may_go_unreported_while_1029h_keeps_the_state)
{
    const cv_defect quirk = {"quirk", .distort = keep_state, .outbound = ignore_loss};
    expect_findings((trial){.quirk = &quirk,
                            .only = "heartbeat.*consumer-time,heartbeat.event,guarding.*life-time,"
                                    "interplay.heartbeat-consumer,interplay.life-guarding"},
                    "");
}

static void protect_error_count(cv_dictionary *dictionary)
{
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        if (dictionary->entries[i].address == CV_ERROR_COUNT) {
            dictionary->entries[i].access = CV_ACCESS_RO;
        }
    }
}

Test(odd_error_control, a_read_only_error_count_only_warns)
{
    expect_findings((trial){.redescribe = protect_error_count, .only = "emcy.*history*"},
                    "emcy.history-clears");
}

Test(odd_error_control, a_start_by_local_control_only_warns_whatever_1f80h_says)
{
    expect_findings((trial){.quirk = cv_defect_find("starts-unasked"),
                            .only = "nmt.pre-operational-after-boot"},
                    "nmt.pre-operational-after-boot");
}

/* As CANopenNode does, which also counts the next period from there. */
static bool tell_new_state_at_once(cv_faulty *node, cv_frame *frame)
{
    const bool starts = cv_is_command(node, frame, CV_NMT_START) && node->state != CV_OPERATIONAL;
    if (starts && cv_faulty_written(node, CV_HEARTBEAT_TIME, 0) != 0) {
        const cv_frame heartbeat = {.id = CV_ID_ERROR_CONTROL + (uint32_t)node->node_id,
                                    .length = 1,
                                    .data = {CV_OPERATIONAL}};
        cv_faulty_emit(node, &heartbeat, CV_MS);
    }
    return true;
}

Test(odd_error_control, a_heartbeat_may_come_early_to_tell_of_a_new_state)
{
    const cv_defect quirk = {"quirk", .inbound = tell_new_state_at_once};
    expect_findings((trial){.quirk = &quirk, .only = "interplay.heartbeat"}, "");
}

/* memory[0] says that the next heartbeat is the first since a write to 1017h. */
static bool skip_first_heartbeat(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_DOWNLOAD_ANSWER) &&
        cv_sdo_frame_address(frame) == CV_HEARTBEAT_TIME) {
        node->memory[0] = cv_sdo_frame_value(&node->request) != 0;
    }
    const bool skips = node->memory[0] != 0 && cv_is_state_report(node, frame);
    node->memory[0] = skips ? 0 : node->memory[0];
    return !skips;
}

Test(odd_error_control, the_first_heartbeat_after_a_write_may_be_late)
{
    const cv_defect quirk = {"quirk", .outbound = skip_first_heartbeat};
    expect_findings((trial){.quirk = &quirk, .only = "heartbeat.*period,interplay.heartbeat*"}, "");
}

Test(odd_error_control, what_edition_4_2_adds_only_warns_an_older_node)
{
    static const char *const cases[][2] = {{"generic-bit-missing", "emcy.generic-bit"},
                                           {"error-reset-missing", "emcy.error-reset"},
                                           {"short-rpdo-called-generic", "emcy.short-rpdo"},
                                           {"stop-aborts-transfer", "interplay.stopped-transfer"}};
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        expect_findings((trial){.quirk = cv_defect_find(cases[i][0]),
                                .settings.edition = CV_EDITION_4_0,
                                .only = cases[i][1]},
                        cases[i][1]);
    }
}

Test(odd_error_control, a_finding_of_the_matrix_names_its_disturbance_and_no_other)
{
    cv_run run = run_trial((trial){.quirk = cv_defect_find("guarding-restarts-heartbeat"),
                                   .only = "interplay.heartbeat"});
    cr_expect_str_eq(
        result_of(&run, "interplay.heartbeat")->message,
        "heartbeat, after a write to 100Dh:00: the time from one heartbeat to the next "
        "is too long");
    cv_run_free(&run);
}

Test(odd_error_control, the_matrix_is_sampled_on_hardware)
{
    cv_run run = run_trial((trial){.spec.model = "cia401",
                                   .guarded = true,
                                   .like_hardware = true,
                                   .only = "interplay",
                                   .skip = "frames"});
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "");
    cr_expect_str_eq(ids_with(&run, CV_WARN), "");
    cr_expect_lt(run.trace.records[run.trace.count - 1].end_ns / CV_MS, 10000);
    cv_run_free(&run);
}
