#include "harness/measure/statistics.h"

#include <math.h>
#include <stdlib.h>

static int ascending(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

static double percentile(const double *sorted, size_t count, size_t percent)
{
    return sorted[(count * percent + 99) / 100 - 1];
}

cv_statistics cv_statistics_of(double *values, size_t count)
{
    if (count == 0) {
        return (cv_statistics){0};
    }
    qsort(values, count, sizeof *values, ascending);
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += values[i];
    }
    const double mean = sum / (double)count;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        squares += (values[i] - mean) * (values[i] - mean);
    }
    return (cv_statistics){
        .min = values[0],
        .p50 = percentile(values, count, 50),
        .p99 = percentile(values, count, 99),
        .max = values[count - 1],
        .mean = mean,
        .deviation = sqrt(squares / (double)count),
    };
}

/* The slope of a line through the events is the mean of the gaps, weighted by a parabola. */
double cv_fitted_period(const double *gaps, size_t count)
{
    double sum = 0;
    double weights = 0;
    for (size_t i = 0; i < count; i++) {
        const double weight = (double)(i + 1) * (double)(count - i);
        sum += weight * gaps[i];
        weights += weight;
    }
    return count > 0 ? sum / weights : 0;
}
