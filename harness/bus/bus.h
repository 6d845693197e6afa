/*
 * The one interface through which the master side reaches every kind of bus: the simulated one
 * (sim.h), on which hosted programs (hosted.h), plug-ins (plugin.h) and built-in nodes (mount.h)
 * are stations, or a real one (real.h). A caller queues frames with `send` and then calls `receive`
 * in a loop; on the simulated bus, time passes only in there.
 *
 * A cv_bus is a view that may be copied. Whoever opened the bus owns it, and closes it after the
 * last use. One thread uses it at a time.
 */
#ifndef HARNESS_BUS_BUS_H
#define HARNESS_BUS_BUS_H

#include "harness/base/error.h"
#include "harness/can/record.h"

typedef enum cv_bus_event {
    CV_BUS_FRAME,
    CV_BUS_TIMEOUT,
    CV_BUS_LOST /* the bus, or a program on it, is gone */
} cv_bus_event;

typedef struct cv_bus {
    void *context;
    uint32_t bitrate;
    bool real_clock;
    uint64_t uncertainty_ns; /* how far a frame's timestamp may be from the truth */

    /* Counts from the opening of the bus. */
    uint64_t (*now_ns)(void *context);

    /* Queues a frame. Frames of one origin keep their order. False while the queue is full. */
    bool (*send)(void *context, const cv_frame *frame, cv_origin origin);

    /* Waits for the next frame, our own included. `error` is set with CV_BUS_LOST. */
    cv_bus_event (*receive)(void *context, uint64_t deadline_ns, cv_record *record,
                            cv_error *error);

    /* How many frames have been lost on their way to or from the wire so far. May be NULL. */
    uint64_t (*dropped)(void *context);

    /* How often the master's controller has gone bus-off so far. May be NULL. */
    uint64_t (*bus_offs)(void *context);
} cv_bus;

#endif
