/* Time is uint64_t nanoseconds throughout the harness. */
#ifndef HARNESS_BASE_UNITS_H
#define HARNESS_BASE_UNITS_H

#include <stdint.h>
#include <time.h>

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

static inline struct timespec cv_timespec_of(uint64_t time_ns)
{
    return (struct timespec){(time_t)(time_ns / CV_SECOND), (long)(time_ns % CV_SECOND)};
}

static inline uint64_t cv_timespec_ns(struct timespec time)
{
    return (uint64_t)time.tv_sec * CV_SECOND + (uint64_t)time.tv_nsec;
}

/* One of the host's clocks. Bus time comes from the bus. */
static inline uint64_t cv_clock_ns(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return cv_timespec_ns(now);
}

#endif
