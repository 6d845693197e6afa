/* Timers. A timerfd is an eventfd to which the scheduler adds the expirations. */
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>

#include "tools/preload/descriptors.h"
#include "tools/preload/scheduler.h"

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

static void expire(virtual_timer *timer)
{
    uint64_t expirations = 1;
    if (timer->interval_ns == 0 || timer->interval_ns == CV_NEVER) {
        timer->due_ns = CV_NEVER;
    } else {
        expirations += (shared->now_ns - timer->due_ns) / timer->interval_ns;
        timer->due_ns += expirations * timer->interval_ns;
    }
    timer->held += expirations;
}

static void fire_all_but(const virtual_timer *spared)
{
    for (virtual_timer *timer = timers; timer != NULL; timer = timer->next) {
        if (timer->due_ns <= shared->now_ns) {
            expire(timer);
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
    if (ns_of(&wanted.it_value) == 0) {
        timer->due_ns = CV_NEVER;
    } else if ((flags & TFD_TIMER_ABSTIME) != 0) {
        timer->due_ns = deadline_at(&wanted.it_value);
    } else {
        timer->due_ns = deadline_after(&wanted.it_value);
    }
    fire_timers();
    return 0;
}

/* Timers that send signals would tick in real time, and the node be blamed for its timing. */

EXPORT int timer_settime(timer_t timer, int flags, const struct itimerspec *setting,
                         struct itimerspec *old)
{
    if (guest != NULL && ns_of(&setting->it_value) != 0) {
        refuse("timer_settime");
    }
    return REAL(timer_settime)(timer, flags, setting, old);
}

EXPORT int setitimer(__itimer_which_t which, const struct itimerval *setting, struct itimerval *old)
{
    if (guest != NULL && which == ITIMER_REAL && ns_of_timeval(&setting->it_value) != 0) {
        refuse("setitimer");
    }
    return REAL(setitimer)(which, setting, old);
}

EXPORT unsigned alarm(unsigned seconds)
{
    if (guest != NULL && seconds != 0) {
        refuse("alarm");
    }
    return REAL(alarm)(seconds);
}

EXPORT useconds_t ualarm(useconds_t delay_us, useconds_t interval_us)
{
    if (guest != NULL && delay_us != 0) {
        refuse("ualarm");
    }
    return REAL(ualarm)(delay_us, interval_us);
}
