#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

#include "harness/measure/load.h"
#include "harness/trace/analysis/analysis.h"
#include "harness/trace/analysis/histogram.h"
#include "suites/suites.h"
#include "tests/support/frames.h"

static cv_analysis *analysis;
static cv_run run;

static void begin(void)
{
    analysis = cv_analysis_create((cv_analysis_setup){.bitrate = 500000});
}

static void end(void)
{
    cv_run_free(&run);
    cv_analysis_destroy(analysis);
}

TestSuite(analysis, .init = begin, .fini = end);

static void take(uint64_t at_us, const char *frame)
{
    cv_analysis_take(analysis, &(cv_traced){.time_ns = at_us * CV_US, .frame = frame_from(frame)});
}

static void conclude(void)
{
    const cv_selection plan = cv_all_checks();
    cv_analysis_conclude(analysis, NULL, &plan, &run);
    free(plan.checks);
}

static const cv_measurement *measured(const char *name)
{
    for (size_t i = 0; i < run.attachments.measurement_count; i++) {
        if (strcmp(run.attachments.measurements[i].name, name) == 0) {
            return &run.attachments.measurements[i];
        }
    }
    return NULL;
}

static void expect_us(const char *name, double min_us, double p50_us, double max_us)
{
    const cv_measurement *measurement = measured(name);
    cr_assert_not_null(measurement, "%s", name);
    cr_expect(measurement->min_us == min_us && measurement->p50_us == p50_us &&
                  measurement->max_us == max_us,
              "%s: %g %g %g", name, measurement->min_us, measurement->p50_us, measurement->max_us);
}

static const cv_result *result(const char *id)
{
    size_t i = 0;
    while (i + 1 < run.result_count && strcmp(run.results[i].check->id, id) != 0) {
        i++;
    }
    cr_assert_str_eq(run.results[i].check->id, id);
    return &run.results[i];
}

static void read_entry(uint64_t at_us)
{
    take(at_us, "605#4000100000000000");
    take(at_us + 700, "585#4300100091010000");
}

static uint32_t next_random(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*state >> 33);
}

Test(analysis, measures_known_periods_and_delays)
{
    uint64_t seed = 1;
    for (uint64_t cycle = 0; cycle < 100; cycle++) {
        const uint64_t at_us = cycle * 10000;
        take(at_us, "080#");
        take(at_us + (cycle == 50 ? 900 : 400), "185#01");
        read_entry(at_us + 1000);
        take(at_us + 2000, "706#R1");
        if (cycle != 7) {
            take(at_us + 2250, cycle % 2 == 0 ? "706#05" : "706#85");
        }
        take(at_us + 3000, "705#05");
        if (next_random(&seed) % 3 == 0) {
            take(at_us + 5000, "285#01");
        }
    }
    conclude();
    expect_us("sync-period.080h", 10000, 10000, 10000);
    expect_us("heartbeat.node-5", 10000, 10000, 10000);
    expect_us("pdo-period.185h", 9500, 10000, 10500);
    expect_us("sync.185h", 400, 400, 900);
    expect_us("sdo.node-5", 700, 700, 700);
    expect_us("guard.node-6", 250, 250, 250);
    cr_expect_eq(measured("guard.node-6")->lost, 1);
    cr_expect_eq(run.attachments.measurement_count, 6, "285h and node 6 have no period");
}

Test(analysis, a_pause_that_was_commanded_is_no_jitter)
{
    for (uint64_t cycle = 0; cycle < 40; cycle++) {
        take(cycle * 1000 + (cycle >= 20 ? 500000 : 0), "185#01");
        if (cycle == 19) {
            take(19500, "000#0205");
            take(519000, "000#0105");
        }
    }
    conclude();
    expect_us("pdo-period.185h", 1000, 1000, 1000);
}

Test(analysis, nor_is_one_across_a_boot_up_of_version_3)
{
    for (uint64_t cycle = 0; cycle < 40; cycle++) {
        take(cycle * 1000 + (cycle >= 20 ? 2000000 : 0), "705#7F");
        if (cycle == 19) {
            take(19500, "000#8105");
            take(2019000, "085#");
        }
    }
    conclude();
    expect_us("heartbeat.node-5", 1000, 1000, 1000);
    cr_expect_eq(result("frames.boot-up-first")->verdict, CV_PASS);
}

Test(analysis, keeps_the_frames_of_an_early_breach)
{
    for (uint64_t i = 0; i < 20000; i++) {
        read_entry(i * 2000);
        if (i == 100) {
            take(i * 2000 + 1000, "085#0010");
        }
    }
    conclude();
    const cv_result *emcy = result("frames.emcy-length");
    cr_expect_eq(emcy->verdict, CV_FAIL);
    cr_assert_eq(run.trace.count, 12);
    cr_expect_str_eq(text_of(&run.trace.records[emcy->first_record + 8].frame).text, "085#0010");
    cr_expect_eq(result("frames.sdo-length")->verdict, CV_PASS);
    cr_expect_eq(run.load->frames, 40001);
}

Test(analysis, a_gap_casts_doubt_only_on_what_rests_on_earlier_frames)
{
    read_entry(0);
    cv_analysis_gap(analysis);
    take(5000, "585#4300100091010000");
    take(6000, "085#0010");
    conclude();
    cr_expect_eq(result("frames.sdo-answer-requested")->verdict, CV_INCONCLUSIVE);
    cr_expect_eq(result("frames.emcy-length")->verdict, CV_FAIL);
}

Test(analysis, goes_on_where_the_clock_was_set_back)
{
    take(50000000, "080#");
    take(50010000, "080#");
    take(1000, "080#");
    take(11000, "080#");
    conclude();
    cr_expect_eq(run.bus_time_ns / CV_MS, 20);
}

Test(analysis, finds_nothing_in_random_traffic)
{
    uint64_t seed = 7;
    for (uint64_t i = 0; i < 200000; i++) {
        const bool extended = i % 4 == 0;
        cv_traced traced = {.time_ns = i * CV_MS, .frame.flags = extended ? CV_FRAME_EXTENDED : 0};
        traced.frame.id = next_random(&seed) % (extended ? 1U << 29 : 1U << 11);
        traced.frame.length = (uint8_t)(next_random(&seed) % 9);
        for (size_t k = 0; k < traced.frame.length; k++) {
            traced.frame.data[k] = (uint8_t)next_random(&seed);
        }
        cv_analysis_take(analysis, &traced);
    }
    conclude();
    cr_expect_eq(cv_run_count(&run, CV_SKIP), 14);
    cr_expect_eq(run.attachments.measurement_count, 0);
}

Test(histogram, stays_close_over_more_values_than_it_has_bins)
{
    static cv_histogram histogram;
    for (uint64_t i = 1; i <= 100000; i++) {
        cv_histogram_add(&histogram, i * CV_US);
    }
    cv_histogram_close(&histogram);
    cr_expect_float_eq(cv_histogram_percentile_us(&histogram, 1), 1000, 16);
    cr_expect_float_eq(cv_histogram_percentile_us(&histogram, 50), 50000, 800);
    cr_expect_float_eq(cv_histogram_percentile_us(&histogram, 99), 99000, 1600);
    cr_expect_eq(histogram.max_ns, 100 * CV_MS);
}
