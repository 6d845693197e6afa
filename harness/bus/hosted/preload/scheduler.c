#include "harness/bus/hosted/preload/scheduler.h"

#include "harness/bus/hosted/preload/alarms.h"
#include "harness/bus/hosted/preload/handover.h"
#include "harness/bus/hosted/preload/roster.h"
#include "harness/bus/hosted/preload/spinning.h"

enum {
    FREE_POLLS = 10000, /* at one instant, before polling starts to cost time */
    POLLS_PER_STEP = 10
};

#define POLL_STEP_NS (50 * CV_US)

static uint64_t tickets;
static uint64_t calls; /* also the channel of the threads that spin */

bool is_scheduled(void)
{
    return self != NULL && !self->waiting;
}

/* The wait stays in force meanwhile, so that a handler can end it with sem_post. */
static wait_end handle_expiries(const wait_for *what)
{
    const wait_end end = self->end;
    const uint64_t ticket = self->ticket;
    self->end = end == WAIT_CALLED ? WAIT_GOES_ON : end;
    const int handled = deliver_expiries(self);
    if (handled != 0) {
        self->timer_signal = handled;
        wake_spinners();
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
        wake_spinners();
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
        if (self->expiries > 0 || self->end == WAIT_CALLED) {
            self->end = handle_expiries(&what);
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

void wake_spinners(void)
{
    wake(&calls, true);
}

void wake_for_other_process(void)
{
    for (thread *waiter = threads; waiter != NULL; waiter = waiter->next) {
        if (waiter->wait.other_process && waiter->end == WAIT_GOES_ON) {
            waiter->end = WAIT_WOKEN;
        }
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
