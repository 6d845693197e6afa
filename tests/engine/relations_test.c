/* The checks name each other by id, and a mistyped one would go unnoticed. */
#include <criterion/criterion.h>

#include "harness/base/words.h"
#include "suites/suites.h"
#include "tests/engine/trial.h"
#include "tests/support/files.h"

static bool names_a_check(const char *pattern)
{
    const cv_selection all = cv_all_checks();
    bool found = false;
    for (size_t i = 0; i < all.count; i++) {
        found = found || cv_check_matches(all.checks[i], pattern);
    }
    free(all.checks);
    return found;
}

static size_t expect_checks(const char *patterns)
{
    cv_words words = {0};
    cv_words_split(&words, patterns);
    for (size_t i = 0; i < words.count; i++) {
        cr_expect(names_a_check(words.items[i]), "no check is %s", words.items[i]);
    }
    const size_t count = words.count;
    cv_words_free(&words);
    return count;
}

Test(relations, the_tables_name_only_checks)
{
    const cv_catalogue catalogue = cv_whole_catalogue();
    for (size_t i = 0; i < catalogue.ownership_count; i++) {
        cr_expect_gt(expect_checks(catalogue.ownerships[i].owners), 0);
    }
    for (size_t i = 0; i < catalogue.dependence_count; i++) {
        cr_expect_gt(expect_checks(catalogue.dependences[i].basis), 0);
        cr_expect_gt(expect_checks(catalogue.dependences[i].dependents), 0);
    }
    free(catalogue.checks.checks);
}

Test(relations, the_suites_name_only_checks)
{
    const shell_result found = shell(
        "cd '%s/suites' && suites=$(ls | grep -v measurements | tr '\\n' '|') && cat */*.c */*/*.c "
        "| tr -d '\\n' | sed 's/\" *\"//g' | "
        "grep -oP \"(?<=[\\\",])($suites@)\\.[a-z0-9-]{2,}(?=[\\\",])\" | sort -u | tr '\\n' ,",
        SOURCE_DIR);
    cr_expect_gt(expect_checks(found.output), 300);
}

Test(relations, one_fault_has_one_headline_in_any_order)
{
    for (uint64_t seed = 0; seed < 3; seed++) {
        cv_run run = run_trial((trial){.spec.defect = "sdo-deaf-when-operational", .seed = seed});
        cr_expect_str_eq(headlines_of(&run), "sdo.answers-when-operational");
        cr_expect_gt(cv_run_count(&run, CV_FAIL), 10, "what follows from it still fails");
        cv_run_free(&run);
    }
}

Test(relations, two_faults_have_two)
{
    cv_run run = run_trial((trial){.spec.defect = "sdo-deaf-when-operational",
                                   .quirk = cv_defect_find("toggle-stuck")});
    cr_expect_str_eq(headlines_of(&run), "sdo.answers-when-operational,guarding.toggle-alternates");
    cv_run_free(&run);
}

Test(relations, a_failure_never_stands_under_a_waived_finding)
{
    static const cv_waiver waiver = {"sdo.answers-when-operational", "known"};
    cv_run run = run_trial(
        (trial){.spec.defect = "sdo-deaf-when-operational", .settings.waivers = {&waiver, 1}});
    for (const cv_result *result = run.results; result < run.results + run.result_count; result++) {
        if (result->verdict == CV_FAIL && result->caused_by != NULL) {
            cr_expect_eq(cv_run_result_of(&run, result->caused_by)->verdict, CV_FAIL);
        }
    }
    cr_expect_gt(cv_run_count(&run, CV_FAIL), 0);
    cv_run_free(&run);
}
