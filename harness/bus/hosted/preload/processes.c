/* Child processes, which become guests of their own: starting them, and waiting for them. */
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "harness/bus/hosted/executable.h"
#include "harness/bus/hosted/preload/descriptors.h"
#include "harness/bus/hosted/preload/polling.h"
#include "harness/bus/hosted/preload/roster.h"

static cv_shared_guest *free_slot(void)
{
    for (uint32_t i = 1; i < CV_SHARED_GUESTS; i++) {
        cv_shared_guest *slot = &shared->guests[i];
        if (slot->pid == 0) {
            *slot = (cv_shared_guest){.stale = true};
            shared->guest_count = (uint32_t)cv_max(shared->guest_count, i + 1);
            return slot;
        }
    }
    refuse("fork with 64 processes running");
}

/* The child has its first turn before time moves. */
static void announce(cv_shared_guest *slot, pid_t child)
{
    slot->pid = child;
    shared->horizon_ns = shared->now_ns;
}

EXPORT pid_t fork(void)
{
    if (!is_scheduled()) {
        return REAL(fork)();
    }
    const int saved = errno;
    cv_shared_guest *slot = free_slot();
    slot->attached = true;
    fire_timers();
    const pid_t child = REAL(fork)();
    if (child > 0) {
        announce(slot, child);
    } else if (child == 0) {
        disarm_timers();
        enter_virtual_time(slot);
        errno = saved;
    }
    return child;
}

/* A wrapper may not start what covet itself would refuse to host. `searched`: as by execvp. */
static bool may_execute(const char *file, bool searched)
{
    const char *obstacle = shared != NULL ? cv_hosting_obstacle(file, searched) : NULL;
    if (obstacle != NULL) {
        dprintf(STDERR_FILENO, "covet: " CV_OBSTACLE_FORMAT ".\n", file, obstacle);
        note_unserved("starting a program that cannot be hosted");
    }
    return obstacle == NULL;
}

EXPORT int execve(const char *file, char *const argv[], char *const environment[])
{
    return may_execute(file, false) ? REAL(execve)(file, argv, environment) : fail(EPERM);
}

EXPORT int execv(const char *file, char *const argv[])
{
    return execve(file, argv, environ);
}

EXPORT int execvpe(const char *file, char *const argv[], char *const environment[])
{
    return may_execute(file, true) ? REAL(execvpe)(file, argv, environment) : fail(EPERM);
}

EXPORT int execvp(const char *file, char *const argv[])
{
    return execvpe(file, argv, environ);
}

/* A child that borrowed our memory would change the parent's threads and descriptors. */
EXPORT pid_t vfork(void)
{
    return fork();
}

static int spawn(__typeof__(&posix_spawn) real, pid_t *pid, const char *file,
                 const posix_spawn_file_actions_t *actions, const posix_spawnattr_t *attributes,
                 char *const *argv, char *const *environment)
{
    if (!may_execute(file, real == REAL(posix_spawnp))) {
        return EPERM;
    }
    if (!is_scheduled()) {
        return real(pid, file, actions, attributes, argv, environment);
    }
    cv_shared_guest *slot = free_slot();
    pid_t child = 0;
    shared->spawning = true;
    const int error = real(&child, file, actions, attributes, argv, environment);
    if (error == 0) {
        announce(slot, child);
    }
    shared->spawning = false;
    if (error == 0 && pid != NULL) {
        *pid = child;
    }
    return error;
}

EXPORT int posix_spawn(pid_t *pid, const char *file, const posix_spawn_file_actions_t *actions,
                       const posix_spawnattr_t *attributes, char *const argv[],
                       char *const environment[])
{
    return spawn(REAL(posix_spawn), pid, file, actions, attributes, argv, environment);
}

EXPORT int posix_spawnp(pid_t *pid, const char *file, const posix_spawn_file_actions_t *actions,
                        const posix_spawnattr_t *attributes, char *const argv[],
                        char *const environment[])
{
    return spawn(REAL(posix_spawnp), pid, file, actions, attributes, argv, environment);
}

EXPORT pid_t wait4(pid_t pid, int *status, int options, struct rusage *usage)
{
    count_poll();
    if (!is_scheduled() || (options & WNOHANG) != 0) {
        return REAL(wait4)(pid, status, options, usage);
    }
    pid_t ended = 0;
    while ((ended = REAL(wait4)(pid, status, options | WNOHANG, usage)) == 0) {
        if (await_other_process() == WAIT_INTERRUPTED && timer_interrupts()) {
            return fail(EINTR);
        }
    }
    return ended;
}

EXPORT int waitid(idtype_t type, id_t id, siginfo_t *info, int options)
{
    count_poll();
    if (!is_scheduled() || (options & WNOHANG) != 0) {
        return REAL(waitid)(type, id, info, options);
    }
    siginfo_t own;
    siginfo_t *child = info != NULL ? info : &own;
    int result = 0;
    while ((result = REAL(waitid)(type, id, child, options | WNOHANG)) == 0 && child->si_pid == 0) {
        if (await_other_process() == WAIT_INTERRUPTED && timer_interrupts()) {
            return fail(EINTR);
        }
    }
    return result;
}

EXPORT pid_t wait3(int *status, int options, struct rusage *usage)
{
    return wait4(-1, status, options, usage);
}

EXPORT pid_t waitpid(pid_t pid, int *status, int options)
{
    return wait4(pid, status, options, NULL);
}

EXPORT pid_t wait(int *status)
{
    return wait4(-1, status, 0, NULL);
}
