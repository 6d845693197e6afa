/* The calls that share a process's one real-time interval timer. */
#include "harness/bus/hosted/preload/alarms.h"

static struct timespec timespec_of(struct timeval time)
{
    return (struct timespec){time.tv_sec, time.tv_usec * 1000};
}

/* Rounds up, so that a timer that runs never reads as 0. */
static struct itimerval coarse(const struct itimerspec *setting)
{
    return (struct itimerval){timeval_of(ns_of(&setting->it_interval)),
                              timeval_of(ns_of(&setting->it_value) + CV_US - 1)};
}

EXPORT int setitimer(__itimer_which_t which, const struct itimerval *setting, struct itimerval *old)
{
    attach();
    if (guest == NULL || which != ITIMER_REAL) {
        return REAL(setitimer)(which, setting, old);
    }
    struct itimerspec wanted = {0};
    if (setting != NULL && timerisset(&setting->it_value)) {
        wanted.it_interval = timespec_of(setting->it_interval);
        wanted.it_value = timespec_of(setting->it_value);
    }
    struct itimerspec former;
    const int result = set_interval_timer(&wanted, &former);
    if (result == 0 && old != NULL) {
        *old = coarse(&former);
    }
    return result;
}

EXPORT int getitimer(__itimer_which_t which, struct itimerval *setting)
{
    if (guest == NULL || which != ITIMER_REAL) {
        return REAL(getitimer)(which, setting);
    }
    count_poll();
    struct itimerspec current;
    set_interval_timer(NULL, &current);
    *setting = coarse(&current);
    return 0;
}

EXPORT unsigned alarm(unsigned seconds)
{
    struct itimerval old = {0};
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_sec = seconds}, &old);
    const uint64_t left_ns = ns_of_timeval(&old.it_value);
    return left_ns == 0 ? 0 : (unsigned)cv_max((left_ns + CV_SECOND / 2) / CV_SECOND, 1);
}

EXPORT useconds_t ualarm(useconds_t delay_us, useconds_t interval_us)
{
    struct itimerval old = {0};
    if (setitimer(ITIMER_REAL, &(struct itimerval){{0, interval_us}, {0, delay_us}}, &old) != 0) {
        return (useconds_t)-1;
    }
    return (useconds_t)(ns_of_timeval(&old.it_value) / CV_US);
}
