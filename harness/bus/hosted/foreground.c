#include "harness/bus/hosted/foreground.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>

void cv_foreground_prepare(cv_shared *link)
{
    link->foreground = true;
    (void)fstat(STDIN_FILENO, &link->input);
}

void cv_foreground_relay_signals(const cv_shared *link)
{
    sigset_t held;
    sigemptyset(&held);
    sigaddset(&held, SIGINT);
    sigaddset(&held, SIGTERM);
    sigaddset(&held, SIGHUP);
    const pid_t program = link->guests[0].pid;
    for (siginfo_t info; sigtimedwait(&held, &info, &(struct timespec){0}) > 0;) {
        const bool typed = info.si_signo == SIGINT && info.si_code == SI_KERNEL;
        if (!typed && program > 0) {
            kill(program, info.si_signo);
        }
    }
}

static bool reads_input(const cv_shared *link, pid_t pid)
{
    char path[64];
    char call[32] = "";
    char reading[32];
    (void)snprintf(reading, sizeof reading, "%d 0x0 ", SYS_read);
    (void)snprintf(path, sizeof path, "/proc/%d/syscall", pid);
    FILE *file = fopen(path, "re");
    if (file != NULL) {
        call[fread(call, 1, sizeof call - 1, file)] = '\0';
        (void)fclose(file);
    }
    struct stat input;
    (void)snprintf(path, sizeof path, "/proc/%d/fd/0", pid);
    return (file == NULL || strncmp(call, reading, strlen(reading)) == 0) &&
           stat(path, &input) == 0 && cv_same_file(&input, &link->input);
}

void cv_foreground_explain_stall(const cv_shared *link, pid_t pid)
{
    if (!reads_input(link, pid)) {
        (void)fprintf(stderr,
                      "covet: time stands still while process %d computes, or blocks in a call "
                      "that virtual time does not cover. If it stays so, use --clock real.\n",
                      pid);
    }
}

bool cv_foreground_awaits_input(const cv_shared *link)
{
    for (uint32_t i = 0; i < cv_shared_guest_count(link); i++) {
        if (link->guests[i].pid != 0 && link->guests[i].awaits_input) {
            return true;
        }
    }
    return false;
}
