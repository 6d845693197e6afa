/*
 * Exact bus load. A frame keeps the bus busy for all its bits, the interframe space included.
 * Begin a meter, add the records in order, read the figures at any time, and free it. The caller
 * owns the structure; the totals stay readable after cv_load_free().
 */
#ifndef HARNESS_MEASURE_LOAD_H
#define HARNESS_MEASURE_LOAD_H

#include "harness/base/units.h"
#include "harness/can/record.h"

#define CV_LOAD_WINDOW_NS (100 * CV_MS)

enum {
    CV_LOAD_STEPS = 1024
};

typedef struct cv_busy_span {
    uint64_t start_ns;
    uint64_t end_ns;
} cv_busy_span;

typedef struct cv_load_step {
    uint64_t busy_ns;
    uint64_t peak_ns; /* of the windows that end with a frame in this step */
} cv_load_step;

/* A meter that takes records one by one. Its memory does not grow with their number. */
typedef struct cv_load {
    uint32_t bitrate;
    uint64_t frames;
    uint64_t bits;
    uint64_t start_ns;
    uint64_t end_ns;
    uint64_t step_ns; /* of the series; it doubles whenever the steps run out */

    /* The rest is the meter's own. */
    cv_load_step steps[CV_LOAD_STEPS];
    uint64_t timed_bits;  /* behind the mean, so that other buses may be added to `bits` */
    uint64_t idle_ns;     /* when the last frame let go of the bus */
    cv_busy_span *recent; /* [recent_first, recent_end) reach into the last window */
    size_t recent_first;
    size_t recent_end;
    size_t recent_capacity;
    uint64_t recent_ns;
    uint64_t peak_ns;
} cv_load;

typedef struct cv_load_sample {
    uint64_t start_ns;
    uint64_t end_ns;
    double mean_percent;
    double peak_percent;
} cv_load_sample;

/* With a `bitrate` of 0, it only counts. */
void cv_load_begin(cv_load *load, uint32_t bitrate, uint64_t start_ns);

/* Where timestamps make frames overlap, as a host's do, each waits for the one before it. */
void cv_load_add(cv_load *load, const cv_record *record);

/* Says that the bus was watched until `end_ns`, so that silence after the last frame counts. */
void cv_load_extend(cv_load *load, uint64_t end_ns);
void cv_load_free(cv_load *load);

/* Begins a meter at time 0, and gives it a whole trace that lasted until `end_ns`. */
void cv_load_of_trace(cv_load *load, const cv_trace *trace, uint32_t bitrate, uint64_t end_ns);

double cv_load_mean_percent(const cv_load *load);

/* The busiest window, wherever it lies. If less than a window was watched, the mean. */
double cv_load_peak_percent(const cv_load *load);

/* The load over time, in at most CV_LOAD_STEPS samples. */
size_t cv_load_sample_count(const cv_load *load);
cv_load_sample cv_load_sample_at(const cv_load *load, size_t index);

#endif
