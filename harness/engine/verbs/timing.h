/*
 * Verbs that judge time. A span that is compared with a nominal time gets 2 ms, plus 5 % of the
 * nominal time, plus the time for which the bus was busy before the frames in question, plus, on a
 * real clock, twice the error of the bus's timestamps and of covet's own lateness. A span that
 * misses it by up to 10 ms, as with a coarse timer tick, warns; beyond that it fails.
 */
#ifndef HARNESS_ENGINE_VERBS_TIMING_H
#define HARNESS_ENGINE_VERBS_TIMING_H

#include "harness/engine/verbs/traffic.h"

typedef struct cv_span {
    uint64_t ns;
    uint64_t early_ns; /* how much shorter the bus may have made it than the node meant it */
    uint64_t late_ns;  /* and how much longer */
    uint64_t from_ns;  /* when it began, or 0 for one that was worked out */
} cv_span;

cv_span cv_between(cv_seen from, cv_seen to);

/* The tolerance without the bus's share. */
uint64_t cv_tolerance_ns(const cv_test *t, uint64_t nominal_ns);

/* `what` is a noun: "gap between two TPDOs". */
void cv_expect_time(cv_test *t, const char *what, cv_span span, uint64_t nominal_ns);
void cv_expect_at_least(cv_test *t, const char *what, cv_span span, uint64_t nominal_ns);
void cv_expect_at_most(cv_test *t, const char *what, cv_span span, uint64_t nominal_ns);

/* One period of a cyclic frame, such as "heartbeat". A tick's jitter is no fault in that. */
void cv_expect_cycle(cv_test *t, const char *what, cv_span span, uint64_t period_ns);

/*
 * Expects `gaps` + 1 frames on `id` at that period, the first within two periods after `after`.
 * Returns the mean period. The gaps go into the check's plot under `what`, if it has begun one.
 */
uint64_t cv_expect_period(cv_test *t, const char *what, cv_seen after, uint32_t id,
                          uint64_t period_ns, unsigned gaps);

/* Draws a nominal time into the check's plot, with the edges of its tolerance. */
void cv_plot_nominal(cv_test *t, const char *label, uint64_t nominal_ns);

/* What that many of the longest frames take on this bus. */
uint64_t cv_frames_ns(const cv_test *t, uint64_t frames);

/* The time within which this node has surely acted on a command. */
uint64_t cv_settle_ns(const cv_test *t);
void cv_settle(cv_test *t);

/* How long to wait for a frame that must come. It is generous: waiting ends with the frame. */
uint64_t cv_patience_ns(const cv_test *t);

/*
 * A time to configure: `usual_ms`, or a multiple of it on a slow bus or node. 100 ms stand for a
 * time in which the node can do a handful of things. It is at most 60,000 ms.
 */
uint16_t cv_scaled_ms(const cv_test *t, uint16_t usual_ms);

#endif
