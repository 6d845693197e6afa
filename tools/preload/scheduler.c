#include "tools/preload/scheduler.h"

#include <stdlib.h>

#include "tools/preload/descriptors.h"
#include "tools/preload/input.h"

enum {
    FREE_POLLS = 10000, /* at one instant, before polling starts to cost time */
    POLLS_PER_STEP = 10,
    MOST_FILES = 4096,
    LAST_EXIT_ROUND = 3 /* of four rounds of thread-specific destructors; sanitizers use the last */
};

#define POLL_STEP_NS (50 * CV_US)

static thread first_thread;
static thread *threads; /* in the order of their creation */
static _Thread_local thread *self;
static pthread_key_t exit_key;
static uint64_t tickets;

bool is_scheduled(void)
{
    return self != NULL && !self->waiting;
}

/* With a time-out, the kernel reports a signal handler even if it has SA_RESTART. */
static void park(_Atomic uint32_t *word)
{
    while (*word == 0) {
        if (!cv_futex_wait(word, 0, 3600 * CV_SECOND) && errno == EINTR && self != NULL) {
            self->signalled = true;
            guest->stale = true;
        }
    }
}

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
    return what->deadline_ns <= shared->now_ns ? WAIT_TIMED_OUT : WAIT_GOES_ON;
}

/* Round robin, so that `last` comes last. */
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

static void pass_time(void)
{
    guest->deadline_ns = next_timer_ns();
    guest->watches_files = false;
    guest->awaits_input = false;
    for (const thread *waiter = threads; waiter != NULL; waiter = waiter->next) {
        guest->deadline_ns = cv_min(guest->deadline_ns, waiter->wait.deadline_ns);
        guest->watches_files |= waiter->wait.file_count > 0;
        guest->awaits_input |= includes_users_input(waiter->wait.files, waiter->wait.file_count);
    }
    if (guest->deadline_ns != CV_NEVER && guest->deadline_ns <= shared->horizon_ns &&
        shared->queued == shared->taken) {
        shared->now_ns = guest->deadline_ns;
        return;
    }
    cv_futex_set(&guest->turn, CV_TURN_HOST);
    park(&guest->turn);
    for (thread *waiter = threads; waiter != NULL; waiter = waiter->next) {
        if (waiter->wait.other_process && waiter->end == WAIT_GOES_ON) {
            waiter->end = WAIT_WOKEN;
        }
    }
}

static thread *choose_next(const thread *last)
{
    for (;;) {
        fire_timers();
        wake_for_files();
        thread *next = find_runnable(last);
        if (next != NULL) {
            guest->ran = true;
            return next;
        }
        pass_time();
    }
}

wait_end await(wait_for what)
{
    const int saved = errno;
    const uint64_t began_ns = shared->now_ns;
    self->wait = what;
    self->end = WAIT_GOES_ON;
    self->ticket = tickets++;
    self->signalled = false;
    self->waiting = true;
    thread *next = choose_next(self);
    if (next != self) {
        self->may_run = 0;
        cv_futex_set(&next->may_run, 1);
        park(&self->may_run);
    }
    self->waiting = false;
    self->polls = shared->now_ns == began_ns ? self->polls : 0;
    errno = saved;
    return self->end;
}

void wake(const void *channel, bool all)
{
    thread *longest = NULL;
    for (thread *waiter = threads; waiter != NULL; waiter = waiter->next) {
        if (waiter->end != WAIT_GOES_ON || waiter->wait.channel != channel) {
            continue;
        }
        if (all) {
            waiter->end = WAIT_WOKEN;
        } else if (longest == NULL || waiter->ticket < longest->ticket) {
            longest = waiter;
        }
    }
    if (longest != NULL) {
        longest->end = WAIT_WOKEN;
    }
}

void count_poll(void)
{
    if (is_scheduled() && ++self->polls > FREE_POLLS) {
        await((wait_for){.deadline_ns = deadline_in(POLL_STEP_NS)});
        self->polls = FREE_POLLS - POLLS_PER_STEP;
    }
}

static thread **link_to(const thread *wanted)
{
    thread **link = &threads;
    while (*link != wanted) {
        link = &(*link)->next;
    }
    return link;
}

/* Comes however the thread ends, and puts itself off until the program's destructors have run. */
static void end_thread(void *value)
{
    thread *ended = value;
    if (++ended->exit_rounds < LAST_EXIT_ROUND) {
        pthread_setspecific(exit_key, ended);
        return;
    }
    self = NULL;
    *link_to(ended) = ended->next;
    wake(ended, true);
    thread *next = threads != NULL ? choose_next(ended) : NULL;
    if (ended != &first_thread) {
        free(ended);
    }
    if (next != NULL) {
        cv_futex_set(&next->may_run, 1);
    }
}

void add_thread(thread *added)
{
    added->end = WAIT_WOKEN;
    *link_to(NULL) = added;
}

void begin_thread(thread *added)
{
    park(&added->may_run);
    self = added;
    pthread_setspecific(exit_key, added);
    errno = 0;
}

thread *find_thread(pthread_t id)
{
    thread *found = threads;
    while (found != NULL && pthread_equal(found->id, id) == 0) {
        found = found->next;
    }
    return found;
}

void enter_virtual_time(cv_link_guest *slot)
{
    if (guest == NULL) {
        pthread_key_create(&exit_key, end_thread);
    }
    guest = slot;
    self = NULL;
    park(&guest->turn);
    guest->ran = true;
    first_thread = (thread){.id = pthread_self(), .may_run = 1, .end = WAIT_WOKEN};
    threads = &first_thread;
    begin_thread(&first_thread);
}
