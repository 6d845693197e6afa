/* What the checks of NMT, SDO, the dictionary, the store and LSS say of a faulty node. */
#include <criterion/criterion.h>

#include "harness/master/lss.h"
#include "tests/engine/trial.h"

static cv_run run_with(const cv_defect *quirk, const char *only)
{
    return run_trial((trial){.spec.model = "cia401", .quirk = quirk, .only = only});
}

static void expect_says(const cv_run *run, const char *id, cv_verdict verdict, const char *words)
{
    const cv_result *result = result_of(run, id);
    cr_expect_eq(result->verdict, verdict, "%s: %s", id, result->message);
    cr_expect_not_null(strstr(result->message, words), "%s: %s", id, result->message);
}

static const cv_frame *offending_frame(const cv_run *run, const char *id)
{
    const size_t mark = result_of(run, id)->marks.offending;
    cr_assert_gt(mark, 0);
    return &run->trace.records[mark - 1].frame;
}

Test(base_suites, lss_without_the_inquiry_of_the_node_id_is_still_tested)
{
    cv_run run = run_with(cv_defect_find("lss-node-id-untold"), "lss");
    cr_expect_str_eq(ids_with(&run, CV_WARN), "lss.inquire");
    cr_expect_str_empty(ids_with(&run, CV_FAIL));
    cr_expect_str_empty(ids_with(&run, CV_SKIP));
    cv_run_free(&run);
}

static bool answer_first_request(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_LSS_REQUEST && frame->data[0] == CV_LSS_SELECT_VENDOR) {
        const cv_frame answer = {.id = CV_ID_LSS_ANSWER, .length = 8, .data = {CV_LSS_SELECTED}};
        cv_faulty_emit(node, &answer, 0);
    }
    return true;
}

Test(base_suites, an_early_lss_answer_is_called_early)
{
    cv_run run = run_with(&(cv_defect){.inbound = answer_first_request}, "lss.switch-selective");
    expect_says(&run, "lss.switch-selective", CV_FAIL, "too early, after request 1 of 4");
    cr_expect_eq(offending_frame(&run, "lss.switch-selective")->data[0], CV_LSS_SELECTED);
    cv_run_free(&run);
}

static bool filter_identifiers(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    return frame->id < 0x680 || frame->id >= CV_ID_ERROR_CONTROL;
}

Test(base_suites, a_stored_rpdo_is_tried_on_an_identifier_that_works)
{
    cv_run run = run_with(&(cv_defect){.inbound = filter_identifiers}, "store.pdos-come-back");
    expect_says(&run, "store.pdos-come-back", CV_PASS, "RPDO 1 does not work on 68");
    cr_expect_eq(result_of(&run, "pdo.rpdo-follows-cob-id")->verdict, CV_FAIL);
    cv_run_free(&run);
}

Test(base_suites, services_that_a_reset_ends_are_named_with_it)
{
    const char *id = "nmt.services-work-after-reset";
    cv_run run = run_with(cv_defect_find("reset-ends-services"), id);
    expect_says(&run, id, CV_FAIL, "reset communication");
    expect_says(&run, id, CV_FAIL, "heartbeat: no heartbeat");
    expect_says(&run, id, CV_FAIL, "SYNC: no TPDO");
    cv_run_free(&run);
}

Test(base_suites, a_value_that_outlasts_a_reset_is_told_with_its_write)
{
    const char *id = "nmt.reset-communication-restores-communication";
    cv_run run = run_with(cv_defect_find("reset-keeps-guard-time"), id);
    expect_says(&run, id, CV_FAIL, "100Ch:00 after a write of 1000 and reset communication");

    /* The write, the reset and the read, with their answers and the command to Pre-operational. */
    const cv_record *read = &run.trace.records[result_of(&run, id)->marks.offending - 1];
    cr_expect_eq(read[-6].frame.data[0] & CV_SDO_SPECIFIER, CV_SDO_DOWNLOAD);
    cr_expect_eq(cv_sdo_frame_address(&read[-6].frame), CV_GUARD_TIME);
    cr_expect_eq(read[-4].frame.data[0], CV_NMT_RESET_COMMUNICATION);
    cv_run_free(&run);
}

Test(base_suites, a_self_start_is_told_with_its_reset)
{
    const char *id = "nmt.pre-operational-after-boot";
    cv_run run = run_with(cv_defect_find("starts-unasked"), id);
    cr_expect_not_null(strstr(result_of(&run, id)->message, "after reset node"));
    cr_expect_eq(offending_frame(&run, id)->data[0] & CV_STATE_MASK, CV_OPERATIONAL);
    cv_run_free(&run);
}

static bool ignore_wrong_first_toggle(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_request(node, frame, CV_SDO_DOWNLOAD_SEGMENT) ||
           (frame->data[0] & CV_SDO_TOGGLE) == 0;
}

Test(base_suites, a_time_out_is_not_a_refusal_with_the_wrong_code)
{
    const char *id = "sdo.abort-download-toggle";
    cv_run run = run_with(&(cv_defect){.inbound = ignore_wrong_first_toggle}, id);
    expect_says(&run, id, CV_WARN, "toggle 1 is ignored");
    cv_run_free(&run);
}

static bool send_last_segment(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, CV_ABORT_SEQUENCE)) {
        frame->data[0] = 0x81;
    }
    return true;
}

Test(base_suites, a_last_block_segment_is_no_abort)
{
    const char *id = "sdo.abort-sequence-number";
    cv_run run = run_with(&(cv_defect){.outbound = send_last_segment}, id);
    expect_says(&run, id, CV_FAIL, "the upload goes on");
    cv_run_free(&run);
}

Test(base_suites, a_confirmation_that_is_taken_back_does_not_blame_the_description)
{
    cv_run run = run_with(cv_defect_find("sdo-confirms-then-aborts"),
                          "od.read-only-entries-refuse,frames.sdo-answer-requested");
    expect_says(&run, "od.read-only-entries-refuse", CV_SKIP, "and then sends abort 06010002h");
    expect_says(&run, "frames.sdo-answer-requested", CV_FAIL, "had been confirmed");
    cv_run_free(&run);
}

Test(base_suites, silence_for_absent_entries_fails_no_check_of_the_dictionary)
{
    cv_run run = run_with(cv_defect_find("sdo-absent-entries-unanswered"), "sdo,od");
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "sdo.abort-absent-object,sdo.abort-absent-sub-index");
    cv_run_free(&run);
}

Test(base_suites, a_sweep_shows_the_first_entry_that_it_lists)
{
    const char *id = "od.described-entries-readable";
    cv_run run = run_with(cv_defect_find("od-no-serial-number"), id);
    cr_expect_eq(cv_sdo_frame_address(offending_frame(&run, id)), CV_SERIAL_NUMBER);
    cv_run_free(&run);
}
