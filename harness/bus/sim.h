/*
 * The simulated bus: a discrete-event model in nanoseconds, with arbitration and exact frame
 * lengths. It jumps from event to event, and the same calls always give the same frames.
 */
#ifndef HARNESS_BUS_SIM_H
#define HARNESS_BUS_SIM_H

#include <covet/node.h>

#include "harness/bus/bus.h"

enum {
    CV_DEFAULT_HANG_MS = 4000, /* of wall time, for a program or a plug-in */
    CV_PORT_QUEUE_LENGTH = 256
};

typedef struct cv_sim cv_sim;

/* One CAN controller on the bus. It sends its frames in the order in which they were queued. */
typedef struct cv_port cv_port;

/* Whatever sits behind a port and keeps time of its own: a node, or a hosted program. */
typedef struct cv_station {
    void *context;

    /* A frame has ended, at the bus's present time. `own` if it came from this station's port. May
     * be NULL. */
    void (*deliver)(void *context, const cv_record *record, bool own);

    /*
     * Runs the station at `*now_ns`, where its deadline has come. Nothing else happens on the bus
     * before `horizon_ns`, so it may run on up to that time, moving `*now_ns` forward, but must
     * stop at the instant at which it queues a frame. Before it returns, it sets its next deadline
     * with cv_port_wake_at(). False, with `error` set, if the station is lost; it then has no
     * deadline.
     */
    bool (*run)(void *context, uint64_t *now_ns, uint64_t horizon_ns, cv_error *error);

    /* The port has something to report, at the bus's present time. May be NULL. */
    void (*report)(void *context, cv_can_event event);
} cv_station;

cv_sim *cv_sim_create(uint32_t bitrate);

/* Frees the ports too. The stations belong to whoever attached them. */
void cv_sim_destroy(cv_sim *sim);

/* The master's view. Time passes only inside its `receive`. */
cv_bus cv_sim_bus(cv_sim *sim);
uint64_t cv_sim_now_ns(const cv_sim *sim);

/* The master's controller, for faults on demand. */
cv_port *cv_sim_master_port(cv_sim *sim);

/* Runs an idle bus up to the instant at which a frame starts. False if the deadline is first. */
bool cv_sim_await_traffic(cv_sim *sim, uint64_t deadline_ns);

/* The station starts without a deadline. */
cv_port *cv_sim_attach(cv_sim *sim, const cv_station *station);

/* False while the port's queue is full. */
bool cv_port_send(cv_port *port, const cv_frame *frame);

/* Drops what is queued, as a loss of power does. A frame that is on the wire still ends. */
void cv_port_flush(cv_port *port);

/* Replaces the station's deadline. A time in the past means now, and CV_NEVER means none. */
void cv_port_wake_at(cv_port *port, uint64_t deadline_ns);

/*
 * A port starts switched on. Either way it loses its queue, its counters and a bit rate of its own,
 * and hears nothing of a frame that has already begun, not even of its own.
 */
void cv_port_set_power(cv_port *port, bool on);
bool cv_port_is_powered(const cv_port *port);

/* At another rate than the bus's, its frames wait and every frame is a CV_CAN_RECEIVE_ERROR. */
void cv_port_set_bitrate(cv_port *port, uint32_t bitrate);

/*
 * Faults on demand; counts add up. A destroyed frame ends in an error frame after its CRC, reaches
 * nobody, moves the error counters and is sent again. An error-passive sender pauses for 8 bits. A
 * port that is bus-off comes back after 128 times 11 recessive bits.
 */
void cv_sim_destroy_frames(cv_sim *sim, uint32_t count);    /* the next ones, whoever sends them */
void cv_port_destroy_frames(cv_port *port, uint32_t count); /* the next ones that it sends */
void cv_port_overrun(cv_port *port, uint32_t count);        /* it alone misses the next ones */

/* Destroys as many of the port's next frames as it takes. */
void cv_port_force_bus_off(cv_port *port);

#endif
