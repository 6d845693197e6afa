/* Starts and ends a hosted program, behind the keeper that station.h describes. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "harness/base/interrupt.h"
#include "harness/base/text.h"
#include "harness/bus/hosted/executable.h"
#include "harness/bus/hosted/station.h"

#define PRELOAD_NAME "libcovet-preload.so"

/* The report pipe carries two numbers: the errno of exec, or 0; and later the wait status. */
static void write_number(int fd, int number)
{
    if (write(fd, &number, sizeof number) < 0) {
        return; /* covet is gone */
    }
}

static int read_number(int fd, int otherwise)
{
    int number = 0;
    return TEMP_FAILURE_RETRY(read(fd, &number, sizeof number)) == sizeof number ? number
                                                                                 : otherwise;
}

static void prepend_variable(const char *name, const char *value)
{
    const char *old = getenv(name);
    char *joined = old != NULL ? cv_format("%s:%s", value, old) : cv_format("%s", value);
    setenv(name, joined, 1);
    free(joined);
}

/* LD_PRELOAD cannot quote its separators, so such a path goes by an inherited descriptor. */
static const char *loadable_path(const char *path)
{
    enum {
        ABOVE_SHELL_REDIRECTIONS = 100
    };
    if (strpbrk(path, " :") == NULL) {
        return path;
    }
    const int fd = fcntl(open(path, O_RDONLY | O_CLOEXEC), F_DUPFD, ABOVE_SHELL_REDIRECTIONS);
    return cv_format("/proc/%d/fd/%d", getpid(), fd);
}

static _Noreturn void become_program(const cv_launch *launch, const sigset_t *mask, int failure_fd)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (!launch->foreground) {
        setpgid(0, 0);
    }
    if (launch->log_fd >= 0) {
        dup2(launch->log_fd, STDOUT_FILENO);
        dup2(launch->log_fd, STDERR_FILENO);
        dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
        setenv("PYTHONUNBUFFERED", "1", 0);
    }
    prepend_variable("LD_PRELOAD", loadable_path(launch->preload_path));
    /* AddressSanitizer otherwise insists on being the first library. */
    prepend_variable("ASAN_OPTIONS", "verify_asan_link_order=0");
    setenv(CV_SHARED_VARIABLE, launch->link_path, 1);
    sigprocmask(SIG_SETMASK, mask, NULL);
    cv_interrupt_release();
    if (launch->directory == NULL || chdir(launch->directory) == 0) {
        execvp(launch->argv[0], launch->argv);
    }
    write_number(failure_fd, errno);
    _exit(127);
}

/* Reaches those that left the process group. False where the kernel does not list children. */
static bool kill_children(void)
{
    char list[4096] = "";
    const int fd = open("/proc/thread-self/children", O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        return false;
    }
    const bool listed = read(fd, list, sizeof list - 1) >= 0;
    close(fd);
    char *end = list;
    /* A number without its blank was cut short by the buffer. */
    for (long pid = strtol(end, &end, 10); pid > 0 && *end == ' '; pid = strtol(end, &end, 10)) {
        kill((pid_t)pid, SIGKILL);
    }
    return listed;
}

/* Leaves the program unreaped, so that its number still names its process group. */
static void await_end(pid_t program)
{
    sigset_t awaited;
    sigemptyset(&awaited);
    sigaddset(&awaited, SIGCHLD);
    sigaddset(&awaited, SIGTERM);
    for (;;) {
        siginfo_t child = {0};
        if (waitid(P_ALL, 0, &child, WEXITED | WNOHANG | WNOWAIT) != 0 || child.si_pid == program) {
            return;
        }
        if (child.si_pid != 0) {
            waitpid(child.si_pid, NULL, 0);
        } else if (sigwaitinfo(&awaited, NULL) == SIGTERM) {
            return;
        }
    }
}

static int kill_descendants(pid_t program)
{
    int status = 0;
    kill(-program, SIGKILL);
    kill(program, SIGKILL);
    waitpid(program, &status, 0);
    while (kill_children() && wait(NULL) > 0) {
    }
    return status;
}

/* All signals are blocked here; `mask` is the one that covet had. */
static _Noreturn void keep(const cv_launch *launch, const sigset_t *mask, _Atomic pid_t *pid,
                           int report_fd)
{
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    (void)signal(SIGCHLD, SIG_DFL);
    int failure[2];
    const pid_t program = pipe2(failure, O_CLOEXEC) == 0 ? fork() : -1;
    if (program < 0) {
        write_number(report_fd, errno);
        _exit(1);
    }
    if (program == 0) {
        *pid = getpid();
        become_program(launch, mask, failure[1]);
    }
    /* Its own group and name, so that a SIGKILL aimed at covet's leaves it to clean up. */
    setpgid(0, 0);
    prctl(PR_SET_NAME, "hosted-keeper");
    close(failure[1]);
    write_number(report_fd, read_number(failure[0], 0));
    await_end(program);
    write_number(report_fd, kill_descendants(program));
    _exit(0);
}

static pid_t fork_keeper(const cv_launch *launch, _Atomic pid_t *pid, int report_fd)
{
    sigset_t all;
    sigset_t mask;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, &mask);
    const pid_t covet = getpid();
    const pid_t keeper = fork();
    if (keeper == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        if (getppid() != covet) {
            _exit(1);
        }
        keep(launch, &mask, pid, report_fd);
    }
    sigprocmask(SIG_SETMASK, &mask, NULL);
    return keeper;
}

bool cv_process_start(cv_process *process, const cv_launch *launch, _Atomic pid_t *pid,
                      cv_error *error)
{
    const char *obstacle = cv_hosting_obstacle(launch->argv[0], true);
    if (obstacle != NULL) {
        return cv_error_set(error, CV_OBSTACLE_FORMAT, launch->argv[0], obstacle);
    }
    int report[2];
    if (pipe2(report, O_CLOEXEC) != 0) {
        return cv_error_set(error, "cannot start %s: %s", launch->argv[0], strerror(errno));
    }
    const pid_t keeper = fork_keeper(launch, pid, report[1]);
    const int fork_errno = errno;
    close(report[1]);
    if (keeper < 0) {
        close(report[0]);
        return cv_error_set(error, "cannot start %s: %s", launch->argv[0], strerror(fork_errno));
    }
    *process = (cv_process){.keeper = keeper, .report_fd = report[0]};
    const int exec_errno = read_number(report[0], ECHILD);
    if (exec_errno == 0) {
        return true;
    }
    cv_process_end(process);
    return cv_error_set(error,
                        "cannot execute %s: %s. Give the path of an executable program after "
                        "\"--\"; one in this directory needs \"./\" in front",
                        launch->argv[0], strerror(exec_errno));
}

static bool reap(cv_process *process, int flags)
{
    if (TEMP_FAILURE_RETRY(waitpid(process->keeper, NULL, flags)) == 0) {
        return false;
    }
    process->wait_status = read_number(process->report_fd, W_EXITCODE(0, SIGKILL));
    close(process->report_fd);
    process->keeper = 0;
    return true;
}

bool cv_process_ended(cv_process *process)
{
    return process->keeper == 0 || reap(process, WNOHANG);
}

void cv_process_end(cv_process *process)
{
    if (process->keeper != 0) {
        kill(process->keeper, SIGTERM);
        reap(process, 0);
    }
}

/* The file that holds this code: libcovet, or else the running program. */
static const char *own_file(void)
{
    static const char anchor = 0;
    Dl_info info;
    struct link_map *map = NULL;
    const bool known = dladdr1(&anchor, &info, (void **)&map, RTLD_DL_LINKMAP) != 0;
    return known && map->l_name[0] != '\0' ? map->l_name : "/proc/self/exe";
}

static char *find_nearby(void)
{
    /* From the build directory; from bin, lib or lib64; and from a multiarch directory in lib. */
    static const char *const places[] = {"", "/../lib/covet", "/../covet"};
    char *directory = realpath(own_file(), NULL);
    char *found = NULL;
    for (size_t i = 0; directory != NULL && found == NULL && i < CV_COUNT(places); i++) {
        const int length = (int)(strrchr(directory, '/') - directory);
        char *candidate = cv_format("%.*s%s/" PRELOAD_NAME, length, directory, places[i]);
        found = realpath(candidate, NULL);
        free(candidate);
    }
    free(directory);
    return found;
}

char *cv_find_preload(const char *given, cv_error *error)
{
    char *path = given != NULL ? realpath(given, NULL) : find_nearby();
    if (path == NULL) {
        cv_error_set(error,
                     "cannot find %s, which hosts programs. Build it, and keep it beside covet "
                     "or in ../lib/covet",
                     given != NULL ? given : PRELOAD_NAME);
    }
    return path;
}
