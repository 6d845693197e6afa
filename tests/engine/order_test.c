/* A check's verdict depends on the node alone: not on the order, the company or the description. */
#include <criterion/criterion.h>

#include "harness/engine/selection.h"
#include "harness/trace/rules.h"
#include "suites/suites.h"
#include "tests/engine/trial.h"

static const char *const models[] = {"bk5120", "cia401"};

static void expect_same_verdicts(const cv_run *ordered, cv_run other)
{
    for (size_t i = 0; i < other.result_count; i++) {
        const cv_result *result = &other.results[i];
        const cv_result *usual = result_of(ordered, result->check->id);
        cr_expect_eq(result->verdict, usual->verdict, "%s: %s \"%s\", not %s \"%s\"",
                     result->check->id, cv_verdict_name(result->verdict), result->message,
                     cv_verdict_name(usual->verdict), usual->message);
    }
    cv_run_free(&other);
}

Test(order, shuffles_change_no_verdict)
{
    for (size_t i = 0; i < CV_COUNT(models); i++) {
        cv_run ordered = run_trial((trial){.spec.model = models[i]});
        for (uint64_t seed = 1; seed <= 3; seed++) {
            expect_same_verdicts(&ordered,
                                 run_trial((trial){.spec.model = models[i], .seed = seed}));
        }
        cv_run_free(&ordered);
    }
}

Test(order, each_check_alone_has_its_verdict)
{
    cv_run ordered = run_trial((trial){.spec.model = "cia401"});
    for (size_t i = 0; i < ordered.result_count; i++) {
        expect_same_verdicts(&ordered, run_trial((trial){.spec.model = "cia401",
                                                         .only = ordered.results[i].check->id}));
    }
    cv_run_free(&ordered);
}

Test(order, shards_share_out_every_check_once)
{
    cv_selection all = cv_all_checks();
    size_t active = 0;
    for (size_t i = 0; i < all.count; i++) {
        active += !cv_check_is_passive(all.checks[i]);
    }
    size_t shared_out = 0;
    for (size_t shard = 1; shard <= 7; shard++) {
        cv_error error;
        cv_selection plan = cv_all_checks();
        cr_assert(cv_selection_shard(&plan, shard, 7, &error));
        cr_assert_eq(plan.checks[0], all.checks[shard - 1]);
        shared_out += plan.count - (all.count - active);
        free(plan.checks);
    }
    cr_assert_eq(shared_out, active);
    free(all.checks);
}

Test(order, without_a_description_most_checks_still_run_and_none_fails)
{
    for (size_t i = 0; i < CV_COUNT(models); i++) {
        cv_run run = run_trial((trial){.spec.model = models[i], .undescribed = true});
        for (size_t j = 0; j < run.result_count; j++) {
            cr_expect(run.results[j].verdict == CV_PASS || run.results[j].verdict == CV_SKIP,
                      "%s on %s: %s", run.results[j].check->id, models[i], run.results[j].message);
        }
        cr_expect_gt(cv_run_count(&run, CV_PASS), run.result_count / 2);
        cv_run_free(&run);
    }
}

Test(order, declared_wiring_gives_events_where_no_input_can_be_driven)
{
    const cv_wire wire = {.output = CV_AT(0x6200, 1), .input = CV_AT(0x6000, 1)};
    trial what = {.spec.loopback = true, .like_hardware = true, .only = "inhibit.spaces-events"};
    cv_run run = run_trial(what);
    cr_assert_eq(run.results[0].verdict, CV_SKIP);
    cv_run_free(&run);
    what.settings = (cv_settings){.wires = &wire, .wire_count = 1};
    run = run_trial(what);
    cr_assert_eq(run.results[0].verdict, CV_PASS, "%s", run.results[0].message);
    cv_run_free(&run);
}
