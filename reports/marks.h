/* Tells the files that covet wrote from all others by how they start, and removes only those. */
#ifndef REPORTS_MARKS_H
#define REPORTS_MARKS_H

#include "harness/base/error.h"

/* Whether it is a regular file with `mark` near its start. */
bool cv_is_marked(const char *directory, const char *name, const char *mark);
bool cv_remove_if_marked(const char *directory, const char *name, const char *mark);

/* Removes a folder's files that have their own mark, and then the folder if that has emptied it. */
void cv_remove_folder(const char *directory, const char *name, char *(*mark_of)(const char *file));

/* `name` is one of the CV_*_NAME of formats.h. */
bool cv_is_report(const char *directory, const char *name);
void cv_remove_report(const char *directory, const char *name);
void cv_remove_traces(const char *directory);

/*
 * For when covet gives up and a JUnit file of an earlier run could not be removed: puts `error` in
 * the place of its verdicts. If even that fails, `error` says so.
 */
void cv_revoke_junit(const char *directory, const char *name, cv_error *error);

#endif
