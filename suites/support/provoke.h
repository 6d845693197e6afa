/*
 * Making any node report an error, by whichever means it offers. cv_need_error() returns with the
 * error standing and its EMCY in hand; cv_try_end_error() removes the cause, and cv_repeat_cause()
 * brings it back.
 */
#ifndef SUITES_SUPPORT_PROVOKE_H
#define SUITES_SUPPORT_PROVOKE_H

#include "suites/support/watchdog.h"

/* In the order in which they are tried. */
typedef enum cv_means {
    CV_BY_SHORT_RPDO,
    CV_BY_LOST_HEARTBEAT,
    CV_BY_LOST_GUARDING,
    CV_BY_LOST_SYNC,
    CV_MEANS_COUNT
} cv_means;

typedef struct cv_provoked {
    cv_means means;
    const char *name;     /* "a short RPDO" */
    cv_watchdog watchdog; /* for an RPDO only `trigger_frame` counts: the whole frame */
    uint64_t within_ns;   /* from the cause to the EMCY, at most */
    cv_seen emcy;
} cv_provoked;

/* The first EMCY of any kind from `after` until now. */
cv_seen cv_emcy_since(cv_test *t, cv_seen after);

/* Switches the EMCY on and its inhibit time off, or skips. Call it again after a reset. */
void cv_need_prompt_emcy(cv_test *t);

/* How long to listen for an EMCY that need not come. Some nodes send it from a loop of 100 ms. */
uint64_t cv_reporting_ns(const cv_test *t);

/*
 * Each returns with the error reported, its cause standing and the node taking SDOs, or skips. The
 * second takes the first means from `first` to `last` that works, and the third tries them all;
 * these two are blocked if the node has 1014h and yet keeps its errors to itself.
 */
cv_provoked cv_need_error_by(cv_test *t, cv_means means);
cv_provoked cv_need_error_among(cv_test *t, cv_means first, cv_means last);
cv_provoked cv_need_error(cv_test *t);

/* By a means from `first` on. It only skips, since a node may report one error at a time. */
cv_provoked cv_need_second_error(cv_test *t, cv_means first);

/* Removes the cause and starts the node. Returns the error reset, if one comes. */
cv_seen cv_try_end_error(cv_test *t, const cv_provoked *error);

/* The same, and resets a node unless it has been seen to report the next error too. */
void cv_need_error_ended(cv_test *t, cv_provoked *error);

/* Brings the cause back. The EMCY is due within `within_ns` of the moment returned. */
cv_seen cv_repeat_cause(cv_test *t, const cv_provoked *error);

#endif
