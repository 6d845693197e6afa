#include "harness/bus/hosted/preload/executing.h"

#include <stdio.h>

#include "harness/bus/hosted/executable.h"
#include "harness/bus/hosted/preload/preload.h"

bool may_execute(const char *file, bool searched)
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
