#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "suites/defects/defect.h"
#include "tests/support/expect.h"

typedef struct {
    unsigned failures;
    unsigned scenarios;
    unsigned repeated; /* they fail on the faulty node, and pass on the sound one */
} tally;

static void retell(const cv_defect *defect, tally *sum)
{
    const char *model = defect->model != NULL ? defect->model : "bk5120";
    const char *counts =
        shell("covet run --sim %s --defect %s --only %s --no-plots --out run >/dev/null;"
              "grep -cE '\"verdict\": *\"(fail|error)\"' run/report.json;"
              "play() { covet play \"$file\" --sim %s --no-plots \"$@\" >log; };"
              "for file in run/scenarios/*; do test -e \"$file\" || continue;"
              "  play --defect %s; test $? = 1 && play && grep -q ^Passed log && echo + || echo -;"
              "done",
              model, defect->name, defect->shown_by, model, defect->name)
            .output;
    sum->failures += (unsigned)strtoul(counts, NULL, 10);
    for (const char *at = counts; *at != '\0'; at++) {
        sum->scenarios += *at == '+' || *at == '-';
        sum->repeated += *at == '+';
    }
}

Test(retelling, a_scenario_fails_on_the_faulty_node_and_passes_on_the_sound_one)
{
    static const char *const names[] = {
        "consumer-entry-cut",          "consumer-time-halved",    "nmt-start-ignored",
        "pdo-reserved-types-taken",    "sdo-aborts-when-stopped", "sdo-answer-repeated",
        "sdo-read-only-called-absent", "sdo-toggle-unchecked",    "tpdo-acyclic-at-once"};
    for (size_t i = 0; i < CV_COUNT(names); i++) {
        tally sum = {0};
        retell(cv_defect_find(names[i]), &sum);
        cr_assert(sum.scenarios > 0 && sum.repeated == sum.scenarios, "%s: %u of %u", names[i],
                  sum.repeated, sum.scenarios);
    }
}

/* It takes a while, so it runs only on request. */
Test(retelling, the_share_over_all_defects)
{
    if (getenv("COVET_ALL_DEFECTS") == NULL) {
        cr_skip_test("skipped: COVET_ALL_DEFECTS is not set");
    }
    tally sum = {0};
    for (size_t i = 0; cv_defect_at(i) != NULL; i++) {
        retell(cv_defect_at(i), &sum);
    }
    printf("%u failures, %u scenarios, of which %u repeat theirs\n", sum.failures, sum.scenarios,
           sum.repeated);
    cr_assert_eq(sum.repeated, sum.scenarios);
}

#define FAILING_RUN "covet run --only heartbeat --defect consumer-entry-cut --no-plots"
#define WRITTEN "scenarios/heartbeat.consumer-entries.scenario"

Test(retelling, every_report_names_the_file)
{
    expect_outcome(shell(FAILING_RUN), 1, "scenario   " WRITTEN);
    cr_assert_str_empty(
        shell("cd covet-report; grep -L " WRITTEN " junit.xml summary.md report.json index.html")
            .output);
}

Test(retelling, the_next_run_removes_only_covets_own_files)
{
    shell(FAILING_RUN "; cp covet-report/" WRITTEN " covet-report/scenarios/kept.scenario");
    expect_outcome(
        shell("covet play covet-report/" WRITTEN " --no-plots && ls covet-report/scenarios/*"), 0,
        WRITTEN);
    cr_assert_str_eq(
        shell("covet run --only heartbeat --no-plots >log; ls covet-report/scenarios").output,
        "kept.scenario\n");

    write_file(scratch_path("covet-report/" WRITTEN).text, "alive\n");
    expect_outcome(shell(FAILING_RUN), 1, "has no scenario");
    cr_assert_str_eq(read_file(scratch_path("covet-report/" WRITTEN).text), "alive\n");
}
