/* The C library's streams call its own read(), so reading stdin has to wait beforehand. */
#undef _FORTIFY_SOURCE
#include <stdio.h>
#include <stdio_ext.h>
#include <sys/epoll.h>

#include "harness/bus/hosted/preload/descriptors.h"
#include "harness/bus/hosted/preload/polling.h"

static int input_epoll = -1; /* the epoll instance that holds standard input */

EXPORT int epoll_ctl(int epoll, int operation, int fd, struct epoll_event *event)
{
    const int result = REAL(epoll_ctl)(epoll, operation, fd, event);
    if (result == 0) {
        note_epoll_change(epoll, operation, fd, event);
    }
    if (result == 0 && fd == STDIN_FILENO) {
        input_epoll = operation == EPOLL_CTL_DEL ? -1 : epoll;
    }
    return result;
}

bool includes_users_input(const struct pollfd *files, nfds_t count)
{
    for (nfds_t i = 0; shared->foreground && i < count; i++) {
        if (files[i].fd == STDIN_FILENO || (files[i].fd == input_epoll && input_epoll >= 0)) {
            struct stat input;
            return fstat(STDIN_FILENO, &input) == 0 && cv_same_file(&input, &shared->input);
        }
    }
    return false;
}

/* False, with errno set, if a signal handler has ended the wait. */
static bool await_stream(FILE *stream)
{
    if (stream != stdin || !is_scheduled() || stream->_IO_read_ptr < stream->_IO_read_end ||
        feof_unlocked(stream)) {
        return true;
    }
    if (__flbf(stdout) != 0) {
        (void)fflush(stdout); /* a prompt, which the C library would show only after the wait */
    }
    const bool ready = await_ready(STDIN_FILENO, POLLIN, 0);
    stream->_flags |= ready ? 0 : _IO_ERR_SEEN;
    return ready;
}

/* Under other names in C, because the header defines some of these inline. */
char *wait_fgets(char *line, int size, FILE *stream) __asm__("fgets");
char *wait_fgets_chk(char *line, size_t room, int size, FILE *stream) __asm__("__fgets_chk");
ssize_t wait_getdelim(char **line, size_t *size, int end, FILE *stream) __asm__("getdelim");
ssize_t wait_inlined_getline(char **line, size_t *size, int end,
                             FILE *stream) __asm__("__getdelim");
ssize_t wait_getline(char **line, size_t *size, FILE *stream) __asm__("getline");
int wait_fgetc(FILE *stream) __asm__("fgetc");
int wait_getc(FILE *stream) __asm__("getc");
int wait_getchar(void) __asm__("getchar");
int wait_inlined_getc(FILE *stream) __asm__("__uflow");

EXPORT char *wait_fgets(char *line, int size, FILE *stream)
{
    return await_stream(stream) ? REAL(fgets)(line, size, stream) : NULL;
}

EXPORT char *wait_fgets_chk(char *line, size_t room, int size, FILE *stream)
{
    static void *_Atomic original;
    const __typeof__(&wait_fgets_chk) real =
        __extension__(__typeof__(&wait_fgets_chk)) find_real(&original, "__fgets_chk");
    return await_stream(stream) ? real(line, room, size, stream) : NULL;
}

EXPORT ssize_t wait_getdelim(char **line, size_t *size, int end, FILE *stream)
{
    return await_stream(stream) ? REAL(getdelim)(line, size, end, stream) : -1;
}

EXPORT ssize_t wait_inlined_getline(char **line, size_t *size, int end, FILE *stream)
{
    return wait_getdelim(line, size, end, stream);
}

EXPORT ssize_t wait_getline(char **line, size_t *size, FILE *stream)
{
    return wait_getdelim(line, size, '\n', stream);
}

EXPORT int wait_fgetc(FILE *stream)
{
    return await_stream(stream) ? REAL(fgetc)(stream) : EOF;
}

EXPORT int wait_getc(FILE *stream)
{
    return wait_fgetc(stream);
}

EXPORT int wait_getchar(void)
{
    return wait_fgetc(stdin);
}

EXPORT int wait_inlined_getc(FILE *stream)
{
    return await_stream(stream) ? REAL(__uflow)(stream) : EOF;
}
