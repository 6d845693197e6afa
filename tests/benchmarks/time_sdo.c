/* Prints how many expedited uploads a check makes in a second of CPU time, in the fastest run. */
#include <stdio.h>
#include <stdlib.h>

#include "harness/engine/runner.h"
#include "harness/engine/test.h"
#include "harness/target/target.h"
#include "suites/suites.h"
#include "tests/benchmarks/cpu_time.h"
#include "tools/common/environment.h"

enum {
    RUNS = 5,
    UPLOADS = 100000
};

static void read_device_type(cv_test *t)
{
    const uint64_t first = cv_read(t, CV_DEVICE_TYPE);
    for (unsigned upload = 1; upload < UPLOADS; upload++) {
        cv_expect_hex(t, "device type", cv_read(t, CV_DEVICE_TYPE), first);
    }
}

/* The whole run counts, from the first contact to the verdict. Gives 0 unless the check passed. */
static double uploads_a_second(const cv_target *target)
{
    static const cv_check check = {"benchmark.uploads", read_device_type, "1000h stays the same",
                                   "CiA 301", NULL};
    const cv_selection plan = {(const cv_check *[]){&check}, 1};
    const cv_settings settings = {.catalogue = cv_whole_catalogue()};
    cv_run run = {0};
    const double start_s = cpu_time_s();
    cv_run_checks(target, &plan, &settings, &(cv_progress){0}, &run);
    const double taken_s = cpu_time_s() - start_s;
    const bool done = cv_run_count(&run, CV_PASS) == 1 && run.trace.count >= (size_t)2 * UPLOADS;
    cv_run_free(&run);
    free(settings.catalogue.checks.checks);
    return done ? UPLOADS / taken_s : 0;
}

int main(void)
{
    double best = 0;
    for (unsigned run = 0; run < RUNS; run++) {
        cv_open_target opened;
        cv_error error = {"the uploads did not all succeed"};
        const double rate =
            cv_target_open(&(cv_target_spec){0}, &cv_standard_environment, &opened, &error)
                ? uploads_a_second(&opened.target)
                : 0;
        cv_target_close(&opened);
        if (rate == 0) {
            fprintf(stderr, "%s\n", error.text);
            return 2;
        }
        best = rate > best ? rate : best;
    }
    printf("%.0f\n", best);
    return 0;
}
