#include "suites/measurements/study.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "suites/measurements/subjects.h"

#define SUBJECT(word, how, run, title)                                                    \
    {                                                                                     \
        .check = {"measure." word, run, title, "docs/measuring.md", NULL}, .kind = (how), \
        .name = (word)                                                                    \
    }

static const cv_subject subjects[CV_SUBJECT_COUNT] = {
    SUBJECT("sdo", CV_LATENCY, cv_measure_sdo, "The time from an SDO request to its answer"),
    SUBJECT("sync", CV_LATENCY, cv_measure_sync, "The time from a SYNC to a TPDO"),
    SUBJECT("rtr", CV_LATENCY, cv_measure_rtr, "The time from a remote frame to a TPDO"),
    SUBJECT("guard", CV_LATENCY, cv_measure_guarding,
            "The time from a guarding request to its answer"),
    SUBJECT("turnaround", CV_LATENCY, cv_measure_turnaround,
            "The time from an RPDO through an output and an input to a TPDO"),
    SUBJECT("boot", CV_LATENCY, cv_measure_boot, "The time from a reset to the boot-up"),
    SUBJECT("heartbeat", CV_PERIOD, cv_measure_heartbeat, "The period of the heartbeat"),
    SUBJECT("event-timer", CV_PERIOD, cv_measure_event_timer, "The period of an event timer"),
    SUBJECT("segmented-upload", CV_THROUGHPUT, cv_measure_segmented_upload,
            "The throughput of a segmented SDO upload"),
    SUBJECT("segmented-download", CV_THROUGHPUT, cv_measure_segmented_download,
            "The throughput of a segmented SDO download"),
    SUBJECT("block-upload", CV_THROUGHPUT, cv_measure_block_upload,
            "The throughput of an SDO block upload"),
    SUBJECT("block-download", CV_THROUGHPUT, cv_measure_block_download,
            "The throughput of an SDO block download"),
    SUBJECT("pdo-load", CV_CALCULATION, cv_calculate_pdo_load,
            "The most load that the node's PDO configuration allows"),
};

cv_study *cv_study_create(const cv_method *method)
{
    cv_study *study = cv_alloc(1, sizeof *study);
    study->method = *method;
    for (size_t i = 0; i < CV_SUBJECT_COUNT; i++) {
        study->subjects[i] = subjects[i];
        study->subjects[i].study = study;
    }
    return study;
}

void cv_study_destroy(cv_study *study)
{
    for (size_t i = 0; i < CV_SUBJECT_COUNT; i++) {
        for (size_t level = 0; level < CV_MOST_LOADS; level++) {
            free(study->subjects[i].series[level].samples);
        }
    }
    cv_words_free(&study->worst_case.cells);
    free(study);
}

cv_selection cv_study_plan(const cv_study *study)
{
    const cv_selection plan = {cv_alloc(CV_SUBJECT_COUNT, sizeof(const cv_check *)),
                               CV_SUBJECT_COUNT};
    for (size_t i = 0; i < CV_SUBJECT_COUNT; i++) {
        plan.checks[i] = &study->subjects[i].check;
    }
    return plan;
}

const cv_subject *cv_study_find(const cv_study *study, cv_guess *guess)
{
    for (size_t i = 0; i < CV_SUBJECT_COUNT; i++) {
        if (strcmp(study->subjects[i].name, guess->typed) == 0) {
            return &study->subjects[i];
        }
        cv_guess_offer(guess, study->subjects[i].name);
    }
    return NULL;
}

static double *times_us(const cv_series *series)
{
    double *times = cv_alloc(series->count + 1, sizeof *times);
    size_t count = 0;
    for (size_t i = 0; i < series->count; i++) {
        if (!series->samples[i].lost) {
            times[count++] = (double)series->samples[i].time_ns / CV_US;
        }
    }
    return times;
}

cv_statistics cv_series_statistics(const cv_series *series)
{
    double *times = times_us(series);
    const cv_statistics statistics = cv_statistics_of(times, series->count - series->lost);
    free(times);
    return statistics;
}

double cv_series_period_us(const cv_series *series)
{
    double *times = times_us(series);
    const double period_us = cv_fitted_period(times, series->count - series->lost);
    free(times);
    return period_us;
}

double cv_series_load_percent(const cv_series *series)
{
    return 100 * (double)series->foreign_ns / (double)cv_max(series->duration_ns, 1);
}

double cv_series_bus_percent(const cv_series *series)
{
    return 100 * (double)series->busy_ns / (double)cv_max(series->duration_ns, 1);
}

/* A load of low priority gives way to the measurement's own frames, which is no shortfall. */
bool cv_series_falls_short(const cv_series *series, unsigned asked_percent)
{
    return cv_series_bus_percent(series) < 0.9 * asked_percent;
}
