/*
 * The distribution of any number of durations, in fixed memory. It is exact to the microsecond
 * until it holds CV_HISTOGRAM_VALUES different ones, and then keeps fewer leading bits of each.
 */
#ifndef HARNESS_TRACE_ANALYSIS_HISTOGRAM_H
#define HARNESS_TRACE_ANALYSIS_HISTOGRAM_H

#include <stddef.h>
#include <stdint.h>

enum {
    CV_HISTOGRAM_VALUES = 512,
    CV_HISTOGRAM_SLOTS = 2 * CV_HISTOGRAM_VALUES
};

typedef struct cv_bin {
    uint32_t value_us;
    uint32_t count;
} cv_bin;

/* Start from {0}. */
typedef struct cv_histogram {
    uint64_t count;
    uint64_t min_ns;
    uint64_t max_ns;
    unsigned coarseness; /* how many of a value's 32 leading bits are dropped */
    size_t bin_count;
    cv_bin bins[CV_HISTOGRAM_SLOTS]; /* a hash table */
} cv_histogram;

void cv_histogram_add(cv_histogram *histogram, uint64_t duration_ns);

/* Puts the first `bin_count` bins in order for the functions below. Add nothing afterwards. */
void cv_histogram_close(cv_histogram *histogram);

double cv_histogram_value_us(const cv_histogram *histogram, size_t bin);

/* The least value that `percent` of the samples do not exceed. There must be a sample. */
double cv_histogram_percentile_us(const cv_histogram *histogram, unsigned percent);

#endif
