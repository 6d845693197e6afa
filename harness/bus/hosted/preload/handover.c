#include "harness/bus/hosted/preload/handover.h"

#include "harness/bus/hosted/preload/roster.h"

static const thread *last_run;

/* Of the thread that ran first in the last turn. Waking it for the next often saves a switch. */
static uint32_t usual_door;

_Atomic uint32_t *door_of(thread *waiter)
{
    return waiter->door != 0 ? &guest->doors[waiter->door] : &waiter->own_door;
}

/* With a time-out, the kernel reports a signal handler even if it has SA_RESTART. */
void park(_Atomic uint32_t *word)
{
    while (*word == 0) {
        if (!cv_futex_wait(word, 0, 3600 * CV_SECOND) && errno == EINTR && self != NULL) {
            self->signalled = true;
            guest->stale = true;
        }
    }
}

static thread *choose_after_covet(void)
{
    wake_for_other_process();
    thread *next = choose_next(last_run, true);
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

void let_others_run(void)
{
    _Atomic uint32_t *door = door_of(self);
    last_run = self;
    for (thread *next = choose_next(last_run, false); next != self; next = choose_after_covet()) {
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

thread *await_successor(const thread *ended)
{
    last_run = ended;
    forget_usual_door();
    thread *next = threads != NULL ? choose_next(last_run, false) : NULL;
    while (threads != NULL && next == NULL) {
        yield_to_covet(0);
        next = choose_after_covet();
    }
    return next;
}

void forget_usual_door(void)
{
    usual_door = 0;
}
