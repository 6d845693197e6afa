/* The inside of the simulated bus: sim.c keeps the time and the wire, port.c the controllers. */
#ifndef HARNESS_BUS_PORT_H
#define HARNESS_BUS_PORT_H

#include "harness/bus/counters.h"
#include "harness/bus/ranking.h"
#include "harness/bus/sim.h"

typedef enum cv_port_state {
    CV_PORT_READY,
    CV_PORT_SUSPENDED, /* error-passive, and it sent the last frame */
    CV_PORT_BUS_OFF,
    CV_PORT_UNPOWERED
} cv_port_state;

struct cv_port {
    cv_station station; /* without callbacks on the master's own ports */
    cv_sim *sim;
    size_t number;
    uint64_t listening_ns; /* it misses a frame that began before this */
    cv_port_state state;
    cv_counters counters;
    bool wrong_bitrate;
    bool forced_off; /* its frames are destroyed until it is bus-off */
    uint32_t to_overrun;
    uint32_t to_destroy;
    uint64_t sequences_left; /* of 11 recessive bits, until a bus-off ends */
    uint64_t bus_offs;
    cv_origin origin;
    size_t head;
    size_t queued;
    cv_frame queue[CV_PORT_QUEUE_LENGTH];
};

struct cv_sim {
    uint32_t bitrate;
    uint64_t now_ns;
    uint64_t idle_ns; /* when the next frame may start */
    uint32_t to_destroy;

    bool busy;       /* a frame is on the wire, and the next four members describe it */
    bool destroyed;  /* it ends in an error frame */
    cv_port *sender; /* NULL once that has lost its power */
    uint64_t start_ns;
    cv_record on_wire;

    cv_port **ports;
    size_t port_count;
    size_t port_capacity;
    cv_ranking deadlines;
    cv_ranking contenders; /* by the arbitration rank of the frame that a port would send */
    cv_ranking releases;   /* when a suspended or bus-off port may send, if the bus stays idle */
};

/* Enters the port's first frame for the next arbitration, or withdraws it. */
void cv_port_contend(cv_port *port);

/* Whether the frame that the port starts now is to be destroyed. Uses up one such demand. */
bool cv_port_take_fault(cv_port *port);

/* A frame has begun, and has moved the bus's `idle_ns` on from `former_idle_ns`. */
void cv_ports_frame_begun(cv_sim *sim, uint64_t former_idle_ns);
void cv_ports_frame_ended(cv_sim *sim);

/* The port's time in `releases` has come. */
void cv_port_release(cv_port *port);

#endif
