/* The vendor's files describe the largest station and CiA 301 4.0 objects. Neither fails a node. */
#include <criterion/criterion.h>
#include <string.h>

#include "tests/engine/trial.h"
#include "tests/stations/run.h"
#include "tests/support/files.h"

static cv_run run_with(const char *model, const char *file, const char *terminals)
{
    const test_path eds = shared_file(file);
    return run_checks(&(cv_target_spec){.model = model, .eds = eds.text, .terminals = terminals},
                      "od.");
}

static void expect_no_failure(const char *model, const char *file, const char *terminals)
{
    cv_run run = run_with(model, file, terminals);
    /* The file calls 1001h mappable, and the manual does not. That shows without input terminals.
     */
    const char *failed = ids_with(&run, CV_FAIL);
    cr_expect(failed[0] == '\0' || strcmp(failed, "pdo.tpdo-takes-inputs") == 0, "%s with %s: %s",
              model, terminals, failed);
    cr_expect_str_empty(ids_with(&run, CV_ERROR));
    cr_expect_str_eq(ids_with(&run, CV_SKIP), "od.sub-index-ff-matches");
    const cv_result *readable = result_of(&run, "od.described-entries-readable");
    cr_expect_eq(readable->verdict, CV_WARN);
    cr_expect_not_null(strstr(readable->message, "a larger station"), "%s", readable->message);
    cv_run_free(&run);
}

Test(vendor, bk5120_on_stations_of_any_size)
{
    static const char *const stations[] = {"KL1002", "KL2034", "KL3002", "KL4004",
                                           "20xKL1408,KL2034,5xKL3064,KL6001"};
    for (size_t i = 0; i < CV_COUNT(stations); i++) {
        expect_no_failure("bk5120", "descriptions/beckhoff-bk5120.eds", stations[i]);
    }
}

Test(vendor, lc5100_on_small_stations)
{
    expect_no_failure("lc5100", "descriptions/beckhoff-lc5100.eds", "KL1002");
    expect_no_failure("lc5100", "descriptions/beckhoff-lc5100.eds", "KL1408,KL2408");
}

Test(vendor, the_file_of_another_coupler_fails_and_is_suspected)
{
    cv_run run = run_with("lc5100", "descriptions/beckhoff-bk5120.eds", "KL1408");
    cr_expect_str_eq(ids_with(&run, CV_FAIL),
                     "od.described-entries-readable,od.defaults-match,od.identity-matches");
    for (const cv_result *result = run.results; result < run.results + run.result_count; result++) {
        cr_expect(result->verdict != CV_FAIL ||
                      strstr(result->message, "the description may be") != NULL,
                  "%s", result->message);
    }
    cv_run_free(&run);
}
