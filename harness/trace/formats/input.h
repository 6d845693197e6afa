/* A window that slides over a file or a pipe, and the lines in it. */
#ifndef HARNESS_TRACE_FORMATS_INPUT_H
#define HARNESS_TRACE_FORMATS_INPUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CV_INPUT_WINDOW ((size_t)128 * 1024)

typedef enum cv_input_encoding {
    CV_INPUT_BYTES,
    CV_INPUT_UTF16_LE,
    CV_INPUT_UTF16_BE,
} cv_input_encoding;

typedef struct cv_input {
    int fd;
    bool may_block;
    bool ended;
    int failure; /* the errno that ended it, or 0 */
    cv_input_encoding encoding;
    bool has_half_unit; /* a read of UTF-16 ended after `half_unit` */
    char half_unit;
    char line_end;       /* '\n' or '\r'; 0 until the first line has shown which */
    bool needs_cleaning; /* the window may hold colours or no-break spaces */
    bool in_overlong;    /* the rest of a line longer than the window is still to be dropped */
    char *at;            /* the bytes not yet taken, followed by a zero byte */
    char *end;
    char window[CV_INPUT_WINDOW + 1];
} cv_input;

typedef struct cv_line {
    char *text; /* terminated, without its line end; valid until the input is next used */
    char *end;
    bool cut; /* no line end followed, so its last field may be incomplete */
} cv_line;

/* "-" is standard input. On failure, errno says why. */
bool cv_input_open(cv_input *input, const char *path);
void cv_input_close(cv_input *input);

static inline size_t cv_input_size(const cv_input *input)
{
    return (size_t)(input->end - input->at);
}

/* Waits until `size` bytes lie at `at`. False if the input or the window ends first. */
bool cv_input_need(cv_input *input, size_t size);
bool cv_input_skip(cv_input *input, uint64_t size);

/* Drops a byte-order mark, and from here on narrows UTF-16 to ASCII. */
void cv_input_begin_text(cv_input *input);
bool cv_input_line(cv_input *input, cv_line *line);

#endif
