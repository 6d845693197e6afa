#include "harness/bus/hosted/preload/alarms.h"

#include <signal.h>
#include <stdlib.h>

#include "harness/bus/hosted/preload/spinning.h"

typedef struct alarm_timer {
    struct alarm_timer *next;
    timer_t id; /* of a real timer that is never armed */
    struct sigevent event;
    uint64_t due_ns;
    uint64_t interval_ns;
    thread *recipient; /* who is to deliver an expiry */
    bool blocked;      /* its last signal was left pending */
    int overruns;
} alarm_timer;

static const alarm_timer unset_interval_timer = {
    .event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGALRM}, .due_ns = CV_NEVER};
static alarm_timer interval_timer; /* of alarm and setitimer */
static alarm_timer *alarms;

uint64_t next_alarm_ns(void)
{
    uint64_t next_ns = CV_NEVER;
    for (const alarm_timer *timer = alarms; timer != NULL; timer = timer->next) {
        next_ns = cv_min(next_ns, timer->due_ns);
    }
    return next_ns;
}

static void assign(alarm_timer *timer, thread *recipient)
{
    if (timer->recipient != NULL) {
        timer->recipient->expiries--;
    }
    timer->recipient = recipient;
    if (recipient != NULL) {
        recipient->expiries++;
    }
}

static thread *recipient_for(const alarm_timer *timer, thread *first)
{
    while (timer->event.sigev_notify == SIGEV_THREAD_ID && first != NULL &&
           first->kernel_id != timer->event._sigev_un._tid) {
        first = first->next;
    }
    return timer->event.sigev_notify == SIGEV_NONE ? NULL : first;
}

void expire_alarms(thread *first)
{
    for (alarm_timer *timer = alarms; timer != NULL; timer = timer->next) {
        if (timer->due_ns <= shared->now_ns) {
            count_expirations(&timer->due_ns, timer->interval_ns);
            assign(timer, recipient_for(timer, first));
        }
    }
}

void pass_on_expiries(const thread *ended, thread *heir)
{
    for (alarm_timer *timer = alarms; timer != NULL; timer = timer->next) {
        if (timer->recipient == ended) {
            assign(timer, recipient_for(timer, heir));
        }
    }
}

void forget_alarms(void)
{
    alarms = NULL;
}

static void *notify(void *context)
{
    const struct sigevent event = *(struct sigevent *)context;
    free(context);
    event.sigev_notify_function(event.sigev_value);
    return NULL;
}

/* As in the C library: a new thread for each expiry, with all signals blocked. */
static void start_notifier(const alarm_timer *timer)
{
    struct sigevent *event = malloc(sizeof *event);
    if (event == NULL) {
        return;
    }
    *event = timer->event;
    sigset_t all;
    sigset_t former;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &former);
    pthread_t id;
    if (pthread_create(&id, NULL, notify, event) == 0) {
        pthread_detach(id);
    } else {
        free(event);
    }
    pthread_sigmask(SIG_SETMASK, &former, NULL);
}

static siginfo_t info_of(const alarm_timer *timer)
{
    siginfo_t info = {.si_signo = timer->event.sigev_signo, .si_code = SI_TIMER};
    info.si_value = timer->event.sigev_value;
    return info;
}

/* For sigwait, a signalfd, or whoever unblocks it. Until then, expiries are overruns. */
static void leave_pending(alarm_timer *timer, thread *recipient)
{
    siginfo_t info = info_of(timer);
    sigset_t pending;
    sigpending(&pending);
    if (timer->blocked && sigismember(&pending, info.si_signo) == 1) {
        timer->overruns += timer->overruns < INT_MAX;
        return;
    }
    timer->blocked = true;
    timer->overruns = 0;
    if (timer->event.sigev_notify == SIGEV_THREAD_ID) {
        syscall(SYS_rt_tgsigqueueinfo, getpid(), recipient->kernel_id, info.si_signo, &info);
        if (recipient->wait.file_count > 0 && recipient->end == WAIT_GOES_ON) {
            recipient->end = WAIT_WOKEN; /* only this thread can see it on a signalfd */
        }
    } else {
        syscall(SYS_rt_sigqueueinfo, getpid(), info.si_signo, &info);
    }
    wake_for_other_process();
}

/* True if a handler has run, which may have deleted the timer. */
static bool deliver(alarm_timer *timer, thread *recipient)
{
    siginfo_t info = info_of(timer);
    sigset_t mask;
    pthread_sigmask(SIG_BLOCK, NULL, &mask);
    if (sigismember(&mask, info.si_signo) == 1) {
        if (timer->event.sigev_notify == SIGEV_SIGNAL && recipient->next != NULL) {
            assign(timer, recipient->next);
        } else {
            leave_pending(timer, recipient);
        }
        return false;
    }
    struct sigaction action = {0};
    sigaction(info.si_signo, NULL, &action);
    timer->blocked = false;
    timer->overruns = 0;
    syscall(SYS_rt_tgsigqueueinfo, getpid(), recipient->kernel_id, info.si_signo, &info);
    return action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN;
}

int deliver_expiries(thread *recipient)
{
    int handled = 0;
    for (alarm_timer *timer = alarms; timer != NULL;) {
        if (timer->recipient != recipient) {
            timer = timer->next;
            continue;
        }
        assign(timer, NULL);
        const int number = timer->event.sigev_signo;
        if (timer->event.sigev_notify == SIGEV_THREAD) {
            start_notifier(timer);
        } else if (deliver(timer, recipient)) {
            handled = number;
        }
        timer = alarms;
    }
    return handled;
}

/* The link that points to the timer, or the one at the end of the list. */
static alarm_timer **find(timer_t id)
{
    alarm_timer **link = &alarms;
    while (*link != NULL && (*link == &interval_timer || (*link)->id != id)) {
        link = &(*link)->next;
    }
    return link;
}

static struct itimerspec setting_of(const alarm_timer *timer)
{
    const uint64_t left_ns = cv_max(timer->due_ns, shared->now_ns + 1) - shared->now_ns;
    return (struct itimerspec){cv_timespec_of(timer->interval_ns),
                               cv_timespec_of(timer->due_ns == CV_NEVER ? 0 : left_ns)};
}

static int arm(alarm_timer *timer, bool absolute, struct itimerspec wanted, struct itimerspec *old)
{
    if (!is_valid_time(&wanted.it_value) || !is_valid_time(&wanted.it_interval)) {
        return fail(EINVAL);
    }
    if (old != NULL) {
        *old = setting_of(timer);
    }
    timer->interval_ns = ns_of(&wanted.it_interval);
    timer->due_ns = first_expiry_ns(&wanted.it_value, absolute);
    if (timer->due_ns != CV_NEVER) {
        watch_for_spinning();
    }
    return 0;
}

/* The real timer has the arguments checked, and gives a name that no other timer has. */
EXPORT int timer_create(clockid_t clock, struct sigevent *event, timer_t *id)
{
    attach();
    if (guest == NULL || !is_virtual_clock(clock)) {
        return REAL(timer_create)(clock, event, id);
    }
    const bool threaded = event != NULL && event->sigev_notify == SIGEV_THREAD;
    struct sigevent silent = {.sigev_notify = SIGEV_NONE};
    alarm_timer *timer = malloc(sizeof *timer);
    if (timer == NULL || REAL(timer_create)(clock, threaded ? &silent : event, id) != 0) {
        free(timer);
        return -1;
    }
    *timer = unset_interval_timer;
    timer->id = *id;
    timer->event.sigev_value.sival_ptr = *id;
    timer->event = event != NULL ? *event : timer->event;
    *find(*id) = timer;
    return 0;
}

EXPORT int timer_delete(timer_t id)
{
    alarm_timer **link = find(id);
    alarm_timer *timer = *link;
    if (timer != NULL) {
        assign(timer, NULL);
        *link = timer->next;
        free(timer);
    }
    return REAL(timer_delete)(id);
}

EXPORT int timer_settime(timer_t id, int flags, const struct itimerspec *setting,
                         struct itimerspec *old)
{
    alarm_timer *timer = *find(id);
    return timer != NULL ? arm(timer, (flags & TIMER_ABSTIME) != 0, *setting, old)
                         : REAL(timer_settime)(id, flags, setting, old);
}

EXPORT int timer_gettime(timer_t id, struct itimerspec *setting)
{
    count_poll();
    const alarm_timer *timer = *find(id);
    if (timer == NULL) {
        return REAL(timer_gettime)(id, setting);
    }
    *setting = setting_of(timer);
    return 0;
}

EXPORT int timer_getoverrun(timer_t id)
{
    const alarm_timer *timer = *find(id);
    return timer != NULL ? timer->overruns : REAL(timer_getoverrun)(id);
}

int set_interval_timer(const struct itimerspec *setting, struct itimerspec *old)
{
    const alarm_timer *listed = alarms;
    while (listed != NULL && listed != &interval_timer) {
        listed = listed->next;
    }
    if (listed == NULL) {
        interval_timer = unset_interval_timer;
        interval_timer.next = alarms;
        alarms = &interval_timer;
    }
    *old = setting_of(&interval_timer);
    return setting != NULL ? arm(&interval_timer, false, *setting, NULL) : 0;
}
