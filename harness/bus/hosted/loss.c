#include "harness/bus/hosted/loss.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "harness/base/memory.h"
#include "harness/base/text.h"

enum {
    TAIL_BYTES = 1200,
    TAIL_LINES = 10
};

bool cv_log_open(const char *path, int *log_fd, cv_error *error)
{
    *log_fd =
        path != NULL ? open(path, O_RDWR | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC, 0666) : -1;
    return path == NULL || *log_fd >= 0 ||
           cv_error_set(error, "cannot write %s: %s", path, strerror(errno));
}

char *cv_log_tail(int log_fd)
{
    char tail[TAIL_BYTES + 1];
    struct stat log = {0};
    (void)fstat(log_fd, &log);
    const off_t from = log.st_size > TAIL_BYTES ? log.st_size - TAIL_BYTES : 0;
    const ssize_t got = log.st_size > 0 ? pread(log_fd, tail, TAIL_BYTES, from) : 0;
    size_t start = got > 0 ? (size_t)got : 0;
    while (start > 0 && tail[start - 1] == '\n') {
        start--;
    }
    tail[start] = '\0';
    for (unsigned lines = 1; start > 0; start--) {
        char *letter = &tail[start - 1];
        if (*letter == '\n' && ++lines > TAIL_LINES) {
            break;
        }
        if (*letter != '\n' && (*letter < ' ' || *letter > '~')) {
            *letter = *letter == '\t' || *letter == '\r' ? ' ' : '?';
        }
    }
    return cv_copy_string(&tail[start]);
}

static void describe_end(const cv_loss *loss, cv_text *text)
{
    if (WIFSIGNALED(loss->wait_status)) {
        const int number = WTERMSIG(loss->wait_status);
        cv_text_printf(text, "was ended by signal %d (%s)", number, strsignal(number));
    } else {
        cv_text_printf(text, "exited with status %d", WEXITSTATUS(loss->wait_status));
    }
    if (loss->link->sockets_opened == 0) {
        cv_text_printf(text, " without opening a CAN socket");
    }
}

static void describe(const cv_loss *loss, cv_text *text)
{
    switch (loss->outcome) {
    case CV_TURNS_REFUSED:
        cv_text_printf(text, "called %.*s, which virtual time does not cover. Use --clock real",
                       (int)sizeof loss->link->refused, loss->link->refused);
        break;
    case CV_TURNS_DEADLOCKED:
        cv_text_printf(text, "hangs: every thread waits, and no timer or frame can wake one");
        break;
    case CV_TURNS_HUNG:
        cv_text_printf(text,
                       "hangs: for %.1f s it has computed, or blocked in a call that virtual time "
                       "does not cover. If that is normal for it, use --clock real",
                       loss->hang_ms / 1000.0);
        break;
    case CV_TURNS_INTERRUPTED:
        cv_text_printf(text, "was busy when the run was interrupted");
        break;
    case CV_TURNS_UNATTACHED:
        cv_text_printf(text, "cannot be hosted");
        break;
    default:
        describe_end(loss, text);
    }
    if (loss->outcome == CV_TURNS_UNATTACHED || !loss->link->guests[0].attached) {
        cv_text_printf(text, ". It did not load covet's library: a hosted program must be linked "
                             "dynamically, for covet's architecture, and not be set-user-ID");
    }
}

bool cv_loss_explain(const cv_loss *loss, cv_error *error)
{
    cv_text text = {0};
    describe(loss, &text);
    char *output = cv_log_tail(loss->log_fd);
    if (output[0] != '\0') {
        cv_text_printf(&text, ". Its last output:\n%s", output);
    } else if (loss->log_fd >= 0) {
        cv_text_printf(&text, ". It printed nothing");
    }
    cv_error_set(error, "%s %s", loss->program, cv_text_string(&text));
    free(output);
    cv_text_free(&text);
    return false;
}
