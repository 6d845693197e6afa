/* An empty directory for a program to work in, so that the files which it stores can be erased. */
#ifndef HARNESS_TARGET_KINDS_WORK_DIRECTORY_H
#define HARNESS_TARGET_KINDS_WORK_DIRECTORY_H

#include "harness/base/error.h"

/* Start from {0}. */
typedef struct cv_work_directory {
    char *path;
    char **argv; /* the program's, with those that name a file made absolute */
} cv_work_directory;

bool cv_work_directory_make(cv_work_directory *work, char *const *argv, cv_error *error);
void cv_work_directory_empty(const char *path);
void cv_work_directory_remove(cv_work_directory *work);

#endif
