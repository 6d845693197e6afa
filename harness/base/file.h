/* Reads a user's file whole, and writes bytes whole. */
#ifndef HARNESS_BASE_FILE_H
#define HARNESS_BASE_FILE_H

#include "harness/base/error.h"
#include "harness/base/text.h"

/* Fills an empty `bytes`, or leaves it empty and fails. Pipes work; an endless one is refused. */
bool cv_file_read(const char *path, size_t size_limit, cv_text *bytes, cv_error *error);

/* 0, or the errno of the failure. */
int cv_write_all(int descriptor, const void *bytes, size_t length);

#endif
