/* Firmware whose time comes from timers that send signals. */
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/signalfd.h>
#include <sys/time.h>
#include <sys/wait.h>

#include "tests/hosted/programs/common.h"

/* A handler has no context but these. */
static volatile sig_atomic_t ticks; // NOLINT(*-non-const-global-variables)
static volatile pid_t ticked_in;    // NOLINT(*-non-const-global-variables)
static sem_t ticked;                // NOLINT(*-non-const-global-variables)

static void tick(int number)
{
    ticks += number == SIGALRM;
    ticked_in = gettid();
    sem_post(&ticked);
}

static void tick_every_10_ms(int flags)
{
    sem_init(&ticked, 0, 0);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = tick, .sa_flags = flags}, NULL);
    require(setitimer(ITIMER_REAL, &(struct itimerval){{0, 10000}, {0, 10000}}, NULL) == 0);
}

static sigset_t block(int number)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, number);
    pthread_sigmask(SIG_BLOCK, &set, NULL);
    return set;
}

static timer_t start_timer(struct sigevent *event)
{
    timer_t id = NULL;
    require(timer_create(CLOCK_MONOTONIC, event, &id) == 0);
    require(timer_settime(id, 0, &(struct itimerspec){MS(10), MS(10)}, NULL) == 0);
    return id;
}

static void interrupted(int can)
{
    struct can_frame frame;
    struct timespec left;
    tick_every_10_ms(0);
    require(read(can, &frame, sizeof frame) < 0 && errno == EINTR && ticks == 1);
    require(sem_trywait(&ticked) == 0 && sem_wait(&ticked) < 0 && errno == EINTR);
    require(nanosleep(&MS(25), &left) < 0 && left.tv_nsec == 15000000);
    require(poll(NULL, 0, -1) < 0 && errno == EINTR);
    require(pause() < 0 && ticks == 5);
    require(alarm(3) == 1 && sleep(1) == 0 && alarm(1) == 2 && sleep(9) == 8);
}

static void restarted(int can)
{
    tick_every_10_ms(SA_RESTART);
    require(sem_wait(&ticked) == 0 && ticks == 1);
    if (fork() == 0) {
        require(usleep(35000) == 0); /* the timer is not inherited */
        say(open_socket(CAN_RAW), 2, 0);
        _exit(0);
    }
    struct can_frame frame;
    require(read(can, &frame, sizeof frame) > 0 && ticks == 4);
    pause();
}

static void spinning(int can)
{
    tick_every_10_ms(0);
    while (ticks < 5) {
    }
    say(can, 2, 0);
    for (struct can_frame frame; ticks < 10;) {
        require(recv(can, &frame, sizeof frame, MSG_DONTWAIT) < 0);
    }
}

static void count(union sigval value)
{
    ticks += value.sival_int;
}

static void threaded(int can)
{
    timer_t id = start_timer(&(struct sigevent){
        .sigev_notify = SIGEV_THREAD, .sigev_notify_function = count, .sigev_value.sival_int = 2});
    while (ticks < 6) {
    }
    say(can, 2, 0);
    require(usleep(25000) == 0 && ticks == 10);
    require(timer_delete(id) == 0 && usleep(45000) == 0 && ticks == 10);
}

static void *take_ticks(void *unused)
{
    pause();
    require(ticked_in == gettid());
    const sigset_t set = block(SIGUSR1);
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGUSR1};
    event._sigev_un._tid = gettid();
    ualarm(0, 0);
    timer_t id = start_timer(&event);
    require(sigwaitinfo(&set, NULL) == SIGUSR1 && timer_delete(id) == 0);
    return unused;
}

static void directed(int can)
{
    pthread_t id;
    pthread_create(&id, NULL, take_ticks, &can);
    block(SIGALRM);
    tick_every_10_ms(0);
    pthread_join(id, NULL);
}

static void awaited(int can)
{
    const sigset_t set = block(SIGRTMIN);
    timer_t id = start_timer(&(struct sigevent){
        .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN, .sigev_value.sival_int = can});
    siginfo_t info;
    require(sigtimedwait(&set, &info, &MS(4)) < 0 && errno == EAGAIN);
    struct itimerspec setting;
    require(timer_gettime(id, &setting) == 0 && setting.it_value.tv_nsec == 6000000);
    require(sigwaitinfo(&set, &info) == SIGRTMIN && info.si_value.sival_int == can);
    require(usleep(35000) == 0 && sigwaitinfo(&set, &info) == SIGRTMIN);
    require(timer_getoverrun(id) == 2);
    struct signalfd_siginfo got;
    require(read(signalfd(-1, &set, 0), &got, sizeof got) > 0 && got.ssi_code == SI_TIMER);
}

static void terminated(int can)
{
    sem_init(&ticked, 0, 0);
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = tick}, NULL);
    require(can >= 0 && pause() < 0);
}

int main(int argc, char **argv)
{
    static const role roles[] = {{"interrupted", interrupted}, {"restarted", restarted},
                                 {"spinning", spinning},       {"threaded", threaded},
                                 {"directed", directed},       {"awaited", awaited},
                                 {"terminated", terminated},   {0}};
    return play(roles, argc == 2 ? argv[1] : NULL);
}
