/* A run as people watch it: progress and colour on a terminal, plain text anywhere else. */
#ifndef REPORTS_FORMATS_CONSOLE_H
#define REPORTS_FORMATS_CONSOLE_H

#include <stdio.h>

#include "harness/device/dictionary.h"
#include "harness/result/result.h"

typedef struct cv_console {
    FILE *stream;
    bool verbose;                    /* one line for every check */
    bool brief;                      /* unless verbose, no keyless tables or counts of frames */
    bool styled;                     /* colour, and a progress line */
    bool omits_problem;              /* the caller tells it on standard error */
    const cv_dictionary *dictionary; /* names the entries in decoded frames; may be NULL */

    size_t check_count;
    size_t done_count;
    bool progress_shown;
    bool has_lines;
} cv_console;

/* Styled if `stream` is a terminal, NO_COLOR is unset or empty, and TERM is not "dumb". */
cv_console cv_console_on(FILE *stream, bool verbose, const cv_dictionary *dictionary);

/* Says what is tested. Call it after the first contact, so that it can name the node. */
void cv_console_begin(cv_console *console, const cv_run *run, size_t check_count);
void cv_console_starting(cv_console *console, const cv_check *check);

/* The same two for a job that is no list of checks. `doing` stands before the target's name. */
void cv_console_begin_as(cv_console *console, const cv_run *run, const char *doing);
void cv_console_progress(cv_console *console, const char *line);

/* A line, if it is verbose, or for a finding on a real clock. Causes are known only at the end. */
void cv_console_result(cv_console *console, const cv_run *run, const cv_result *result);

/* The findings by cause, and the rest. Needs no call before it. `directory` is where the reports
 * are, or NULL. */
void cv_console_summary(cv_console *console, const cv_run *run, const char *directory);

#endif
