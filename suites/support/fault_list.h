/*
 * A list of what a sweep finds, so that a check reports all of it and not only the first. Add to it
 * during the sweep, and then give it to cv_fail_on(), cv_warn_on() or cv_note_on(). Its text lives
 * until the check ends.
 */
#ifndef SUITES_SUPPORT_FAULT_LIST_H
#define SUITES_SUPPORT_FAULT_LIST_H

#include "harness/engine/test.h"

/* Start from {0}. It names the first several and counts the rest. */
typedef struct cv_fault_list {
    const char *lines;
    size_t count;
    cv_seen request; /* the last one for the first entry that is listed */
} cv_fault_list;

void cv_list_fault(cv_test *t, cv_fault_list *list, const char *line);

/* Adds "1017h:00 `what`". The evidence shows the transfer of the first such entry. */
void cv_list_fault_at(cv_test *t, cv_fault_list *list, cv_address address, const char *what);

/* Each does nothing if the list is empty. */
void cv_fail_on(cv_test *t, const cv_fault_list *list, const char *headline);
void cv_warn_on(cv_test *t, const cv_fault_list *list, const char *headline);
void cv_note_on(cv_test *t, const cv_fault_list *list, const char *headline);

#endif
