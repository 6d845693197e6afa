/* Files that appear whole or not at all. */
#ifndef REPORTS_OUTPUT_H
#define REPORTS_OUTPUT_H

#include <stddef.h>

#include "harness/base/error.h"

/* Gathers its bytes under a temporary name. A failed write is remembered until the end. */
typedef struct cv_output {
    char *path;
    char *temporary_path;
    int descriptor;
    int error_number;
} cv_output;

cv_output cv_output_open(const char *directory, const char *name);
void cv_output_write(cv_output *output, const void *bytes, size_t length);

/* Each ends the output: the first gives the file its name, the second leaves nothing behind. */
bool cv_output_commit(cv_output *output, cv_error *error);
bool cv_output_discard(cv_output *output, cv_error *error);

/* With its parents. It may exist already. */
bool cv_make_directory(const char *path, cv_error *error);

/* Removes a regular file only if `mark` stands near its start, which shows that covet wrote it. */
void cv_remove_if_marked(const char *directory, const char *name, const char *mark);

/* 0, or the errno of the failure. */
int cv_write_all(int descriptor, const void *bytes, size_t length);

#endif
