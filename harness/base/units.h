/* Time is uint64_t nanoseconds throughout the harness. */
#ifndef HARNESS_BASE_UNITS_H
#define HARNESS_BASE_UNITS_H

#include <stdint.h>

#define CV_US UINT64_C(1000)
#define CV_MS UINT64_C(1000000)
#define CV_SECOND UINT64_C(1000000000)

#define CV_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define CV_PRINTF(format_at) __attribute__((format(printf, (format_at), (format_at) + 1)))

static inline uint64_t cv_min(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t cv_max(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static inline double cv_to_ms(uint64_t time_ns)
{
    return (double)time_ns / (double)CV_MS;
}

static inline double cv_to_seconds(uint64_t time_ns)
{
    return (double)time_ns / (double)CV_SECOND;
}

#endif
