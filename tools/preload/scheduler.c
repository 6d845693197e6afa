#include "tools/preload/scheduler.h"
#include "tools/preload/alarms.h"
#include "tools/preload/spinning.h"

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
static uint64_t calls; /* also the channel of the threads that spin */
static const thread *last_run;

/* Of the thread that ran first in the last turn. Waking it for the next one often saves a switch.
 */
static uint32_t usual_door;

bool is_scheduled(void)
{
    return self != NULL && !self->waiting;
}

static _Atomic uint32_t *door_of(thread *waiter)
{
    return waiter->door != 0 ? &guest->doors[waiter->door] : &waiter->own_door;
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
    if (what->deadline_ns <= shared->now_ns) {
        return WAIT_TIMED_OUT;
    }
    return waiter->errands > 0 ? WAIT_CALLED : WAIT_GOES_ON;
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

/* NULL if the turn must go to covet. `idled`: all threads were waiting, and time may have moved. */
static thread *choose_next(bool idled)
{
    thread *next = NULL;
    do {
        expire_alarms(threads);
        next = idled ? wake_for_timer() : NULL;
        if (next == NULL) {
            fire_timers();
            wake_for_files();
            next = find_runnable(last_run);
        }
        idled = true;
    } while (next == NULL && pass_time());
    guest->ran |= next != NULL;
    return next;
}

void wake_for_other_process(void)
{
    for (thread *waiter = threads; waiter != NULL; waiter = waiter->next) {
        if (waiter->wait.other_process && waiter->end == WAIT_GOES_ON) {
            waiter->end = WAIT_WOKEN;
        }
    }
}

static thread *choose_after_covet(void)
{
    wake_for_other_process();
    thread *next = choose_next(true);
    usual_door = next != NULL ? next->door : usual_door;
    return next;
}

/* The turn comes back at `door`, or to the caller if that is 0. */
static void yield_to_covet(uint32_t door)
{
    guest->door = door;
    cv_futex_set(&guest->turn, CV_TURN_HOST);
    if (door == 0) {
        park(&guest->turn);
    }
}

/* Returns when the caller is the one to run. */
static void let_others_run(void)
{
    _Atomic uint32_t *door = door_of(self);
    last_run = self;
    for (thread *next = choose_next(false); next != self; next = choose_after_covet()) {
        const uint32_t return_door = usual_door;
        *door = CV_DOOR_SHUT;
        if (next != NULL) {
            cv_futex_set(door_of(next), CV_DOOR_RUN);
        } else {
            yield_to_covet(return_door);
            if (return_door == 0) {
                continue;
            }
        }
        park(door);
        if (*door == CV_DOOR_RUN) {
            return;
        }
    }
}

/* The wait stays in force meanwhile, so that a handler can end it with sem_post. */
static wait_end attend_to_errands(const wait_for *what)
{
    const wait_end end = self->end;
    const uint64_t ticket = self->ticket;
    self->end = end == WAIT_CALLED ? WAIT_GOES_ON : end;
    const int handled = run_errands(self);
    if (handled != 0) {
        self->timer_signal = handled;
        wake(&calls, true);
    }
    if (end != WAIT_CALLED) {
        return end;
    }
    if (handled != 0 && what->signals) {
        return WAIT_INTERRUPTED;
    }
    return self->ticket == ticket ? self->end : WAIT_WOKEN; /* the handler itself has waited */
}

wait_end await(wait_for what)
{
    const int saved = errno;
    const uint64_t began_ns = shared->now_ns;
    calls++;
    if (what.channel != &calls) {
        wake(&calls, true);
    }
    self->wait = what;
    self->end = WAIT_GOES_ON;
    self->ticket = tickets++;
    self->signalled = false;
    self->timer_signal = 0;
    do {
        self->waiting = true;
        pause_sampling();
        let_others_run();
        calls++;
        self->waiting = false;
        resume_sampling();
        self->polls = shared->now_ns == began_ns ? self->polls : 0;
        if (self->errands > 0 || self->end == WAIT_CALLED) {
            self->end = attend_to_errands(&what);
        }
    } while (self->end == WAIT_GOES_ON);
    errno = saved;
    return self->end;
}

void await_change(uint64_t deadline_ns)
{
    await((wait_for){.deadline_ns = deadline_ns, .channel = &calls, .signals = true});
}

uint64_t count_calls(void)
{
    return calls;
}

int last_timer_signal(void)
{
    return self->timer_signal;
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
    if (!is_scheduled()) {
        return;
    }
    calls++;
    if (++self->polls > FREE_POLLS) {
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
    end_sampling();
    bequeath_errands(ended, threads);
    wake(ended, true);
    wake(&calls, true);
    last_run = ended;
    usual_door = 0;
    thread *next = threads != NULL ? choose_next(false) : NULL;
    while (threads != NULL && next == NULL) {
        yield_to_covet(0);
        next = choose_after_covet();
    }
    if (ended != &first_thread) {
        free(ended);
    }
    if (next != NULL) {
        cv_futex_set(door_of(next), CV_DOOR_RUN);
    }
}

void prepare_thread(thread *added)
{
    uint32_t taken = 1;
    for (const thread *other = threads; other != NULL; other = other->next) {
        taken |= 1U << other->door;
    }
    added->door = (uint32_t)__builtin_ctz(~taken) % CV_LINK_DOORS;
    *door_of(added) = CV_DOOR_SHUT;
}

void add_thread(thread *added)
{
    added->end = WAIT_WOKEN;
    *link_to(NULL) = added;
}

void begin_thread(thread *added)
{
    park(door_of(added));
    self = added;
    added->kernel_id = gettid();
    pthread_setspecific(exit_key, added);
    resume_sampling();
    run_errands(added);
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
    forget_alarms();
    forget_sampling();
    guest = slot;
    self = NULL;
    park(&guest->turn);
    guest->ran = true;
    first_thread = (thread){.id = pthread_self(), .door = 1, .end = WAIT_WOKEN};
    *door_of(&first_thread) = CV_DOOR_RUN;
    usual_door = 0;
    threads = &first_thread;
    begin_thread(&first_thread);
}
