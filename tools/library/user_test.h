/* A user's test as the one case of a session, which lasts from covet_open() to covet_close(). */
#ifndef TOOLS_LIBRARY_USER_TEST_H
#define TOOLS_LIBRARY_USER_TEST_H

#include "harness/target/session.h"
#include "tools/common/check_options.h"

typedef struct cv_user_test {
    cv_words words;
    cv_call call;
    cv_check_plan plan;
    int bus_lock; /* -1 without one */
    cv_session session;
} cv_user_test;

/* How a test ended, in printable text that the caller frees. */
typedef struct cv_user_report {
    cv_verdict verdict;
    char *finding; /* NULL with a pass */
    char *notes;   /* NULL if there are none */
} cv_user_report;

/* `target` is that of covet_open(). On failure, `error` is set and nothing is left open. */
cv_user_test *cv_user_test_open(const char *target, cv_error *error);

/* `ending` is that of the last cv_try(). Puts the node back, and frees the test. */
cv_user_report cv_user_test_close(cv_user_test *test, cv_ending ending);

/* Waits for the bus. The turn ends when `*lock` is closed, which is due unless it is -1. */
bool cv_lock_bus(const char *bus, int *lock, cv_error *error);

#endif
