#include "harness/engine/explore/workers.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness/base/memory.h"
#include "harness/engine/state.h"

static _Noreturn void work(cv_test *t, const cv_tasks *tasks, size_t task, cv_error *error,
                           void *outcome)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    const cv_target *copy = tasks->copies->open(tasks->copies->context, error);
    if (copy != NULL) {
        /* The model and the kept entries point into the first dictionary. */
        cv_target target = *copy;
        target.dictionary = t->target->dictionary;
        t->target = &target;
        if (target.mount != NULL) {
            cv_mount_mark(target.mount);
        }
        t->run->trace.count = 0;
        t->link = (cv_link){.bus = target.bus, .trace = &t->run->trace};
        tasks->run(tasks->context, task, outcome);
    }
    tasks->copies->close(tasks->copies->context);
    _exit(copy != NULL ? 0 : 1);
}

static bool await_worker(pid_t worker, const cv_error *its_error, cv_error *error)
{
    int status = 0;
    if (worker < 0) {
        return cv_error_set(error, "cannot start a worker; try fewer --jobs");
    }
    TEMP_FAILURE_RETRY(waitpid(worker, &status, 0));
    if (status != 0 && its_error->text[0] != '\0') {
        *error = *its_error;
    } else if (status != 0) {
        cv_error_set(error, "a worker has ended with %s",
                     WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "an error");
    }
    return status == 0;
}

bool cv_run_tasks(cv_test *t, const cv_tasks *tasks, cv_error *error)
{
    const size_t size = tasks->count * tasks->outcome_size;
    if (tasks->copies == NULL || tasks->count == 0) {
        memset(tasks->outcomes, 0, size);
        for (size_t i = 0; i < tasks->count; i++) {
            tasks->run(tasks->context, i, (char *)tasks->outcomes + i * tasks->outcome_size);
        }
        return true;
    }
    const size_t shared_size = size + tasks->count * sizeof(cv_error);
    char *shared =
        mmap(NULL, shared_size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED) {
        return cv_error_set(error, "cannot share memory with the workers: %s", strerror(errno));
    }
    cv_error *errors = (cv_error *)(shared + size);
    pid_t *workers = cv_alloc(tasks->count, sizeof *workers);
    bool is_done = true;
    size_t started = 0;
    fflush(NULL);
    for (size_t ended = 0; ended < tasks->count; ended++) {
        for (; started < tasks->count && started < ended + tasks->jobs; started++) {
            workers[started] = fork();
            if (workers[started] == 0) {
                work(t, tasks, started, &errors[started], shared + started * tasks->outcome_size);
            }
        }
        is_done = await_worker(workers[ended], &errors[ended], error) && is_done;
    }
    memcpy(tasks->outcomes, shared, size);
    munmap(shared, shared_size);
    free(workers);
    return is_done;
}
