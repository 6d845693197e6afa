/* A check, and a suite of them. */
#ifndef HARNESS_RESULT_CHECK_H
#define HARNESS_RESULT_CHECK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct cv_test cv_test;

typedef struct cv_check {
    const char *id; /* "suite.what-it-shows"; it never changes */
    void (*run)(cv_test *t);
    const char *title;  /* the behaviour that is expected, as a sentence without its full stop */
    const char *source; /* where the rule comes from */
    const char *ctt;    /* the cases of the CiA's test tool that it covers, with commas; or NULL */
} cv_check;

/* The suite of the checks that are a user's scenarios. Their `source` is the file. */
#define CV_SCENARIO_SUITE "scenario"

/* A glob over check ids. A suite's name stands for all of its checks. */
bool cv_check_matches(const cv_check *check, const char *pattern);

/* The same for globs with commas between them. */
bool cv_check_is_among(const cv_check *check, const char *patterns);

/* The checks of one run, in their order. */
typedef struct cv_selection {
    const cv_check **checks;
    size_t count;
} cv_selection;

/* The faults that the engine's own verbs can meet while they prepare a check or clean up. */
typedef enum cv_basic_fault {
    CV_FAULT_START,
    CV_FAULT_STOP,
    CV_FAULT_RESET_COMMUNICATION,
    CV_FAULT_RESET_NODE,
    CV_FAULT_POWER_ON,
    CV_FAULT_STATE_HIDDEN,
    CV_FAULT_OUTLASTS_RESET,
    CV_FAULT_READ,
    CV_FAULT_WRITE_REFUSED,
    CV_FAULT_WRITE_DROPPED
} cv_basic_fault;

/* Whose subject such a fault is, where it concerns an index from `first` to `last`, or none. */
typedef struct cv_ownership {
    cv_basic_fault fault;
    uint16_t first;
    uint16_t last;
    const char *owners; /* check ids, with commas */
} cv_ownership;

/* What a finding is about, by the frame that it points at or has waited for. */
enum {
    CV_ON_SDO_SILENCE = 0x01,
    CV_ON_SDO_ABORT = 0x02,
    CV_ON_SDO_ANSWER = 0x04, /* a value, a confirmation or a segment */
    CV_ON_STATE = 0x08,      /* a boot-up, a heartbeat or a guarding answer */
    CV_ON_EMCY = 0x10,
    CV_ON_OTHER = 0x20, /* a PDO, SYNC, TIME, LSS, or no frame at all */
    CV_ON_SDO = CV_ON_SDO_SILENCE | CV_ON_SDO_ABORT | CV_ON_SDO_ANSWER,
    CV_ON_ANY = 0xFF,
    CV_ON_SAME_ENTRY = 0x100 /* instead of the others: an SDO for the same object as in the basis */
};

/*
 * The checks of `dependents` rely on what those of `basis` test. Where both find a fault, and the
 * dependent's is about one of `symptoms`, it follows from the other. Both are globs with commas.
 */
typedef struct cv_dependence {
    const char *basis;
    unsigned symptoms;
    const char *dependents;
} cv_dependence;

/* All that the engine may draw on beyond the checks that it is asked to run. It can be empty. */
typedef struct cv_catalogue {
    cv_selection checks; /* in their usual order, without those that the user has ruled out */
    const cv_ownership *ownerships;
    size_t ownership_count;
    const cv_dependence *dependences;
    size_t dependence_count;
} cv_catalogue;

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
