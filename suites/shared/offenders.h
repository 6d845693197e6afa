/* A list of what a sweep finds, so that a check reports all of it and not only the first. */
#ifndef SUITES_SHARED_OFFENDERS_H
#define SUITES_SHARED_OFFENDERS_H

#include "harness/engine/test.h"

/* Start from {0}. It names the first several and counts the rest. */
typedef struct cv_offenders {
    const char *lines;
    size_t count;
} cv_offenders;

void cv_offend(cv_test *t, cv_offenders *list, const char *line);

/* Adds "1017h:00 `what`". */
void cv_offend_at(cv_test *t, cv_offenders *list, cv_address address, const char *what);

/* Each does nothing if the list is empty. */
void cv_fail_on(cv_test *t, const cv_offenders *list, const char *headline);
void cv_warn_on(cv_test *t, const cv_offenders *list, const char *headline);
void cv_note_on(cv_test *t, const cv_offenders *list, const char *headline);

#endif
