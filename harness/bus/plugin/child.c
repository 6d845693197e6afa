/* A plug-in's process, seen from covet. It ends with covet, however covet ends. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness/base/interrupt.h"
#include "harness/bus/plugin/remote.h"

enum {
    CHILD_FD = 3,
    LOOK_US = 100000
};

/* The exit handlers that were there before the plug-in's are covet's. */
static void leave(int status, void *unused)
{
    (void)unused;
    fflush(NULL);
    _exit(status);
}

static _Noreturn void become_plugin(const cv_plugin_options *options, int fd, int log_fd)
{
    setpgid(0, 0);
    prctl(PR_SET_NAME, "covet-plugin");
    for (int number = 1; number < SIGSYS; number++) {
        (void)signal(number, SIG_DFL);
    }
    /* Outside the terminal's process group, printing to it could otherwise stop the process. */
    (void)signal(SIGTTOU, SIG_IGN);
    cv_interrupt_release();
    dup2(log_fd >= 0 ? log_fd : STDERR_FILENO, STDOUT_FILENO);
    dup2(STDOUT_FILENO, STDERR_FILENO);
    dup2(fd, CHILD_FD);
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    closefrom(CHILD_FD + 1);
    /* What it printed just before a crash matters most. */
    setvbuf(stdout, NULL, _IONBF, 0);
    on_exit(leave, NULL);
    cv_plugin_serve(CHILD_FD, options->path, options->node_id);
}

bool cv_child_start(cv_child *child, const cv_plugin_options *options, int log_fd, cv_error *error)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        return cv_error_set(error, "cannot start %s: %s", options->path, strerror(errno));
    }
    fflush(NULL);
    const pid_t covet = getpid();
    const pid_t pid = fork();
    if (pid == 0) {
        if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != covet) {
            _exit(1);
        }
        become_plugin(options, ends[1], log_fd);
    }
    if (pid < 0) {
        cv_error_set(error, "cannot start %s: %s", options->path, strerror(errno));
        close(ends[0]);
        close(ends[1]);
        return false;
    }
    close(ends[1]);
    const struct timeval look = {.tv_usec = LOOK_US};
    const struct timeval hang = {.tv_sec = options->hang_ms / 1000 + 1};
    setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &look, sizeof look);
    setsockopt(ends[0], SOL_SOCKET, SO_SNDTIMEO, &hang, sizeof hang);
    *child = (cv_child){.pid = pid, .fd = ends[0]};
    return true;
}

/* A long gap means that covet itself was stopped, which is not held against the plug-in. */
static uint64_t waited_ns(cv_child *child)
{
    const uint64_t before_ns = child->looked_ns;
    child->looked_ns = cv_clock_ns(CLOCK_MONOTONIC);
    return cv_min(child->looked_ns - before_ns, LOOK_US * CV_US);
}

void cv_child_allow(cv_child *child, uint64_t time_ns)
{
    waited_ns(child);
    child->patience_ns = time_ns;
}

/* A process that it forked may keep the socket open. */
static bool has_ended(const cv_child *child)
{
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)child->pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           info.si_pid != 0;
}

cv_child_news cv_child_hear(cv_child *child, void *bytes, size_t size)
{
    for (size_t got = 0; got < size;) {
        if (child->patience_ns == 0) {
            return CV_CHILD_HUNG;
        }
        const ssize_t count = read(child->fd, (char *)bytes + got, size - got);
        if (count > 0) {
            got += (size_t)count;
        } else if (count == 0 || (errno != EAGAIN && errno != EINTR) || has_ended(child)) {
            return CV_CHILD_ENDED;
        } else if (cv_interrupted()) {
            return CV_CHILD_INTERRUPTED;
        }
        child->patience_ns -= cv_min(child->patience_ns, waited_ns(child));
    }
    return CV_CHILD_SPOKE;
}

int cv_child_end(cv_child *child)
{
    int status = 0;
    if (child->pid != 0) {
        kill(-child->pid, SIGKILL);
        kill(child->pid, SIGKILL);
        TEMP_FAILURE_RETRY(waitpid(child->pid, &status, 0));
        close(child->fd);
        child->pid = 0;
    }
    return status;
}
