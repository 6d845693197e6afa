#include "harness/trace/formats/input.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "harness/base/interrupt.h"
#include "harness/base/units.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

#define ESCAPE '\033'
#define NO_BREAK_SPACE "\xC2\xA0"

enum {
    INTERRUPT_POLL_MS = 100
};

bool cv_input_open(cv_input *input, const char *path)
{
    input->at = input->end = input->window;
    input->fd = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                       : open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    input->may_block = input->fd >= 0 && (fstat(input->fd, &status) || !S_ISREG(status.st_mode));
    return input->fd >= 0;
}

void cv_input_close(cv_input *input)
{
    if (input->fd >= 0) {
        close(input->fd);
    }
}

/* 0 at the end, on an interrupt and on a failure. */
static size_t read_some(cv_input *input, char *bytes, size_t room)
{
    while (!cv_interrupted()) {
        struct pollfd readable = {.fd = input->fd, .events = POLLIN};
        if (input->may_block && poll(&readable, 1, INTERRUPT_POLL_MS) == 0) {
            continue;
        }
        const ssize_t count = read(input->fd, bytes, room);
        if (count >= 0) {
            return (size_t)count;
        }
        if (errno != EINTR && errno != EAGAIN) {
            input->failure = errno;
            return 0;
        }
    }
    /* A pipe has no other end than the user's; a file has more to come. */
    input->failure = input->may_block ? 0 : EINTR;
    return 0;
}

/* In place. No field of any format needs more than ASCII. */
static size_t narrow(cv_input *input, char *bytes, size_t size)
{
    const bool little = input->encoding == CV_INPUT_UTF16_LE;
    size_t count = 0;
    for (size_t i = 0; i < size; i++) {
        if (input->has_half_unit) {
            const int low = little ? input->half_unit : bytes[i];
            const int high = little ? bytes[i] : input->half_unit;
            bytes[count++] = (char)(high == 0 ? low : '?');
        } else {
            input->half_unit = bytes[i];
        }
        input->has_half_unit = !input->has_half_unit;
    }
    return count;
}

/* Lets the sanitizer catch a parser that reads past the data but stays within the window. */
static void guard_free_room(cv_input *input, bool guarded)
{
#ifdef __SANITIZE_ADDRESS__
    const size_t room = (size_t)(input->window + CV_INPUT_WINDOW - input->end);
    (guarded ? __asan_poison_memory_region : __asan_unpoison_memory_region)(input->end + 1, room);
#else
    (void)input;
    (void)guarded;
#endif
}

static bool fill(cv_input *input)
{
    const size_t kept = cv_input_size(input);
    if (input->ended || kept == CV_INPUT_WINDOW) {
        return false;
    }
    memmove(input->window, input->at, kept);
    input->at = input->window;
    input->end = input->window + kept;
    guard_free_room(input, false);
    const size_t count = read_some(input, input->end, CV_INPUT_WINDOW - kept);
    input->end += input->encoding == CV_INPUT_BYTES ? count : narrow(input, input->end, count);
    *input->end = '\0';
    guard_free_room(input, true);
    input->needs_cleaning = memchr(input->at, ESCAPE, cv_input_size(input)) ||
                            memchr(input->at, NO_BREAK_SPACE[0], cv_input_size(input));
    input->ended = count == 0;
    return !input->ended;
}

bool cv_input_need(cv_input *input, size_t size)
{
    while (cv_input_size(input) < size) {
        if (!fill(input)) {
            return false;
        }
    }
    return true;
}

bool cv_input_skip(cv_input *input, uint64_t size)
{
    while (size > 0 && cv_input_need(input, 1)) {
        const uint64_t step = cv_min(size, cv_input_size(input));
        input->at += step;
        size -= step;
    }
    return size == 0;
}

void cv_input_begin_text(cv_input *input)
{
    if (!cv_input_need(input, 4)) {
        return;
    }
    const char *start = input->at;
    if (memcmp(start, "\xEF\xBB\xBF", 3) == 0) {
        input->at += 3;
    } else if (memcmp(start, "\xFF\xFE", 2) == 0 || memcmp(start, "\xFE\xFF", 2) == 0) {
        input->encoding = start[0] == '\xFF' ? CV_INPUT_UTF16_LE : CV_INPUT_UTF16_BE;
        input->at += 2;
    } else if (start[0] && !start[1] && start[2] && !start[3]) {
        input->encoding = CV_INPUT_UTF16_LE;
    } else if (!start[0] && start[1] && !start[2] && start[3]) {
        input->encoding = CV_INPUT_UTF16_BE;
    }
    if (input->encoding != CV_INPUT_BYTES) {
        input->end = input->at + narrow(input, input->at, cv_input_size(input));
        *input->end = '\0';
    }
}

static char *find_line_end(cv_input *input)
{
    const size_t size = cv_input_size(input);
    if (!input->line_end) {
        const char *carriage_return = memchr(input->at, '\r', size);
        if (memchr(input->at, '\n', size)) {
            input->line_end = '\n';
        } else if (carriage_return && carriage_return[strspn(carriage_return, "\r")]) {
            input->line_end = '\r';
        } else {
            return NULL;
        }
    }
    return memchr(input->at, input->line_end, size);
}

/* Removes a terminal's colours, and turns the no-break spaces of a web page into spaces. */
static void clean(cv_line *line)
{
    char *to = line->text;
    for (const char *from = to; from < line->end;) {
        const size_t length =
            from[0] == ESCAPE && from[1] == '[' ? 2 + strspn(from + 2, "0123456789;") : 0;
        if (length && (from[length] == 'm' || from[length] == 'K')) {
            from += length + 1;
        } else if (from[0] == NO_BREAK_SPACE[0] && from[1] == NO_BREAK_SPACE[1]) {
            *to++ = ' ';
            from += 2;
        } else {
            *to++ = *from++;
        }
    }
    *to = '\0';
    line->end = to;
}

static void drop_overlong(cv_input *input)
{
    while (input->in_overlong && cv_input_need(input, 1)) {
        char *end = find_line_end(input);
        input->at = end ? end + 1 : input->end;
        input->in_overlong = !end;
    }
}

bool cv_input_line(cv_input *input, cv_line *line)
{
    drop_overlong(input);
    char *end = find_line_end(input);
    while (!end && fill(input)) {
        end = find_line_end(input);
    }
    if (input->at == input->end) {
        return false;
    }
    *line = (cv_line){.text = input->at, .end = end ? end : input->end, .cut = !end};
    input->at = end ? end + 1 : input->end;
    input->in_overlong = !end;
    while (line->end > line->text && line->end[-1] == '\r') {
        line->end--;
        line->cut = false;
    }
    *line->end = '\0';
    if (input->needs_cleaning) {
        clean(line);
    }
    return true;
}
