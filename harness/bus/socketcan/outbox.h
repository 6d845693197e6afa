/*
 * Our frames from their queueing to their echo. Each comes back exactly once, so that whoever
 * counts echoes stays in step: if its echo is lost, then as a frame that has been given up.
 */
#ifndef HARNESS_BUS_SOCKETCAN_OUTBOX_H
#define HARNESS_BUS_SOCKETCAN_OUTBOX_H

#include <covet/node.h>

#include "harness/base/units.h"
#include "harness/can/record.h"

enum {
    CV_OUTBOX_LENGTH = 256,
    CV_MOST_IN_FLIGHT = 8 /* an interface queues 10 unless told otherwise */
};

#define CV_ECHO_TIMEOUT_NS CV_SECOND
#define CV_OVERTAKEN_TIMEOUT_NS (50 * CV_MS)

typedef struct cv_outgoing {
    cv_frame frame;
    cv_origin origin;
    uint64_t due_ns; /* of its echo */
} cv_outgoing;

/* Start from {0}. */
typedef struct cv_outbox {
    cv_outgoing frames[CV_OUTBOX_LENGTH];
    size_t count;
    size_t in_flight; /* the first ones, which the kernel has */
    uint64_t given_up;
    size_t given_up_in_a_row;
} cv_outbox;

/* False while it is full. */
bool cv_outbox_add(cv_outbox *outbox, const cv_frame *frame, cv_origin origin);

/* The frame to hand to the kernel now, or NULL; and the word that the kernel has taken it. */
const cv_frame *cv_outbox_next(const cv_outbox *outbox);
void cv_outbox_handed_over(cv_outbox *outbox, uint64_t now_ns);

/* Sets the origin of an echo. False if its frame has been given up before. */
bool cv_outbox_confirm(cv_outbox *outbox, cv_record *echo);

/* When the oldest frame is to be given up. CV_NEVER once no echo at all seems to come. */
uint64_t cv_outbox_due_ns(const cv_outbox *outbox);

/* Gives the frames in flight until then at the most. */
void cv_outbox_hasten(cv_outbox *outbox, uint64_t due_ns);

/* Starts the wait for the echoes of the frames in flight afresh. */
void cv_outbox_prolong(cv_outbox *outbox, uint64_t now_ns);

/* Sets the frame and the origin of `record` to those of the oldest frame in flight. */
void cv_outbox_give_up(cv_outbox *outbox, cv_record *record);

#endif
