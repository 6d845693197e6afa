/* What a series of samples comes to. */
#ifndef HARNESS_MEASURE_STATISTICS_H
#define HARNESS_MEASURE_STATISTICS_H

#include <stddef.h>

/* In the unit of the samples. A percentile is a sample itself: the nearest rank. */
typedef struct cv_statistics {
    double min;
    double p50;
    double p99;
    double max;
    double mean;
    double deviation; /* the standard deviation */
} cv_statistics;

/* Sorts the values. All zeros if there is none. */
cv_statistics cv_statistics_of(double *values, size_t count);

/* The period that best fits (by least squares) the events that have these gaps between them. */
double cv_fitted_period(const double *gaps, size_t count);

#endif
