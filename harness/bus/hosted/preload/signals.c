/* Sending signals, and waiting for them. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>

#include "harness/bus/hosted/preload/polling.h"
#include "harness/bus/hosted/preload/spinning.h"

static bool is_running(pid_t pid)
{
    char text[128] = "";
    (void)snprintf(text, sizeof text, "/proc/%d/stat", pid);
    const int fd = open(text, O_RDONLY | O_CLOEXEC);
    const bool known = pread(fd, text, sizeof text - 1, 0) > 0;
    REAL(close)(fd);
    return known && strstr(text, ") R ") != NULL;
}

/* A process that got its turn before it took the signal would not know that its wait has ended. */
static void let_signals_arrive(void)
{
    const int saved = errno;
    const uint64_t until_ns = cv_wall_ns(CLOCK_MONOTONIC) + CV_SECOND;
    for (uint32_t i = 0; i < cv_shared_guest_count(shared); i++) {
        const cv_shared_guest *other = &shared->guests[i];
        while (other != guest && is_running(other->pid) && cv_wall_ns(CLOCK_MONOTONIC) < until_ns) {
            REAL(usleep)(50);
        }
    }
    errno = saved;
}

EXPORT int kill(pid_t pid, int number)
{
    if (!is_scheduled() || number == 0) {
        return REAL(kill)(pid, number);
    }
    cv_shared_wake_all(shared);
    const int result = REAL(kill)(pid, number);
    let_signals_arrive();
    return result;
}

EXPORT int sigsuspend(const sigset_t *mask)
{
    if (!is_scheduled()) {
        return REAL(sigsuspend)(mask);
    }
    /* The signals stay blocked while the thread waits, so that handlers run in its turn. */
    while (REAL(ppoll)(NULL, 0, &(struct timespec){0}, mask) == 0 &&
           await_other_process() != WAIT_INTERRUPTED) {
    }
    return fail(EINTR);
}

EXPORT int pause(void)
{
    if (!is_scheduled()) {
        return REAL(pause)();
    }
    while (await((wait_for){.deadline_ns = CV_NEVER, .signals = true}) != WAIT_INTERRUPTED) {
        pthread_testcancel();
    }
    return fail(EINTR);
}

EXPORT int sigtimedwait(const sigset_t *set, siginfo_t *info, const struct timespec *timeout)
{
    if (!is_scheduled()) {
        return REAL(sigtimedwait)(set, info, timeout);
    }
    const int saved = errno;
    const wait_for signal = {
        .deadline_ns = deadline_after(timeout), .signals = true, .other_process = true};
    sigset_t wanted = *set;
    hide_sampling(&wanted);
    count_poll();
    for (;;) {
        errno = saved;
        const int number = REAL(sigtimedwait)(&wanted, info, &(struct timespec){0});
        if (number >= 0 || signal.deadline_ns <= shared->now_ns) {
            return number;
        }
        if (await(signal) == WAIT_INTERRUPTED && last_timer_signal() != 0) {
            return fail(EINTR);
        }
    }
}

EXPORT int sigwaitinfo(const sigset_t *set, siginfo_t *info)
{
    return sigtimedwait(set, info, NULL);
}

EXPORT int sigwait(const sigset_t *set, int *number)
{
    *number = (int)TEMP_FAILURE_RETRY(sigwaitinfo(set, NULL));
    return *number < 0 ? errno : 0;
}
