/* Verbs that send frames and wait for them. */
#ifndef HARNESS_ENGINE_VERBS_TRAFFIC_H
#define HARNESS_ENGINE_VERBS_TRAFFIC_H

#include "harness/can/record.h"
#include "harness/result/result.h"

/* A frame on the bus, or a mere point in time. Waits start from one of these, so none misses. */
typedef struct cv_seen {
    bool found;
    cv_frame frame;
    size_t next_record; /* the first record of the trace after it */

    /* When it took effect: the end of the master's frames, and the start of the node's. */
    uint64_t at_ns;

    /* How long a frame of the node may have been waiting for a busy bus. */
    uint64_t waited_ns;
} cv_seen;

cv_seen cv_now(const cv_test *t);

/* Returns when the frame has been on the wire. */
cv_seen cv_send(cv_test *t, cv_frame frame);
cv_seen cv_send_remote(cv_test *t, uint32_t id, uint8_t length);

/* Returns at once: frames that are queued together go out back to back. */
void cv_queue(cv_test *t, cv_frame frame);

void cv_wait(cv_test *t, uint64_t duration_ns);
void cv_wait_after(cv_test *t, cv_seen after, uint64_t duration_ns);

/* The node's first frame on `id` within `timeout_ns` after `after`, or one that is not `found`. */
cv_seen cv_next(cv_test *t, cv_seen after, uint32_t id, uint64_t timeout_ns);

/* The same for any frame with an 11-bit identifier that `matches` accepts, whoever sent it. */
typedef bool cv_matcher(const cv_record *record, const void *context);
cv_seen cv_next_match(cv_test *t, cv_seen after, cv_matcher *matches, const void *context,
                      uint64_t timeout_ns);

/* The master's next frame on `id`, such as a cyclic one. */
cv_seen cv_next_own(cv_test *t, cv_seen after, uint32_t id, uint64_t timeout_ns);

/*
 * `what` is a noun: "TPDO after the SYNC". The first insists on a data frame. A check that passes
 * on the second needs a control: cv_control(), or else a frame on that identifier at another time.
 */
cv_seen cv_expect_next(cv_test *t, cv_seen after, uint32_t id, uint64_t timeout_ns,
                       const char *what);
void cv_expect_silence(cv_test *t, cv_seen after, uint32_t id, uint64_t duration_ns,
                       const char *what);

/* Makes that frame the one that the next verdict is about. By default it is the last one awaited.
 */
void cv_point_at(cv_test *t, cv_seen offending);

/* The node's frames on `id` from `after` until now. */
size_t cv_count(const cv_test *t, cv_seen after, uint32_t id);

/* The record of a frame that was `found`. It moves when the check goes on. */
const cv_record *cv_record_of(const cv_test *t, cv_seen seen);

/* The records from `after` until now. They move when the check goes on. */
const cv_record *cv_records_since(const cv_test *t, cv_seen after, size_t *count);

/* Keeps sending a frame, from now on, while the check does other things. */
void cv_produce(cv_test *t, cv_frame frame, uint64_t period_ns);
void cv_stop_producing(cv_test *t, uint32_t id);

/* Fills that share of the bus with the PDOs of an imitated node. 0 ends the load. */
void cv_load_bus(cv_test *t, unsigned percent);

/* The same with frames that lose the arbitration against all of the node's. */
void cv_load_bus_low_priority(cv_test *t, unsigned percent);

/* "181#0102", valid until the check ends. */
const char *cv_frame_text(cv_test *t, const cv_frame *frame);

#endif
