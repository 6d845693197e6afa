/* Timers. A timerfd is an eventfd to which the scheduler adds the expirations. */
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>

#include "harness/bus/hosted/preload/descriptors.h"
#include "harness/bus/hosted/preload/scheduler.h"

static virtual_timer *timers;

void remove_timer(virtual_timer *timer)
{
    virtual_timer **link = &timers;
    while (*link != timer) {
        link = &(*link)->next;
    }
    *link = timer->next;
    free(timer);
}

uint64_t first_expiry_ns(const struct timespec *value, bool absolute)
{
    if (ns_of(value) == 0) {
        return CV_NEVER;
    }
    return absolute ? deadline_at(value) : deadline_after(value);
}

uint64_t count_expirations(uint64_t *due_ns, uint64_t interval_ns)
{
    if (interval_ns == 0 || interval_ns == CV_NEVER) {
        *due_ns = CV_NEVER;
        return 1;
    }
    const uint64_t expirations = 1 + (shared->now_ns - *due_ns) / interval_ns;
    *due_ns += expirations * interval_ns;
    return expirations;
}

static void fire_all_but(const virtual_timer *spared)
{
    for (virtual_timer *timer = timers; timer != NULL; timer = timer->next) {
        if (timer->due_ns <= shared->now_ns) {
            timer->held += count_expirations(&timer->due_ns, timer->interval_ns);
        }
        if (timer->held > 0 && timer != spared) {
            syscall(SYS_write, timer->fd, &timer->held, sizeof timer->held);
            timer->held = 0;
            timer->unread = true;
        }
    }
}

void fire_timers(void)
{
    fire_all_but(NULL);
}

bool take_timer_event(int epoll, struct epoll_event *event)
{
    for (const virtual_timer *timer = timers; timer != NULL; timer = timer->next) {
        if (timer->epoll == epoll && timer->due_ns <= shared->now_ns && !timer->unread) {
            *event = (struct epoll_event){.events = EPOLLIN, .data = timer->epoll_data};
            fire_all_but(timer);
            return true;
        }
    }
    return false;
}

void note_epoll_change(int epoll, int operation, int fd, const struct epoll_event *event)
{
    virtual_timer *timer = descriptor_of(fd).timer;
    if (timer != NULL) {
        const bool plain = operation != EPOLL_CTL_DEL && event->events == EPOLLIN;
        timer->epoll = plain ? epoll : -1;
        timer->epoll_data = plain ? event->data : (epoll_data_t){0};
    }
}

void forget_epoll(int fd)
{
    for (virtual_timer *timer = timers; timer != NULL; timer = timer->next) {
        timer->epoll = timer->epoll == fd ? -1 : timer->epoll;
    }
}

uint64_t next_timer_ns(void)
{
    uint64_t next_ns = CV_NEVER;
    for (const virtual_timer *timer = timers; timer != NULL; timer = timer->next) {
        next_ns = cv_min(next_ns, timer->due_ns);
    }
    return next_ns;
}

void disarm_timers(void)
{
    for (virtual_timer *timer = timers; timer != NULL; timer = timer->next) {
        timer->due_ns = CV_NEVER;
        timer->held = 0;
        timer->unread = false;
    }
}

EXPORT int timerfd_create(clockid_t clock, int flags)
{
    attach();
    if (guest == NULL) {
        return REAL(timerfd_create)(clock, flags);
    }
    if ((flags & ~(TFD_NONBLOCK | TFD_CLOEXEC)) != 0) {
        return fail(EINVAL);
    }
    virtual_timer *timer = calloc(1, sizeof *timer);
    if (timer == NULL) {
        return fail(ENOMEM);
    }
    const int fd = remember(eventfd(0, flags), (descriptor){.timer = timer});
    if (fd < 0) {
        free(timer);
        return -1;
    }
    *timer = (virtual_timer){.next = timers, .fd = fd, .epoll = -1, .due_ns = CV_NEVER};
    timers = timer;
    return fd;
}

EXPORT int timerfd_gettime(int fd, struct itimerspec *setting)
{
    const virtual_timer *timer = descriptor_of(fd).timer;
    if (timer == NULL) {
        return REAL(timerfd_gettime)(fd, setting);
    }
    fire_timers();
    setting->it_interval = cv_timespec_of(timer->interval_ns);
    setting->it_value =
        cv_timespec_of(timer->due_ns == CV_NEVER ? 0 : timer->due_ns - shared->now_ns);
    return 0;
}

static void drop_expirations(int fd)
{
    struct pollfd file = {.fd = fd, .events = POLLIN};
    uint64_t expirations = 0;
    if (REAL(poll)(&file, 1, 0) == 1) {
        syscall(SYS_read, fd, &expirations, sizeof expirations);
    }
}

EXPORT int timerfd_settime(int fd, int flags, const struct itimerspec *setting,
                           struct itimerspec *old)
{
    virtual_timer *timer = descriptor_of(fd).timer;
    if (timer == NULL) {
        return REAL(timerfd_settime)(fd, flags, setting, old);
    }
    const struct itimerspec wanted = *setting;
    if (!is_valid_time(&wanted.it_value) || !is_valid_time(&wanted.it_interval)) {
        return fail(EINVAL);
    }
    if (old != NULL) {
        timerfd_gettime(fd, old);
    }
    timer->held = 0;
    if (timer->unread) {
        drop_expirations(fd);
        timer->unread = false;
    }
    timer->interval_ns = ns_of(&wanted.it_interval);
    timer->due_ns = first_expiry_ns(&wanted.it_value, (flags & TFD_TIMER_ABSTIME) != 0);
    fire_timers();
    return 0;
}
