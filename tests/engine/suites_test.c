#include <criterion/criterion.h>

#include "suites/suites.h"
#include "tests/engine/trial.h"

Test(suites, the_reference_coupler_has_no_fault)
{
    for (unsigned like_hardware = 0; like_hardware < 2; like_hardware++) {
        cv_run run = run_trial((trial){.like_hardware = like_hardware});
        cr_assert_str_empty(ids_with(&run, CV_FAIL));
        cr_assert_str_empty(ids_with(&run, CV_WARN));
        cr_assert_str_empty(ids_with(&run, CV_ERROR));
        cr_assert_gt(cv_run_count(&run, CV_PASS), cv_run_count(&run, CV_SKIP));
        cv_run_free(&run);
    }
}

Test(suites, each_of_the_six_fails_a_node_with_its_defect)
{
    static const char *const cases[][3] = {
        {"nmt", "nmt-obeys-any-address", "nmt.foreign-id-ignored"},
        {"sdo", "sdo-read-only-called-absent", "sdo.abort-read-only"},
        {"guarding", "toggle-stuck", "guarding.toggle-alternates"},
        {"sync", "sync-period-halved", "sync.watchdog-holds"},
        {"inhibit", "inhibit-ignored", "inhibit.spaces-events"},
        {"busload", "receiver-overruns", "busload.sdo-answered"},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        cv_run run = run_trial((trial){.spec.defect = cases[i][1], .only = cases[i][0]});
        cr_assert_eq(result_of(&run, cases[i][2])->verdict, CV_FAIL, "%s", cases[i][2]);
        cv_run_free(&run);
    }
}

Test(suites, ids_are_unique_and_well_formed)
{
    cv_selection plan = cv_all_checks();
    for (size_t i = 0; i < plan.count; i++) {
        const cv_check *check = plan.checks[i];
        const char *dot = strchr(check->id, '.');
        cr_assert(dot != NULL && strchr(dot + 1, '.') == NULL, "%s", check->id);
        cr_assert_eq(strspn(check->id, "abcdefghijklmnopqrstuvwxyz0123456789-."),
                     strlen(check->id));
        cr_assert(check->title[0] != '\0' && check->source[0] != '\0', "%s", check->id);
        for (size_t j = 0; j < i; j++) {
            cr_assert_str_neq(plan.checks[j]->id, check->id);
        }
    }
    free(plan.checks);
}

/* Bus time is exact, so this is no timed test. docs/targets/hardware.md gives the figure. */
Test(suites, a_default_run_on_hardware_takes_less_than_three_minutes_of_bus_time)
{
    static const char *const models[] = {"bk5120", "cia401", "cia402"};
    for (size_t i = 0; i < CV_COUNT(models); i++) {
        cv_run run =
            run_trial((trial){.spec.model = models[i], .guarded = true, .like_hardware = true});
        cr_expect_lt(run.bus_time_ns, 180 * CV_SECOND, "%s: %.0f s", models[i],
                     cv_to_seconds(run.bus_time_ns));
        cr_expect_gt(cv_run_count(&run, CV_PASS), 150);
        cv_run_free(&run);
    }
}
