#include "harness/bus/hosted/preload/spinning.h"

#include <ucontext.h>

#include "harness/bus/hosted/preload/alarms.h"

enum {
    HISTORY = 32
};

#define LOOK_NS (2 * CV_MS)    /* of CPU time; the kernel rounds it up to its tick */
#define SAMPLE_NS (40 * CV_US) /* of wall time, while a thread is suspected */
#define SPIN_STEP_NS CV_MS     /* the most bus time that one finding costs */

static bool watching;
static _Thread_local struct {
    bool started;
    bool suspected; /* `sample` is armed */
    timer_t look;
    timer_t sample;
    uint64_t calls;
    uint64_t cpu_ns;
    uint32_t count;
    uint64_t states[HISTORY];
} own;

static uint64_t mix(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        hash = (hash ^ ((const uint8_t *)bytes)[i]) * UINT64_C(0x100000001B3);
    }
    return hash;
}

static uint64_t state_of(const mcontext_t *machine)
{
#ifdef __x86_64__
    const uint64_t hash = mix(1, machine->gregs, REG_EFL * sizeof(greg_t));
    return mix(hash, machine->fpregs->_xmm, sizeof machine->fpregs->_xmm);
#else
    return mix(1, machine, sizeof *machine);
#endif
}

static bool recurs(uint64_t state)
{
    for (uint32_t i = 0; i < cv_min(own.count, HISTORY); i++) {
        if (own.states[i] == state) {
            return true;
        }
    }
    own.states[own.count++ % HISTORY] = state;
    return false;
}

static void sample_in(uint64_t delay_ns)
{
    own.suspected = delay_ns != 0;
    own.cpu_ns = cv_wall_ns(CLOCK_THREAD_CPUTIME_ID);
    const struct itimerspec once = {.it_value = cv_timespec_of(delay_ns)};
    REAL(timer_settime)(own.sample, 0, &once, NULL);
}

/* A thread that has been blocked or put aside since the last sample shows nothing by being still.
 */
static void take_sample(int number, siginfo_t *info, void *context)
{
    (void)number;
    (void)info;
    const int saved = errno;
    const bool called = own.calls != count_calls();
    own.calls = count_calls();
    if (called || !is_scheduled() || next_alarm_ns() == CV_NEVER) {
        own.count = 0;
    } else if (cv_wall_ns(CLOCK_THREAD_CPUTIME_ID) - own.cpu_ns >= SAMPLE_NS * 3 / 4) {
        if (recurs(state_of(&((const ucontext_t *)context)->uc_mcontext))) {
            await_change(deadline_in(SPIN_STEP_NS));
            own.calls = count_calls();
            own.count = 0;
        }
        sample_in(SAMPLE_NS);
    }
    errno = saved;
}

void watch_for_spinning(void)
{
    struct sigaction action;
    if (!watching && sigaction(SAMPLE_SIGNAL, NULL, &action) == 0 && action.sa_handler == SIG_DFL) {
        action =
            (struct sigaction){.sa_sigaction = take_sample, .sa_flags = SA_SIGINFO | SA_RESTART};
        watching = sigaction(SAMPLE_SIGNAL, &action, NULL) == 0;
    }
    resume_sampling();
}

void pause_sampling(void)
{
    if (own.suspected) {
        sample_in(0);
    }
}

void resume_sampling(void)
{
    if (!watching || own.started) {
        return;
    }
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SAMPLE_SIGNAL};
    event._sigev_un._tid = gettid();
    own.started = REAL(timer_create)(CLOCK_MONOTONIC, &event, &own.sample) == 0 &&
                  REAL(timer_create)(CLOCK_THREAD_CPUTIME_ID, &event, &own.look) == 0;
    if (own.started) {
        const struct itimerspec often = {cv_timespec_of(LOOK_NS), cv_timespec_of(LOOK_NS)};
        REAL(timer_settime)(own.look, 0, &often, NULL);
    }
}

void end_sampling(void)
{
    if (own.started) {
        REAL(timer_delete)(own.look);
        REAL(timer_delete)(own.sample);
    }
    forget_sampling();
}

void forget_sampling(void)
{
    own.started = false;
    own.suspected = false;
    own.cpu_ns = 0;
}

void hide_sampling(sigset_t *set)
{
    if (watching) {
        sigdelset(set, SAMPLE_SIGNAL);
    }
}
