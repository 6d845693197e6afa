/* A check, and a suite of them. */
#ifndef HARNESS_RESULT_CHECK_H
#define HARNESS_RESULT_CHECK_H

#include <stdbool.h>
#include <stddef.h>

typedef struct cv_test cv_test;

typedef struct cv_check {
    const char *id; /* "suite.what-it-shows"; it never changes */
    void (*run)(cv_test *t);
    const char *title;  /* the behaviour that is expected, as a sentence without its full stop */
    const char *source; /* where the rule comes from */
    const char *ctt;    /* the cases of the CiA's test tool that it covers, with commas; or NULL */
} cv_check;

/* A glob over check ids. A suite's name stands for all of its checks. */
bool cv_check_matches(const cv_check *check, const char *pattern);

/* The checks of one run, in their order. */
typedef struct cv_selection {
    const cv_check **checks;
    size_t count;
} cv_selection;

/* The checks of one file. Several of these may share a suite's name. */
typedef struct cv_check_list {
    const cv_check *checks;
    size_t count;
} cv_check_list;

/* Ends suites/nmt/reset.c as CV_CHECKS(nmt_reset, checks), which puts it into the catalogue. */
#define CV_CHECKS(file, table)                   \
    extern const cv_check_list cv_checks_##file; \
    const cv_check_list cv_checks_##file = {table, sizeof(table) / sizeof((table)[0])}

#endif
