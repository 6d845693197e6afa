/* What the bk51xx and cia401 suites meet on hardware: no probes, the vendor's EDS, a second run. */
#include <criterion/criterion.h>

#include "harness/engine/runner.h"
#include "suites/bk51xx/support/bk51xx.h"
#include "tests/stations/run.h"
#include "tests/support/files.h"

static void expect_clean(const cv_target *target, const char *suite, size_t fewest_passes)
{
    cv_run run = run_on(target, suite);
    for (const cv_result *result = run.results; result < run.results + run.result_count; result++) {
        cr_expect(result->verdict == CV_PASS || result->verdict == CV_SKIP, "%s: %s",
                  result->check->id, result->message);
    }
    cr_expect_geq(cv_run_count(&run, CV_PASS), fewest_passes, "%s", suite);
    cv_run_free(&run);
}

static void expect_clean_without_probes(const cv_target_spec *spec)
{
    cv_open_target opened;
    open_node(spec, &opened);
    expect_clean(&opened.target, "bk51xx.", 15);
    expect_clean(&opened.target, "cia401.", 5);
    opened.target.set_input = NULL;
    opened.target.get_output = NULL;
    opened.target.power_cycle = NULL;
    expect_clean(&opened.target, "bk51xx.", 15);
    expect_clean(&opened.target, "cia401.", 2);
    cv_target_close(&opened);
}

Test(real_coupler, bk5120_with_the_vendors_description)
{
    const test_path eds = shared_file("descriptions/beckhoff-bk5120.eds");
    expect_clean_without_probes(&(cv_target_spec){.model = "bk5120", .eds = eds.text});
    expect_clean_without_probes(&(cv_target_spec){
        .model = "bk5120", .eds = eds.text, .terminals = "20xKL1408,KL2034,5xKL3064,KL6001"});
}

Test(real_coupler, lc5100_with_the_vendors_description)
{
    const test_path eds = shared_file("descriptions/beckhoff-lc5100.eds");
    expect_clean_without_probes(&(cv_target_spec){.model = "lc5100", .eds = eds.text});
}

/* Records what outlasts a reset as the check's message. */
static void note_lasting_settings(cv_test *t)
{
    cv_note(t, "%04X", cv_register_read(t, CV_KBUS_SETTINGS));
    cv_note(t, "%04X", cv_register_read(t, CV_IMAGE_SETTINGS));
    for (uint8_t channel = 0; channel < 2; channel++) {
        for (uint8_t number = 31; number <= 32; number++) {
            const cv_register where = {CV_AT(CV_INDEX_TERMINAL_REGISTERS, 1), channel, number};
            cv_note(t, "%u.%u: %04X", channel, number, cv_register_read(t, where));
        }
    }
    cv_note(t, "guard time %u", (unsigned)cv_read(t, CV_GUARD_TIME));
    cv_note(t, "delta %u", (unsigned)cv_read(t, CV_AT(CV_DELTA, 1)));
    cv_note(t, "%s", cv_reply_text(t, cv_try_register_write(t, CV_KBUS_SETTINGS, 6)));
}

static cv_run lasting_settings(const cv_target *target)
{
    static const cv_check check = {"test.settings", note_lasting_settings, "", "", NULL};
    const cv_check *checks[] = {&check};
    cv_run run = {0};
    cv_run_checks(target, &(cv_selection){checks, 1}, &(cv_settings){0}, &(cv_progress){0}, &run);
    cr_assert_eq(run.results[0].verdict, CV_PASS, "%s", run.results[0].message);
    return run;
}

Test(real_coupler, is_left_as_found_also_after_a_failure)
{
    static const char *const defects[] = {NULL, "terminal-takes-any-code-word",
                                          "coupler-always-clears-outputs",
                                          "io-analog-inputs-swapped"};
    for (size_t i = 0; i < CV_COUNT(defects); i++) {
        cv_open_target opened;
        open_node(&(cv_target_spec){.terminals = "KL3202,KL2408", .defect = defects[i]}, &opened);
        cv_run before = lasting_settings(&opened.target);
        cv_run suite = run_on(&opened.target, "bk51xx.");
        cv_run after = lasting_settings(&opened.target);
        cr_expect_eq(cv_run_count(&suite, CV_FAIL) > 0, defects[i] != NULL);
        cr_expect_str_eq(after.results[0].message, before.results[0].message);
        cv_run_free(&before);
        cv_run_free(&suite);
        cv_run_free(&after);
        cv_target_close(&opened);
    }
}
