#include "reports/plots/gnuplot.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness/base/file.h"
#include "harness/base/interrupt.h"
#include "reports/formats/printable.h"

enum {
    STREAMS = 3, /* standard input, output and error */
    TIME_LIMIT_S = 60,
    STATUS_CANNOT_RUN = 126,
    STATUS_NOT_FOUND = 127
};

/* gnuplot copies these into an SVG without always escaping them, so others take their place.
 */
static char *without_markup(const char *text)
{
    static const char markup[] = "<>&";
    static const char *const stand_ins[] = {"\u2039", "\u203A", "\\x26"};
    cv_text plain = {0};
    for (; *text != '\0'; text++) {
        const char *found = strchr(markup, *text);
        const char *part = found != NULL ? stand_ins[found - markup] : text;
        cv_text_append(&plain, part, found != NULL ? strlen(part) : 1);
    }
    return cv_text_take(&plain);
}

/*
 * Backticks and @macros are expanded before quotes are looked at, so all but letters, digits and
 * spaces go in as octal escapes. So does a digit after an escape, which would read as a part of it.
 */
void cv_gnuplot_quote(cv_text *script, const char *bytes)
{
    char *printable = cv_printable(bytes != NULL ? bytes : "", " ");
    char *text = without_markup(printable);
    bool escaped = false;
    cv_text_printf(script, "\"");
    for (const uint8_t *at = (const uint8_t *)text; *at != '\0'; at++) {
        escaped = *at >= 0x80 || !(isalpha(*at) || *at == ' ' || (isdigit(*at) && !escaped));
        cv_text_printf(script, escaped ? "\\%03o" : "%c", *at);
    }
    cv_text_printf(script, "\"");
    free(text);
    free(printable);
}

static void become_gnuplot(const int streams[STREAMS])
{
    cv_interrupt_release();
    for (int i = 0; i < STREAMS; i++) {
        dup2(streams[i], i);
    }
    alarm(TIME_LIMIT_S);
    /* Read as a file, a script stops at its first error and gets no prompts. */
    execlp("gnuplot", "gnuplot", "--default-settings", "/dev/stdin", (char *)NULL);
    _exit(errno == ENOENT || errno == EACCES ? STATUS_NOT_FOUND : STATUS_CANNOT_RUN);
}

static void read_back(int descriptor, cv_text *text)
{
    char block[16384];
    ssize_t length = 0;
    for (off_t at = 0; (length = pread(descriptor, block, sizeof block, at)) > 0; at += length) {
        cv_text_append(text, block, (size_t)length);
    }
}

static bool explain(int status, int error_stream, cv_error *error)
{
    if (WIFEXITED(status) && WEXITSTATUS(status) == STATUS_NOT_FOUND) {
        return cv_error_set(error, "gnuplot was not found. Install it (on Debian and Ubuntu: "
                                   "sudo apt-get install gnuplot-nox)");
    }
    cv_text said = {0};
    read_back(error_stream, &said);
    while (said.length > 0 && said.data[said.length - 1] == '\n') {
        said.data[--said.length] = '\0';
    }
    cv_error_set(error,
                 "gnuplot ended with %s %d. covet needs version 5, as in gnuplot-nox.%s%.500s",
                 WIFEXITED(status) ? "status" : "signal",
                 WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status),
                 said.length > 0 ? " It said:\n" : "", cv_text_string(&said));
    cv_text_free(&said);
    return false;
}

static bool run_on(const int streams[STREAMS], cv_text *drawn, cv_error *error)
{
    const pid_t child = fork();
    if (child < 0) {
        return cv_error_set(error, "gnuplot could not be started: %s", strerror(errno));
    }
    if (child == 0) {
        become_gnuplot(streams);
    }
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    read_back(streams[STDOUT_FILENO], drawn);
    return status == 0 || explain(status, streams[STDERR_FILENO], error);
}

/* The streams are files in memory: unlike pipes, they neither block nor raise SIGPIPE. */
bool cv_gnuplot_run(const cv_text *script, cv_text *drawn, cv_error *error)
{
    int streams[STREAMS];
    int failure = 0;
    for (int i = 0; i < STREAMS; i++) {
        streams[i] = memfd_create("gnuplot", MFD_CLOEXEC);
        failure = streams[i] < 0 ? errno : failure;
    }
    if (failure == 0) {
        failure = cv_write_all(streams[STDIN_FILENO], script->data, script->length);
        lseek(streams[STDIN_FILENO], 0, SEEK_SET);
    }
    const bool ran =
        failure == 0 ? run_on(streams, drawn, error)
                     : cv_error_set(error, "gnuplot could not be started: %s", strerror(failure));
    for (int i = 0; i < STREAMS; i++) {
        if (streams[i] >= 0) {
            close(streams[i]);
        }
    }
    return ran;
}
