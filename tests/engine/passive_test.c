#include <criterion/criterion.h>

#include "harness/trace/rules.h"
#include "tests/engine/trial.h"

Test(passive, a_rule_that_is_kept_adds_no_result)
{
    cv_run run = run_trial((trial){.only = "nmt.power-on-boots"});
    cr_expect_eq(run.result_count, 1);
    cv_run_free(&run);
}

Test(passive, a_broken_rule_is_added_with_its_frame_and_its_check)
{
    cv_run run = run_trial((trial){.spec = {.model = "cia401", .defect = "emcy-trimmed"},
                                   .only = "inhibit.spaces-emcy"});
    cr_assert_eq(run.result_count, 2);
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "frames.emcy-length");
    const cv_result *result = &run.results[1];
    cr_expect_not_null(strstr(result->message, "during inhibit.spaces-emcy"), "%s",
                       result->message);
    bool shown = false;
    for (size_t i = result->first_record; i < result->end_record; i++) {
        shown = shown || run.trace.records[i].frame.id == CV_ID_EMCY + 1;
    }
    cr_expect(shown);
    cr_expect_leq(result->end_record - result->first_record, 12);
    cv_run_free(&run);
}

Test(passive, an_added_result_can_be_waived)
{
    static const cv_waiver waiver = {"frames.emcy-*", "old firmware"};
    cv_run run = run_trial((trial){.spec = {.model = "cia401", .defect = "emcy-trimmed"},
                                   .only = "inhibit.spaces-emcy",
                                   .settings = {.waivers = {&waiver, 1}}});
    cr_expect_str_eq(ids_with(&run, CV_WAIVED), "frames.emcy-length");
    cv_run_free(&run);
}

Test(passive, one_fault_fails_one_rule_once)
{
    cv_run run = run_trial((trial){.spec.defect = "debug-frames-left-in", .only = "frames"});
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "frames.own-identifiers");
    cr_expect_eq(cv_run_count(&run, CV_PASS), run.result_count - 1);
    for (size_t i = 0; i < run.result_count; i++) {
        cr_expect(cv_check_is_passive(run.results[i].check));
        cr_expect(i == 0 || run.results[i].bus_time_ns == 0, "the tour is made once");
    }
    cv_run_free(&run);
}

Test(passive, rules_that_need_the_sender_skip_among_other_nodes)
{
    cv_run run = run_trial((trial){.with_neighbour = true, .only = "frames"});
    cr_expect_str_eq(ids_with(&run, CV_SKIP), "frames.own-identifiers,frames.data-not-remote");
    cr_expect_eq(cv_run_count(&run, CV_PASS), run.result_count - 2);
    cv_run_free(&run);
}
