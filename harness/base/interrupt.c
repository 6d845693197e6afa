#include "harness/base/interrupt.h"

#include <signal.h>
#include <stddef.h>

#include "harness/base/units.h"

static const int interrupts[] = {SIGINT, SIGTERM, SIGHUP};

/* A signal that we were started to ignore, as under nohup, would be queued if it were blocked. */
static bool is_ignored(int number)
{
    struct sigaction action;
    return sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

static void change_mask(int how)
{
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < CV_COUNT(interrupts); i++) {
        if (!is_ignored(interrupts[i])) {
            sigaddset(&set, interrupts[i]);
        }
    }
    sigprocmask(how, &set, NULL);
}

void cv_interrupt_hold(void)
{
    change_mask(SIG_BLOCK);
}

void cv_interrupt_release(void)
{
    change_mask(SIG_UNBLOCK);
}

bool cv_interrupted(void)
{
    sigset_t pending;
    if (sigpending(&pending) != 0) {
        return false;
    }
    for (size_t i = 0; i < CV_COUNT(interrupts); i++) {
        if (sigismember(&pending, interrupts[i]) == 1) {
            return true;
        }
    }
    return false;
}
