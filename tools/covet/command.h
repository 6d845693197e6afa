/* A command of covet. Each file commands/NAME.c defines `const cv_command cv_command_NAME`. */
#ifndef TOOLS_COVET_COMMAND_H
#define TOOLS_COVET_COMMAND_H

#include "tools/common/call.h"
#include "tools/common/environment.h"

enum {
    CV_EXIT_OK = 0,
    CV_EXIT_FAILED = 1,
    CV_EXIT_UNABLE = 2
};

/* NULL beyond the last one. */
const cv_command *cv_command_at(size_t position);

/* Prints the cause on standard error, as text whatever it holds, and returns CV_EXIT_UNABLE. */
int cv_unable(const cv_error *error);

/* A command's result on standard output: the bytes as they are, but printable on a terminal. A
 * reader that has left is no error. */
bool cv_print(const char *bytes, size_t size, cv_error *error);

#endif
