#include "harness/bus/hosted/preload/roster.h"

#include <stdlib.h>

#include "harness/bus/hosted/preload/alarms.h"
#include "harness/bus/hosted/preload/handover.h"
#include "harness/bus/hosted/preload/spinning.h"

enum {
    LAST_EXIT_ROUND = 3 /* of four rounds of thread-specific destructors; sanitizers use the last */
};

thread *threads;
_Thread_local thread *self;
static thread first_thread;
static pthread_key_t exit_key;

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
    pass_on_expiries(ended, threads);
    wake(ended, true);
    wake_spinners();
    thread *next = await_successor(ended);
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
    added->door = (uint32_t)__builtin_ctz(~taken) % CV_SHARED_DOORS;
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
    deliver_expiries(added);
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

void enter_virtual_time(cv_shared_guest *slot)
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
    forget_usual_door();
    threads = &first_thread;
    begin_thread(&first_thread);
}
