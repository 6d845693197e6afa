/* What is to be measured, and the samples that came of it. docs/measuring.md defines each figure.
 */
#ifndef SUITES_MEASUREMENTS_STUDY_H
#define SUITES_MEASUREMENTS_STUDY_H

#include "harness/engine/settings.h"
#include "harness/measure/statistics.h"

enum {
    CV_MOST_LOADS = 8,
    CV_SUBJECT_COUNT = 13
};

typedef struct cv_loads {
    unsigned percent[CV_MOST_LOADS]; /* each once, in ascending order */
    size_t count;
} cv_loads;

typedef struct cv_method {
    cv_loads loads;
    bool low_priority; /* the load loses the arbitration against all of the node's frames */
    uint64_t samples;  /* of each measurement at each load */
    uint64_t cycle_ns; /* the SYNC period for the worst case; 0 to ask the node */
} cv_method;

typedef struct cv_sample {
    bool lost;        /* then only `from_ns` holds */
    uint64_t from_ns; /* the timestamps of its first and its last frame */
    uint64_t to_ns;
    uint64_t time_ns; /* the figure */

    /* Where the time went, from the first bit of the first frame to the last bit of the last. */
    uint64_t node_ns;
    uint64_t waiting_ns;
    uint64_t wire_ns;
} cv_sample;

/* One measurement at one load. */
typedef struct cv_series {
    cv_sample *samples;
    size_t count; /* with the lost ones */
    size_t capacity;
    size_t lost;
    size_t overlaps; /* answers that are stamped sooner than they can cross the wire */

    uint64_t duration_ns;
    uint64_t foreign_ns; /* for which covet's load kept the bus busy */
    uint64_t busy_ns;    /* and all frames */
} cv_series;

typedef enum cv_subject_kind {
    CV_LATENCY,
    CV_PERIOD,
    CV_THROUGHPUT,
    CV_CALCULATION /* it takes no samples */
} cv_subject_kind;

typedef struct cv_subject {
    cv_check check; /* comes first, so that the running check leads to its subject */
    cv_subject_kind kind;
    const char *name;
    struct cv_study *study;

    uint64_t nominal_ns; /* of a period */
    size_t bytes;        /* of a transfer */
    cv_series series[CV_MOST_LOADS];
} cv_subject;

typedef struct cv_study {
    cv_method method;
    cv_subject subjects[CV_SUBJECT_COUNT];
    cv_table worst_case;
} cv_study;

cv_study *cv_study_create(const cv_method *method);
void cv_study_destroy(cv_study *study);

/* The checks that take all measurements, for cv_run_checks(). The caller frees `checks`. */
cv_selection cv_study_plan(const cv_study *study);

/* NULL if none has the name `guess->typed`. */
const cv_subject *cv_study_find(const cv_study *study, cv_guess *guess);

/* Of the samples that were not lost, in microseconds. */
cv_statistics cv_series_statistics(const cv_series *series);
double cv_series_period_us(const cv_series *series);

/* The foreign load that covet really made, and the load of all frames. */
double cv_series_load_percent(const cv_series *series);
double cv_series_bus_percent(const cv_series *series);

/* Whether the bus was clearly less busy than was asked. */
bool cv_series_falls_short(const cv_series *series, unsigned asked_percent);

#endif
