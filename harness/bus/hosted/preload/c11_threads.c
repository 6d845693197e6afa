/* C11's threads are POSIX threads, but the C library's own forms would bypass our replacements. */
#include <stdlib.h>
#include <threads.h>

#include "harness/bus/hosted/preload/scheduler.h"

typedef struct {
    thrd_start_t start;
    void *argument;
} c11_start;

static int result_of(int error)
{
    switch (error) {
    case 0:
        return thrd_success;
    case EBUSY:
        return thrd_busy;
    case ETIMEDOUT:
        return thrd_timedout;
    case ENOMEM:
        return thrd_nomem;
    default:
        return thrd_error;
    }
}

static void *run_c11_thread(void *context)
{
    const c11_start what = *(c11_start *)context;
    free(context);
    thrd_exit(what.start(what.argument));
}

EXPORT int thrd_create(thrd_t *id, thrd_start_t start, void *argument)
{
    c11_start *what = malloc(sizeof *what);
    if (what == NULL) {
        return thrd_nomem;
    }
    *what = (c11_start){start, argument};
    const int error = pthread_create(id, NULL, run_c11_thread, what);
    if (error != 0) {
        free(what);
    }
    return result_of(error);
}

EXPORT int thrd_join(thrd_t id, int *result)
{
    void *value = NULL;
    const int error = pthread_join(id, &value);
    if (error == 0 && result != NULL) {
        *result = (int)(intptr_t)value;
    }
    return result_of(error);
}

EXPORT int thrd_sleep(const struct timespec *duration, struct timespec *left)
{
    const int error = clock_nanosleep(CLOCK_REALTIME, 0, duration, left);
    if (error == 0) {
        return 0;
    }
    return error == EINTR ? -1 : -2;
}

EXPORT void thrd_yield(void)
{
    sched_yield();
}

EXPORT int mtx_lock(mtx_t *mutex)
{
    return result_of(pthread_mutex_lock((pthread_mutex_t *)mutex));
}

EXPORT int mtx_timedlock(mtx_t *mutex, const struct timespec *time)
{
    return result_of(pthread_mutex_timedlock((pthread_mutex_t *)mutex, time));
}

EXPORT int mtx_trylock(mtx_t *mutex)
{
    return result_of(pthread_mutex_trylock((pthread_mutex_t *)mutex));
}

EXPORT int mtx_unlock(mtx_t *mutex)
{
    return result_of(pthread_mutex_unlock((pthread_mutex_t *)mutex));
}

EXPORT int cnd_wait(cnd_t *condition, mtx_t *mutex)
{
    return result_of(pthread_cond_wait((pthread_cond_t *)condition, (pthread_mutex_t *)mutex));
}

EXPORT int cnd_timedwait(cnd_t *condition, mtx_t *mutex, const struct timespec *time)
{
    return result_of(
        pthread_cond_timedwait((pthread_cond_t *)condition, (pthread_mutex_t *)mutex, time));
}

EXPORT int cnd_signal(cnd_t *condition)
{
    return result_of(pthread_cond_signal((pthread_cond_t *)condition));
}

EXPORT int cnd_broadcast(cnd_t *condition)
{
    return result_of(pthread_cond_broadcast((pthread_cond_t *)condition));
}
