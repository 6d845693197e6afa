/* A barrier cannot be tried, so in virtual time its memory holds our own count. */
#include "harness/bus/hosted/preload/scheduler.h"

typedef struct {
    unsigned count;
    unsigned arrived;
    unsigned round;
    int sharing;
} barrier_state;

_Static_assert(sizeof(barrier_state) <= sizeof(pthread_barrier_t), "it fits");

EXPORT int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes,
                                unsigned count)
{
    attach();
    if (guest == NULL || count == 0) {
        return REAL(pthread_barrier_init)(barrier, attributes, count);
    }
    barrier_state *state = (barrier_state *)barrier;
    *state = (barrier_state){.count = count, .sharing = PTHREAD_PROCESS_PRIVATE};
    return attributes != NULL ? pthread_barrierattr_getpshared(attributes, &state->sharing) : 0;
}

EXPORT int pthread_barrier_wait(pthread_barrier_t *barrier)
{
    if (guest == NULL) {
        return REAL(pthread_barrier_wait)(barrier);
    }
    barrier_state *state = (barrier_state *)barrier;
    const bool between_processes = state->sharing == PTHREAD_PROCESS_SHARED;
    if (++state->arrived < state->count) {
        const wait_for others = {
            .deadline_ns = CV_NEVER, .channel = barrier, .other_process = between_processes};
        for (const unsigned round = state->round; state->round == round;) {
            await(others);
        }
        return 0;
    }
    state->arrived = 0;
    state->round++;
    wake(barrier, true);
    if (between_processes) {
        cv_shared_wake_all(shared);
    }
    /* The others leave first, because this thread may go on to free the barrier. */
    await((wait_for){.deadline_ns = shared->now_ns});
    return PTHREAD_BARRIER_SERIAL_THREAD;
}

EXPORT int pthread_barrier_destroy(pthread_barrier_t *barrier)
{
    return guest != NULL ? 0 : REAL(pthread_barrier_destroy)(barrier);
}
