/* Threads and processes that wait for each other. */
#include <pthread.h>
#include <semaphore.h>
#include <sys/wait.h>
#include <threads.h>

#include "tests/hosted/programs/common.h"

typedef struct {
    pthread_barrier_t barrier;
    pthread_rwlock_t lock;
    sem_t semaphore;
    mtx_t mutex;
    cnd_t changed;
} shared;

static struct timespec in_ms(long ms)
{
    struct timespec time;
    clock_gettime(CLOCK_REALTIME, &time);
    time.tv_nsec += ms * 1000000;
    return time;
}

static void *hold_back(void *context)
{
    shared *s = context;
    pthread_rwlock_wrlock(&s->lock);
    usleep(10000);
    pthread_barrier_wait(&s->barrier);
    usleep(20000);
    pthread_rwlock_unlock(&s->lock);
    usleep(20000);
    sem_post(&s->semaphore);
    return NULL;
}

static void posix(int can)
{
    shared s = {.lock = PTHREAD_RWLOCK_INITIALIZER};
    pthread_barrier_init(&s.barrier, NULL, 2);
    sem_init(&s.semaphore, 0, 0);
    pthread_t id;
    pthread_create(&id, NULL, hold_back, &s);
    pthread_barrier_wait(&s.barrier);
    struct timespec until = in_ms(10);
    require(pthread_rwlock_timedrdlock(&s.lock, &until) == ETIMEDOUT);
    say(can, 2, 0);
    until = in_ms(20);
    require(pthread_rwlock_timedwrlock(&s.lock, &until) == 0);
    require(sem_timedwait(&s.semaphore, &until) < 0 && errno == ETIMEDOUT);
    require(sem_wait(&s.semaphore) == 0 && pthread_join(id, NULL) == 0);
}

static int signal_later(void *context)
{
    shared *s = context;
    require(mtx_lock(&s->mutex) == thrd_success && thrd_sleep(&MS(20), NULL) == 0);
    require(cnd_signal(&s->changed) == thrd_success && mtx_unlock(&s->mutex) == thrd_success);
    return -7;
}

static void c11(int can)
{
    shared s;
    thrd_t id;
    require(mtx_init(&s.mutex, mtx_timed) == thrd_success && cnd_init(&s.changed) == thrd_success);
    require(mtx_lock(&s.mutex) == thrd_success);
    require(thrd_create(&id, signal_later, &s) == thrd_success);
    require(cnd_wait(&s.changed, &s.mutex) == thrd_success);
    say(can, 2, 0);
    const struct timespec until = in_ms(30);
    require(cnd_timedwait(&s.changed, &s.mutex, &until) == thrd_timedout);
    int result = 0;
    require(thrd_join(id, &result) == thrd_success && result == -7);
}

static void forked(int can)
{
    const int copy = dup(can);
    const pid_t child = fork();
    if (child == 0) {
        close(can);
        usleep(20000);
        say(copy, 2, 0);
        usleep(30000);
        _exit(3);
    }
    siginfo_t info;
    require(waitid(P_PID, (id_t)child, &info, WEXITED) == 0 && info.si_status == 3);
}

int main(int argc, char **argv)
{
    static const role roles[] = {{"posix", posix}, {"c11", c11}, {"forked", forked}, {0}};
    return play(roles, argc == 2 ? argv[1] : NULL);
}
