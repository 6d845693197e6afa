/* Which thread runs next, and how far time moves if none can. */
#include "harness/bus/hosted/preload/alarms.h"
#include "harness/bus/hosted/preload/descriptors.h"
#include "harness/bus/hosted/preload/handover.h"
#include "harness/bus/hosted/preload/polling.h"
#include "harness/bus/hosted/preload/roster.h"

enum {
    MOST_FILES = 4096
};

/* One system call for all threads, because system calls are most of what a tick costs. */
static void wake_for_files(void)
{
    static struct pollfd files[MOST_FILES];
    nfds_t count = 0;
    for (const thread *waiter = threads; waiter != NULL; waiter = waiter->next) {
        if (waiter->end != WAIT_GOES_ON) {
            return; /* the files can wait until this one has run */
        }
        if (waiter->wait.file_count > MOST_FILES - count) {
            refuse("poll with more than 4096 descriptors");
        }
        for (nfds_t i = 0; i < waiter->wait.file_count; i++) {
            files[count++] = waiter->wait.files[i];
        }
    }
    /* The bare system call, because the library's is a cancellation point. */
    struct timespec at_once = {0};
    if (count == 0 ||
        TEMP_FAILURE_RETRY(syscall(SYS_ppoll, files, count, &at_once, NULL, 0)) <= 0) {
        return;
    }
    const struct pollfd *file = files;
    for (thread *waiter = threads; waiter != NULL; waiter = waiter->next) {
        for (nfds_t i = 0; i < waiter->wait.file_count; i++, file++) {
            waiter->end = file->revents != 0 ? WAIT_WOKEN : waiter->end;
        }
    }
}

static wait_end end_of(const thread *waiter)
{
    const wait_for *what = &waiter->wait;
    if (waiter->end != WAIT_GOES_ON) {
        return waiter->end;
    }
    if (what->signals && waiter->signalled) {
        return WAIT_INTERRUPTED;
    }
    if (what->deadline_ns <= shared->now_ns) {
        return WAIT_TIMED_OUT;
    }
    return waiter->expiries > 0 ? WAIT_CALLED : WAIT_GOES_ON;
}

static thread *find_runnable(const thread *last)
{
    thread *const first = last->next != NULL ? last->next : threads;
    thread *candidate = first;
    do {
        candidate->end = end_of(candidate);
        if (candidate->end != WAIT_GOES_ON) {
            return candidate;
        }
        candidate = candidate->next != NULL ? candidate->next : threads;
    } while (candidate != first);
    return NULL;
}

/* False if covet has to move time instead. */
static bool pass_time(void)
{
    guest->deadline_ns = cv_min(next_timer_ns(), next_alarm_ns());
    guest->watches_files = false;
    guest->awaits_input = false;
    for (const thread *waiter = threads; waiter != NULL; waiter = waiter->next) {
        guest->deadline_ns = cv_min(guest->deadline_ns, waiter->wait.deadline_ns);
        guest->watches_files |= waiter->wait.file_count > 0;
        guest->awaits_input |= includes_users_input(waiter->wait.files, waiter->wait.file_count);
    }
    if (guest->deadline_ns == CV_NEVER || guest->deadline_ns > shared->horizon_ns ||
        shared->queued != shared->taken) {
        return false;
    }
    shared->now_ns = guest->deadline_ns;
    return true;
}

/* The idle tick of most programs, without the kernel: a timer ends a wait in epoll. */
static thread *wake_for_timer(void)
{
    for (thread *waiter = threads; waiter != NULL; waiter = waiter->next) {
        const wait_for *what = &waiter->wait;
        if (waiter->end == WAIT_GOES_ON && what->event != NULL &&
            take_timer_event(what->files[0].fd, what->event)) {
            waiter->end = WAIT_GOT_EVENT;
            return waiter;
        }
    }
    return NULL;
}

thread *choose_next(const thread *last, bool idled)
{
    thread *next = NULL;
    do {
        expire_alarms(threads);
        next = idled ? wake_for_timer() : NULL;
        if (next == NULL) {
            fire_timers();
            wake_for_files();
            next = find_runnable(last);
        }
        idled = true;
    } while (next == NULL && pass_time());
    guest->ran |= next != NULL;
    return next;
}
