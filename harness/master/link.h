/*
 * The master's end of a bus. It records every frame, and keeps cyclic frames and foreign load going
 * while its owner waits for something else.
 *
 * There is no thread: time passes only in cv_link_step() and in the calls that send, so every wait
 * is a loop over that step. The link borrows its bus and its trace, and has nothing to free.
 */
#ifndef HARNESS_MASTER_LINK_H
#define HARNESS_MASTER_LINK_H

#include "harness/bus/bus.h"

enum {
    CV_LINK_PRODUCERS = 16
};

typedef struct cv_producer {
    cv_frame frame;
    uint64_t period_ns;
    uint64_t due_ns;
    uint8_t counter_overflow; /* above 1: the first data byte counts up to this, as in a SYNC */
} cv_producer;

typedef struct cv_filler {
    cv_frame frame;
    uint64_t period_ns; /* 0: no load */
    uint64_t due_ns;
    uint64_t offset_ns; /* of the next frame within its period */
    uint64_t random;
    unsigned queued;
} cv_filler;

/* Start from the first two members and zeros. */
typedef struct cv_link {
    cv_bus bus;
    cv_trace *trace;

    cv_producer producers[CV_LINK_PRODUCERS];
    size_t producer_count;
    cv_filler filler;
    uint64_t queued; /* the master's frames so far, and those of them that have been on the wire */
    uint64_t echoed;

    uint64_t lateness_ns; /* on a real clock, the most by which we woke up or took a frame late */
    uint64_t least_offset_ns; /* from the bus's clock to the host's */
    bool interruptible;       /* Ctrl-C then loses the bus, on a real clock */
    bool jammed;              /* it was lost because it took no frame of ours */
    bool lost;                /* nothing moves until the owner clears this */
    cv_error error;
} cv_link;

uint64_t cv_link_now_ns(const cv_link *link);

/* Begins a new measurement of `lateness_ns`. */
void cv_link_forget_lateness(cv_link *link);

/* Adds one frame to the trace. False at the deadline, or when the bus is lost. */
bool cv_link_step(cv_link *link, uint64_t deadline_ns);

/* Queues a frame behind the master's earlier ones. False when the bus is lost. */
bool cv_link_queue(cv_link *link, const cv_frame *frame);

/* Returns when the frame is the trace's last record, or false when the bus is lost. */
bool cv_link_send(cv_link *link, const cv_frame *frame);

/*
 * Sends the frame now and then periodically. It replaces any other on its identifier, and takes
 * over that one's rhythm if the period is the same.
 */
void cv_link_produce(cv_link *link, const cv_frame *frame, uint64_t period_ns,
                     uint8_t counter_overflow);
void cv_link_stop_producing(cv_link *link, uint32_t id);

/* Fills that share of the bus with frames of eight bytes, the same in each run. 0 ends it. */
void cv_link_load(cv_link *link, double percent, uint32_t id);

/* Ends all cyclic frames and the load. */
void cv_link_quiet(cv_link *link);

#endif
