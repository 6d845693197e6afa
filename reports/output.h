/* Files that appear whole or not at all. */
#ifndef REPORTS_OUTPUT_H
#define REPORTS_OUTPUT_H

#include <stddef.h>
#include <stdint.h>

#include "harness/base/error.h"

/* A `remedy` ends the message of a failure: "... Put that right, or REMEDY." */
#define CV_OTHER_OUT "choose another directory with --out"

/* Gathers its bytes under a temporary name. A failed write is remembered until the end. */
typedef struct cv_output {
    char *path;
    char *temporary_path;
    int descriptor;
    int error_number;
    const char *remedy;
    bool replaces; /* else a file of that name with anything in it fails the commit */
} cv_output;

cv_output cv_output_open(const char *directory, const char *name, const char *remedy);
void cv_output_write(cv_output *output, const void *bytes, size_t length);

/* Each ends the output: the first gives the file its name, the second leaves nothing behind. */
bool cv_output_commit(cv_output *output, cv_error *error);
bool cv_output_discard(cv_output *output, cv_error *error);

/* With its parents. It may exist already. */
bool cv_make_directory(const char *path, const char *remedy, cv_error *error);

/* Whether writing there loses nothing: there is no such file, or an empty regular one. */
bool cv_name_is_free(const char *directory, const char *name, const char *remedy, cv_error *error);

/* That of a regular file, or else -1. */
int64_t cv_file_size(const char *directory, const char *name);
bool cv_remove_file(const char *directory, const char *name);

/* Removes the temporary files of processes that were killed. */
void cv_remove_unfinished(const char *directory);

#endif
