/* Clocks and sleeps. */
#include <sched.h>

#include "harness/bus/hosted/preload/scheduler.h"

/* Not 0, which programs take for "never set". */
#define MONOTONIC_NS (1000 * CV_SECOND)
#define LONGEST_SECONDS (INT64_C(1) << 33)

uint64_t ns_of(const struct timespec *time)
{
    if (time->tv_sec < 0) {
        return 0;
    }
    return time->tv_sec > LONGEST_SECONDS
               ? CV_NEVER
               : (uint64_t)time->tv_sec * CV_SECOND + (uint64_t)time->tv_nsec;
}

uint64_t ns_of_timeval(const struct timeval *time)
{
    return ns_of(&(struct timespec){time->tv_sec, time->tv_usec * 1000});
}

struct timeval timeval_of(uint64_t time_ns)
{
    const struct timespec time = cv_timespec_of(time_ns);
    return (struct timeval){time.tv_sec, time.tv_nsec / 1000};
}

uint64_t deadline_in(uint64_t duration_ns)
{
    return duration_ns == CV_NEVER ? CV_NEVER : shared->now_ns + duration_ns;
}

uint64_t deadline_after(const struct timespec *duration)
{
    return duration == NULL ? CV_NEVER : deadline_in(ns_of(duration));
}

/* The two clocks are decades apart, so a time shows which it is on. No attribute needs tracking. */
uint64_t deadline_at(const struct timespec *time)
{
    const uint64_t time_ns = time == NULL ? CV_NEVER : ns_of(time);
    const uint64_t origin_ns =
        time_ns > CV_SHARED_REALTIME_NS / 2 ? CV_SHARED_REALTIME_NS : MONOTONIC_NS;
    return time_ns == CV_NEVER ? CV_NEVER : cv_max(time_ns, origin_ns) - origin_ns;
}

/* 0 for the clocks of CPU time, which stay real. */
static uint64_t origin_of(clockid_t clock)
{
    switch (clock) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
    case CLOCK_TAI:
        return CV_SHARED_REALTIME_NS;
    case CLOCK_MONOTONIC:
    case CLOCK_MONOTONIC_COARSE:
    case CLOCK_MONOTONIC_RAW:
    case CLOCK_BOOTTIME:
        return MONOTONIC_NS;
    default:
        return 0;
    }
}

bool is_virtual_clock(clockid_t clock)
{
    return origin_of(clock) != 0;
}

static uint64_t read_clock(clockid_t clock)
{
    count_poll();
    return origin_of(clock) + shared->now_ns;
}

EXPORT int clock_gettime(clockid_t clock, struct timespec *time)
{
    if (guest == NULL || origin_of(clock) == 0) {
        return REAL(clock_gettime)(clock, time);
    }
    *time = cv_timespec_of(read_clock(clock));
    return 0;
}

EXPORT int gettimeofday(struct timeval *time, void *zone)
{
    const int result = REAL(gettimeofday)(time, zone);
    if (guest != NULL) {
        *time = timeval_of(read_clock(CLOCK_REALTIME));
    }
    return result;
}

EXPORT time_t time(time_t *copy)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    if (copy != NULL) {
        *copy = now.tv_sec;
    }
    return now.tv_sec;
}

EXPORT int timespec_get(struct timespec *time, int base)
{
    return base == TIME_UTC && clock_gettime(CLOCK_REALTIME, time) == 0 ? base : 0;
}

EXPORT int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time,
                           struct timespec *left)
{
    if (!is_scheduled() || origin_of(clock) == 0 || !is_valid_time(time)) {
        return REAL(clock_nanosleep)(clock, flags, time, left);
    }
    const bool absolute = (flags & TIMER_ABSTIME) != 0;
    const uint64_t deadline_ns = absolute ? deadline_at(time) : deadline_after(time);
    count_poll();
    wait_end end = WAIT_WOKEN;
    while (end == WAIT_WOKEN) {
        pthread_testcancel();
        end = await((wait_for){.deadline_ns = deadline_ns, .signals = true});
    }
    if (end != WAIT_INTERRUPTED) {
        return 0;
    }
    if (!absolute && left != NULL) {
        *left = cv_timespec_of(cv_max(deadline_ns, shared->now_ns) - shared->now_ns);
    }
    return EINTR;
}

EXPORT int nanosleep(const struct timespec *duration, struct timespec *left)
{
    const int error = clock_nanosleep(CLOCK_MONOTONIC, 0, duration, left);
    return error == 0 ? 0 : fail(error);
}

EXPORT int usleep(useconds_t duration_us)
{
    const struct timespec duration = cv_timespec_of(duration_us * CV_US);
    return nanosleep(&duration, NULL);
}

EXPORT unsigned sleep(unsigned seconds)
{
    struct timespec left = {.tv_sec = seconds};
    return nanosleep(&left, &left) == 0 ? 0 : (unsigned)left.tv_sec;
}

EXPORT int sched_yield(void)
{
    if (!is_scheduled()) {
        return REAL(sched_yield)();
    }
    count_poll();
    await((wait_for){.deadline_ns = shared->now_ns});
    return 0;
}
