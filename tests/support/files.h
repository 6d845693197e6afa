/* The files and programs that tests work with. */
#ifndef TESTS_SUPPORT_FILES_H
#define TESTS_SUPPORT_FILES_H

#include "harness/base/units.h"

typedef struct test_path {
    char text[1024];
} test_path;

/* A file of the reference material beside the checkout. Skips the test where that is absent. */
test_path shared_file(const char *name);

/* A path in a directory of this test's own, which goes when the test ends. */
test_path scratch_path(const char *name);

/* The strings below live until the test ends. */
const char *read_file(const char *path);
void write_file(const char *path, const char *text);

typedef struct shell_result {
    int status;         /* the exit status, or 128 and the signal */
    const char *output; /* standard output and standard error */
} shell_result;

/* Runs a shell command in the scratch directory, with the build's `covet` on the PATH. */
shell_result shell(const char *format, ...) CV_PRINTF(1);

/* Skips the test unless the program is on the PATH. */
void need_program(const char *name);

#endif
