/* What covet finds on the drive. docs/reference-nodes/bmaxx4400.md traces each finding to the
 * manual. */
#include <criterion/criterion.h>
#include <stdlib.h>

#include "harness/base/text.h"
#include "tests/stations/run.h"

#define DRIVE "warn cia402.reaction-to-nmt\n"
#define EDS "warn eds.no-warnings\n"
#define SDO "warn sdo.abort-too-short\nwarn sdo.segmented-download\n"
#define COUNT "fail pdo.mapping-locked-by-count\n"
#define PDO                                                                         \
    "warn pdo.mapping-locked-while-valid\nwarn pdo.identifier-locked-while-valid\n" \
    "warn pdo.timing-locked-while-valid\nfail pdo.event-timer-period\n"
#define GUARDING "fail guarding.life-time\n"
#define EMCY "warn emcy.short-rpdo\n"

/* The checks that these findings block are not listed: the engine ties each to its cause. */
static void expect_findings(const char *setting, const char *expected)
{
    cv_target_spec spec = {.model = "bmaxx4400"};
    cv_words_split(&spec.settings, setting);
    cv_run run = run_checks(&spec, "");
    cv_text found = {0};
    for (const cv_result *result = run.results; result < run.results + run.result_count; result++) {
        if (result->verdict != CV_PASS && result->verdict != CV_SKIP) {
            cv_text_printf(&found, "%s %s\n", cv_verdict_name(result->verdict), result->check->id);
        }
    }
    cr_expect_null(run.problem, "%s", run.problem);
    cr_expect_str_eq(found.data, expected, "with \"%s\":\n%s", setting, found.data);
    cr_expect_geq(cv_run_count(&run, CV_PASS), 150, "%s", setting);
    free(found.data);
    cv_run_free(&run);
    cv_words_free(&spec.settings);
}

Test(findings, by_default)
{
    expect_findings("", EDS SDO COUNT PDO GUARDING EMCY DRIVE);
}

Test(findings, with_options_that_add_none)
{
    expect_findings("bus-off=recover vendor-emcy=plain", EDS SDO COUNT PDO GUARDING EMCY DRIVE);
}

/* 6064h is then shifted by half of its range, and 60C1h is not. */
Test(findings, without_the_position_offset)
{
    expect_findings("position-offset=off",
                    EDS SDO COUNT PDO GUARDING EMCY "warn cia402.interpolated-position\n" DRIVE);
}

Test(findings, with_speeds_in_tenths)
{
    expect_findings("speed-unit=tenth-rpm", EDS SDO COUNT PDO GUARDING EMCY DRIVE);
}

Test(findings, with_the_boot_up_of_version_3)
{
    expect_findings("boot-up=v3", EDS "fail nmt.boot-up-form\n" SDO COUNT PDO GUARDING EMCY DRIVE);
}

Test(findings, with_an_empty_mapping)
{
    expect_findings("mapping=empty", EDS SDO COUNT PDO GUARDING EMCY DRIVE);
}

Test(findings, with_a_reaction_to_lost_guarding)
{
    expect_findings("guarding-loss=pre-operational",
                    EDS SDO COUNT PDO "warn guarding.event-code\n" EMCY DRIVE);
}

Test(findings, with_a_reset_after_a_lost_sync)
{
    expect_findings("sync-loss=reset",
                    EDS SDO COUNT PDO GUARDING EMCY DRIVE "fail frames.boot-up-has-cause\n");
}
