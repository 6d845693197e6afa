/* Creating, joining and cancelling threads. */
#include <stdlib.h>

#include "harness/bus/hosted/preload/roster.h"

static void *run_thread(void *context)
{
    thread *added = context;
    begin_thread(added);
    return added->start(added->argument);
}

EXPORT int pthread_create(pthread_t *id, const pthread_attr_t *attributes, void *(*start)(void *),
                          void *argument)
{
    attach();
    if (!is_scheduled()) {
        return REAL(pthread_create)(id, attributes, start, argument);
    }
    thread *added = calloc(1, sizeof *added);
    if (added == NULL) {
        return EAGAIN;
    }
    prepare_thread(added);
    added->start = start;
    added->argument = argument;
    const int error = REAL(pthread_create)(id, attributes, run_thread, added);
    if (error != 0) {
        free(added);
        return error;
    }
    added->id = *id;
    add_thread(added);
    return 0;
}

/* False if the deadline comes first. Afterwards the real join takes only a moment. */
static bool await_thread(pthread_t id, const struct timespec *time)
{
    for (const thread *other; id != pthread_self() && (other = find_thread(id)) != NULL;) {
        pthread_testcancel();
        if (await((wait_for){.deadline_ns = deadline_at(time), .channel = other}) != WAIT_WOKEN) {
            return false;
        }
    }
    return true;
}

EXPORT int pthread_timedjoin_np(pthread_t id, void **result, const struct timespec *time)
{
    if (!is_scheduled()) {
        return REAL(pthread_timedjoin_np)(id, result, time);
    }
    return await_thread(id, time) ? REAL(pthread_join)(id, result) : ETIMEDOUT;
}

EXPORT int pthread_join(pthread_t id, void **result)
{
    if (is_scheduled()) {
        await_thread(id, NULL);
    }
    return REAL(pthread_join)(id, result);
}

/* Wakes the thread so that it meets a cancellation point. Every wait tolerates that. */
EXPORT int pthread_cancel(pthread_t id)
{
    thread *other = is_scheduled() ? find_thread(id) : NULL;
    if (other != NULL && other->end == WAIT_GOES_ON) {
        other->end = WAIT_WOKEN;
    }
    return REAL(pthread_cancel)(id);
}

/* Real-time priorities decide nothing here, and would let a spinning thread starve covet. */
EXPORT int pthread_setschedparam(pthread_t id, int policy, const struct sched_param *parameters)
{
    return guest != NULL ? 0 : REAL(pthread_setschedparam)(id, policy, parameters);
}

EXPORT int sched_setscheduler(pid_t pid, int policy, const struct sched_param *parameters)
{
    return guest != NULL ? 0 : REAL(sched_setscheduler)(pid, policy, parameters);
}
