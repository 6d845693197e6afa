/* Nodes whose MPDOs are odd but legal. */
#include <criterion/criterion.h>

#include "harness/canopen/mpdo.h"
#include "tests/engine/trial.h"

static void expect_no_finding(const cv_defect *quirk, const char *passes)
{
    cv_run run = run_trial((trial){.spec.model = "cia401", .quirk = quirk, .only = "mpdo"});
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "");
    cr_expect_str_eq(ids_with(&run, CV_WARN), "");
    cr_expect_eq(result_of(&run, passes)->verdict, CV_PASS);
    cv_run_free(&run);
}

static bool is_mpdo(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_on(node, frame, CV_ID_TPDO1) && frame->length == CV_MPDO_LENGTH;
}

static bool fill_and_readdress(cv_faulty *node, cv_frame *frame)
{
    if (is_mpdo(node, frame)) {
        cv_put_le(&frame->data[5], 3, 0xFFFFFF);
        if (cv_mpdo_of(frame).mode == CV_MPDO_DESTINATION) {
            cv_put_le(frame->data, 4, 0x07620089);
        }
    }
    return true;
}

Test(odd_mpdo, the_filling_and_the_destination_are_the_producers_choice)
{
    expect_no_finding(&(cv_defect){.outbound = fill_and_readdress}, "mpdo.destination-sent");
}

static bool send_only_as_source(cv_faulty *node, cv_frame *frame)
{
    return !is_mpdo(node, frame) || cv_mpdo_of(frame).mode == CV_MPDO_SOURCE;
}

Test(odd_mpdo, an_application_need_not_send_to_a_destination)
{
    expect_no_finding(&(cv_defect){.outbound = send_only_as_source}, "mpdo.sent-only-on-events");
}

static bool refuse_synchronous_types(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_request(node, frame, CV_SDO_DOWNLOAD) && frame->data[4] <= CV_TYPE_LAST_CYCLIC &&
        cv_tpdo_parameter(cv_sdo_frame_address(frame)) == CV_PDO_TYPE) {
        frame->data[4] = CV_TYPE_LAST_CYCLIC + 1;
    }
    return true;
}

Test(odd_mpdo, refusing_a_synchronous_type_keeps_the_rule)
{
    expect_no_finding(&(cv_defect){.inbound = refuse_synchronous_types},
                      "mpdo.sent-only-on-events");
}

Test(odd_mpdo, nothing_is_addressed_to_all_while_another_node_is_there)
{
    cv_run run = run_trial((trial){
        .spec.model = "cia401", .with_neighbour = true, .only = "mpdo.destination-written"});
    cr_expect_eq(run.results[0].verdict, CV_PASS);
    cr_expect_gt(run.results[0].parts_left_out, 0);
    for (size_t i = 0; i < run.trace.count; i++) {
        const cv_frame *frame = &run.trace.records[i].frame;
        cr_assert(frame->id != CV_ID_RPDO1 + run.node_id ||
                  frame->data[0] != CV_MPDO_DESTINATION_FLAG);
    }
    cv_run_free(&run);
}

Test(odd_mpdo, hardware_gets_no_mpdo_without_permission)
{
    cv_run run = run_trial((trial){.spec.model = "cia401", .guarded = true, .only = "mpdo"});
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "");
    cr_expect_str_eq(ids_with(&run, CV_WARN), "");
    cr_expect_eq(result_of(&run, "mpdo.destination-written")->verdict, CV_SKIP);
    for (size_t i = 0; i < run.trace.count; i++) {
        cr_assert_neq(run.trace.records[i].frame.id, CV_ID_RPDO1 + run.node_id);
    }
    cv_run_free(&run);
}
