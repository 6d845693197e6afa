/* poll, select and epoll: the kernel says what is ready, and the scheduler does the waiting. */
#include "harness/bus/hosted/preload/polling.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/select.h>

#include "harness/bus/hosted/preload/descriptors.h"

/* False, with errno set, if a signal handler has run. */
static bool await_files(struct pollfd *files, nfds_t count, uint64_t deadline_ns,
                        const sigset_t *mask)
{
    sigset_t former;
    if (mask != NULL) {
        pthread_sigmask(SIG_SETMASK, mask, &former);
    }
    const wait_end end = await((wait_for){
        .deadline_ns = deadline_ns, .files = files, .file_count = count, .signals = true});
    if (mask != NULL) {
        pthread_sigmask(SIG_SETMASK, &former, NULL);
    }
    errno = end == WAIT_INTERRUPTED ? EINTR : errno;
    return end != WAIT_INTERRUPTED;
}

/* Like ppoll, with a deadline in bus time. */
static int poll_until(struct pollfd *files, nfds_t count, uint64_t deadline_ns,
                      const sigset_t *mask)
{
    count_poll();
    fire_timers();
    for (;;) {
        const int ready = REAL(ppoll)(files, count, &(struct timespec){0}, mask);
        if (ready != 0 || deadline_ns <= shared->now_ns) {
            return ready;
        }
        if (!await_files(files, count, deadline_ns, mask)) {
            return -1;
        }
    }
}

static uint64_t deadline_in_ms(int timeout_ms)
{
    return timeout_ms < 0 ? CV_NEVER : deadline_in((uint64_t)timeout_ms * CV_MS);
}

wait_end await_other_process(void)
{
    pthread_testcancel();
    return await((wait_for){.deadline_ns = CV_NEVER, .signals = true, .other_process = true});
}

static bool interrupts(int number)
{
    struct sigaction action;
    return sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_DFL &&
           action.sa_handler != SIG_IGN && (action.sa_flags & SA_RESTART) == 0;
}

bool timer_interrupts(void)
{
    return last_timer_signal() != 0 && interrupts(last_timer_signal());
}

/* Whether the handler that ran may have been one without SA_RESTART. */
static bool handlers_interrupt(void)
{
    if (last_timer_signal() != 0) {
        return timer_interrupts();
    }
    for (int number = 1; number <= SIGSYS; number++) {
        if (interrupts(number)) {
            return true;
        }
    }
    return false;
}

bool await_ready(int fd, short events, uint64_t timeout_ns)
{
    if (!is_scheduled()) {
        return true;
    }
    const int saved = errno;
    if ((REAL(fcntl)(fd, F_GETFL) & O_NONBLOCK) != 0) {
        errno = saved;
        count_poll();
        return true;
    }
    struct pollfd file = {.fd = fd, .events = events};
    const uint64_t deadline_ns = timeout_ns == 0 ? CV_NEVER : deadline_in(timeout_ns);
    int ready = 0;
    do {
        errno = saved;
        ready = poll_until(&file, 1, deadline_ns, NULL);
    } while (ready < 0 && errno == EINTR && timeout_ns == 0 && !handlers_interrupt());
    if (ready == 0) {
        errno = EAGAIN;
    }
    return ready > 0;
}

EXPORT int poll(struct pollfd *files, nfds_t count, int timeout_ms)
{
    return is_scheduled() ? poll_until(files, count, deadline_in_ms(timeout_ms), NULL)
                          : REAL(poll)(files, count, timeout_ms);
}

EXPORT int ppoll(struct pollfd *files, nfds_t count, const struct timespec *timeout,
                 const sigset_t *mask)
{
    return is_scheduled() ? poll_until(files, count, deadline_after(timeout), mask)
                          : REAL(ppoll)(files, count, timeout, mask);
}

static int events_in(const fd_set *set, int fd, int events)
{
    return set != NULL && FD_ISSET(fd, set) ? events : 0;
}

static int select_until(int limit, fd_set *reads, fd_set *writes, fd_set *urgent,
                        uint64_t deadline_ns, const sigset_t *mask)
{
    struct pollfd files[FD_SETSIZE];
    nfds_t count = 0;
    for (int fd = 0; fd < limit && fd < FD_SETSIZE; fd++) {
        const int events = events_in(reads, fd, POLLIN) | events_in(writes, fd, POLLOUT) |
                           events_in(urgent, fd, POLLPRI);
        if (events != 0) {
            files[count++] = (struct pollfd){.fd = fd, .events = (short)events};
        }
    }
    if (poll_until(files, count, deadline_ns, mask) < 0) {
        return -1;
    }
    return REAL(select)(limit, reads, writes, urgent, &(struct timeval){0});
}

EXPORT int select(int limit, fd_set *reads, fd_set *writes, fd_set *urgent, struct timeval *timeout)
{
    if (!is_scheduled()) {
        return REAL(select)(limit, reads, writes, urgent, timeout);
    }
    const uint64_t deadline_ns = timeout == NULL ? CV_NEVER : deadline_in(ns_of_timeval(timeout));
    const int ready = select_until(limit, reads, writes, urgent, deadline_ns, NULL);
    if (timeout != NULL) {
        *timeout = timeval_of(cv_max(deadline_ns, shared->now_ns) - shared->now_ns);
    }
    return ready;
}

EXPORT int pselect(int limit, fd_set *reads, fd_set *writes, fd_set *urgent,
                   const struct timespec *timeout, const sigset_t *mask)
{
    return is_scheduled()
               ? select_until(limit, reads, writes, urgent, deadline_after(timeout), mask)
               : REAL(pselect)(limit, reads, writes, urgent, timeout, mask);
}

static int epoll_until(int fd, struct epoll_event *events, int most, uint64_t deadline_ns,
                       const sigset_t *mask)
{
    struct pollfd file = {.fd = fd, .events = POLLIN};
    const wait_for ready = {.deadline_ns = deadline_ns,
                            .files = &file,
                            .file_count = 1,
                            .event = events,
                            .signals = true};
    if (fd < 0 || most <= 0) {
        return REAL(epoll_wait)(fd, events, most, 0); /* for its error */
    }
    count_poll();
    for (;;) {
        /* The scheduler looks at the file anyway. Only a look of our own is under the mask. */
        if (mask != NULL && poll_until(&file, 1, deadline_ns, mask) < 0) {
            return -1;
        }
        const wait_end end = mask != NULL ? WAIT_WOKEN : await(ready);
        if (end == WAIT_GOT_EVENT || end == WAIT_INTERRUPTED) {
            return end == WAIT_GOT_EVENT ? 1 : fail(EINTR);
        }
        const int count = REAL(epoll_wait)(fd, events, most, 0);
        if (count != 0 || deadline_ns <= shared->now_ns) {
            return count;
        }
    }
}

EXPORT int epoll_pwait(int fd, struct epoll_event *events, int most, int timeout_ms,
                       const sigset_t *mask)
{
    return is_scheduled() ? epoll_until(fd, events, most, deadline_in_ms(timeout_ms), mask)
                          : REAL(epoll_pwait)(fd, events, most, timeout_ms, mask);
}

EXPORT int epoll_wait(int fd, struct epoll_event *events, int most, int timeout_ms)
{
    return epoll_pwait(fd, events, most, timeout_ms, NULL);
}

#if __GLIBC_PREREQ(2, 35)
EXPORT int epoll_pwait2(int fd, struct epoll_event *events, int most,
                        const struct timespec *timeout, const sigset_t *mask)
{
    return is_scheduled() ? epoll_until(fd, events, most, deadline_after(timeout), mask)
                          : REAL(epoll_pwait2)(fd, events, most, timeout, mask);
}
#endif
