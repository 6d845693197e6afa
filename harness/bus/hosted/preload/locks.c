/* Locks and semaphores stay the C library's, but are only ever tried; the waiting is ours. */
#include <semaphore.h>

#include "harness/bus/hosted/preload/polling.h"

/* A timed lock that has already expired is a try that still reports EDEADLK. */
static const struct timespec expired;

static int try_mutex(void *mutex)
{
    const int error = REAL(pthread_mutex_trylock)(mutex);
    return error == EBUSY ? REAL(pthread_mutex_timedlock)(mutex, &expired) : error;
}

static int try_reading(void *lock)
{
    return REAL(pthread_rwlock_timedrdlock)(lock, &expired);
}

static int try_writing(void *lock)
{
    return REAL(pthread_rwlock_timedwrlock)(lock, &expired);
}

static int try_semaphore(void *semaphore)
{
    pthread_testcancel();
    const int saved = errno;
    const int error = REAL(sem_trywait)(semaphore) == 0 ? 0 : errno;
    errno = saved;
    return error == EAGAIN ? ETIMEDOUT : error;
}

static int acquire(int (*try)(void *), void *lock, const struct timespec *time)
{
    const wait_for release = {
        .deadline_ns = deadline_at(time),
        .channel = lock,
        .signals = try == try_semaphore, /* sem_post is allowed in a signal handler */
    };
    count_poll();
    for (;;) {
        const int error = try(lock);
        if (error != ETIMEDOUT || release.deadline_ns <= shared->now_ns) {
            return error;
        }
        if (await(release) == WAIT_INTERRUPTED && timer_interrupts()) {
            return EINTR;
        }
    }
}

static int released(const void *lock, int result)
{
    if (is_scheduled()) {
        wake(lock, true);
    }
    return result;
}

EXPORT int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    return is_scheduled() ? acquire(try_mutex, mutex, NULL) : REAL(pthread_mutex_lock)(mutex);
}

EXPORT int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *time)
{
    return pthread_mutex_clocklock(mutex, CLOCK_REALTIME, time);
}

EXPORT int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clock,
                                   const struct timespec *time)
{
    return is_scheduled() ? acquire(try_mutex, mutex, time)
                          : REAL(pthread_mutex_clocklock)(mutex, clock, time);
}

EXPORT int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    count_poll();
    return REAL(pthread_mutex_trylock)(mutex);
}

EXPORT int pthread_mutex_unlock(pthread_mutex_t *mutex)
{
    return released(mutex, REAL(pthread_mutex_unlock)(mutex));
}

EXPORT int pthread_rwlock_rdlock(pthread_rwlock_t *lock)
{
    return is_scheduled() ? acquire(try_reading, lock, NULL) : REAL(pthread_rwlock_rdlock)(lock);
}

EXPORT int pthread_rwlock_wrlock(pthread_rwlock_t *lock)
{
    return is_scheduled() ? acquire(try_writing, lock, NULL) : REAL(pthread_rwlock_wrlock)(lock);
}

EXPORT int pthread_rwlock_clockrdlock(pthread_rwlock_t *lock, clockid_t clock,
                                      const struct timespec *time)
{
    return is_scheduled() ? acquire(try_reading, lock, time)
                          : REAL(pthread_rwlock_clockrdlock)(lock, clock, time);
}

EXPORT int pthread_rwlock_timedrdlock(pthread_rwlock_t *lock, const struct timespec *time)
{
    return pthread_rwlock_clockrdlock(lock, CLOCK_REALTIME, time);
}

EXPORT int pthread_rwlock_clockwrlock(pthread_rwlock_t *lock, clockid_t clock,
                                      const struct timespec *time)
{
    return is_scheduled() ? acquire(try_writing, lock, time)
                          : REAL(pthread_rwlock_clockwrlock)(lock, clock, time);
}

EXPORT int pthread_rwlock_timedwrlock(pthread_rwlock_t *lock, const struct timespec *time)
{
    return pthread_rwlock_clockwrlock(lock, CLOCK_REALTIME, time);
}

EXPORT int pthread_rwlock_unlock(pthread_rwlock_t *lock)
{
    return released(lock, REAL(pthread_rwlock_unlock)(lock));
}

static int take(sem_t *semaphore, const struct timespec *time)
{
    const int error = acquire(try_semaphore, semaphore, time);
    return error == 0 ? 0 : fail(error);
}

EXPORT int sem_wait(sem_t *semaphore)
{
    return is_scheduled() ? take(semaphore, NULL) : REAL(sem_wait)(semaphore);
}

EXPORT int sem_timedwait(sem_t *semaphore, const struct timespec *time)
{
    return sem_clockwait(semaphore, CLOCK_REALTIME, time);
}

EXPORT int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *time)
{
    return is_scheduled() ? take(semaphore, time) : REAL(sem_clockwait)(semaphore, clock, time);
}

EXPORT int sem_trywait(sem_t *semaphore)
{
    count_poll();
    return REAL(sem_trywait)(semaphore);
}

EXPORT int sem_post(sem_t *semaphore)
{
    return released(semaphore, REAL(sem_post)(semaphore));
}

/* No other thread runs between the unlock and the wait, so no signal is lost. */
static int await_condition(const void *condition, pthread_mutex_t *mutex,
                           const struct timespec *time)
{
    pthread_testcancel();
    const int error = pthread_mutex_unlock(mutex);
    if (error != 0) {
        return error;
    }
    const wait_end end = await((wait_for){.deadline_ns = deadline_at(time), .channel = condition});
    pthread_mutex_lock(mutex);
    pthread_testcancel();
    return end == WAIT_TIMED_OUT ? ETIMEDOUT : 0;
}

EXPORT int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    return is_scheduled() ? await_condition(condition, mutex, NULL)
                          : REAL(pthread_cond_wait)(condition, mutex);
}

EXPORT int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                  const struct timespec *time)
{
    return is_scheduled() ? await_condition(condition, mutex, time)
                          : REAL(pthread_cond_timedwait)(condition, mutex, time);
}

EXPORT int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                  clockid_t clock, const struct timespec *time)
{
    return is_scheduled() ? await_condition(condition, mutex, time)
                          : REAL(pthread_cond_clockwait)(condition, mutex, clock, time);
}

EXPORT int pthread_cond_signal(pthread_cond_t *condition)
{
    if (is_scheduled()) {
        wake(condition, false);
    }
    return REAL(pthread_cond_signal)(condition);
}

EXPORT int pthread_cond_broadcast(pthread_cond_t *condition)
{
    return released(condition, REAL(pthread_cond_broadcast)(condition));
}
