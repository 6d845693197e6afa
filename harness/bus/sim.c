#include "harness/bus/sim.h"

#include <assert.h>
#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/can/wire.h"

struct cv_port {
    cv_station station; /* without callbacks on the master's own ports */
    cv_origin origin;
    uint64_t deadline_ns;
    size_t head;
    size_t queued;
    cv_port *next;
    cv_frame queue[CV_PORT_QUEUE_LENGTH];
};

struct cv_sim {
    uint32_t bitrate;
    uint64_t now_ns;
    uint64_t idle_ns; /* when the next frame may start */
    cv_port *sender;  /* whose frame is on the wire, or NULL */
    cv_record on_wire;
    cv_port *ports;
    cv_port *master;
    cv_port *load;
};

/* Who is next in line, found in one pass over the ports. */
typedef struct {
    cv_port *due;
    uint64_t due_ns;
    uint64_t second_due_ns;
    cv_port *winner; /* of an arbitration that started now */
} outlook;

static cv_port *add_port(cv_sim *sim, cv_origin origin)
{
    cv_port **end = &sim->ports;
    while (*end != NULL) {
        end = &(*end)->next;
    }
    *end = cv_alloc(1, sizeof **end);
    (*end)->origin = origin;
    (*end)->deadline_ns = CV_NEVER;
    return *end;
}

cv_sim *cv_sim_create(uint32_t bitrate)
{
    assert(bitrate > 0);
    cv_sim *sim = cv_alloc(1, sizeof *sim);
    sim->bitrate = bitrate;
    sim->master = add_port(sim, CV_FROM_MASTER);
    sim->load = add_port(sim, CV_FROM_LOAD);
    return sim;
}

void cv_sim_destroy(cv_sim *sim)
{
    while (sim != NULL && sim->ports != NULL) {
        cv_port *port = sim->ports;
        sim->ports = port->next;
        free(port);
    }
    free(sim);
}

uint64_t cv_sim_now_ns(const cv_sim *sim)
{
    return sim->now_ns;
}

cv_port *cv_sim_attach(cv_sim *sim, const cv_station *station)
{
    cv_port *port = add_port(sim, CV_FROM_NODE);
    port->station = *station;
    return port;
}

bool cv_port_send(cv_port *port, const cv_frame *frame)
{
    if (port->queued == CV_PORT_QUEUE_LENGTH) {
        return false;
    }
    cv_frame *slot = &port->queue[(port->head + port->queued++) % CV_PORT_QUEUE_LENGTH];
    *slot = (cv_frame){.flags = frame->flags & (CV_FRAME_REMOTE | CV_FRAME_EXTENDED)};
    /* Keep only what a wire can carry, so that no receiver sees a sender's leftovers. */
    slot->id = frame->id & ((frame->flags & CV_FRAME_EXTENDED) != 0 ? 0x1FFFFFFFU : 0x7FFU);
    slot->length = (uint8_t)cv_min(frame->length, sizeof frame->data);
    for (uint8_t i = 0; (frame->flags & CV_FRAME_REMOTE) == 0 && i < slot->length; i++) {
        slot->data[i] = frame->data[i];
    }
    return true;
}

void cv_port_flush(cv_port *port)
{
    port->queued = 0;
}

void cv_port_wake_at(cv_port *port, uint64_t deadline_ns)
{
    port->deadline_ns = deadline_ns;
}

static uint32_t rank_of(const cv_port *port)
{
    return cv_arbitration_rank(&port->queue[port->head]);
}

static outlook look_ahead(const cv_sim *sim)
{
    outlook next = {.due_ns = CV_NEVER, .second_due_ns = CV_NEVER};
    for (cv_port *port = sim->ports; port != NULL; port = port->next) {
        const uint64_t due_ns = cv_max(port->deadline_ns, sim->now_ns);
        if (due_ns < next.due_ns) {
            next.second_due_ns = next.due_ns;
            next.due_ns = due_ns;
            next.due = port;
        } else {
            next.second_due_ns = cv_min(next.second_due_ns, due_ns);
        }
        if (port->queued > 0 && (next.winner == NULL || rank_of(port) < rank_of(next.winner))) {
            next.winner = port;
        }
    }
    return next;
}

static void start_frame(cv_sim *sim, cv_port *port)
{
    const cv_frame *frame = &port->queue[port->head];
    const uint64_t bits = cv_wire_form_of(frame).bits;
    sim->sender = port;
    sim->idle_ns = sim->now_ns + cv_bits_to_ns(bits, sim->bitrate);
    sim->on_wire = (cv_record){
        .end_ns = sim->now_ns + cv_bits_to_ns(bits - CV_INTERFRAME_BITS, sim->bitrate),
        .frame = *frame,
        .bits = (uint16_t)bits,
        .origin = port->origin,
    };
    port->head = (port->head + 1) % CV_PORT_QUEUE_LENGTH;
    port->queued--;
}

static void end_frame(cv_sim *sim)
{
    for (cv_port *port = sim->ports; port != NULL; port = port->next) {
        if (port->station.deliver != NULL) {
            port->station.deliver(port->station.context, &sim->on_wire, port == sim->sender);
        }
    }
    sim->sender = NULL;
}

static bool run_station(cv_sim *sim, cv_port *port, uint64_t horizon_ns, cv_error *error)
{
    port->deadline_ns = CV_NEVER;
    return port->station.run(port->station.context, &sim->now_ns, horizon_ns, error);
}

/*
 * At one instant the stations run first and the wire moves last, so that every frame queued at that
 * instant takes part in the arbitration. That includes the master's: no frame starts at its
 * deadline until it has had its turn.
 */
static cv_bus_event receive(void *context, uint64_t deadline_ns, cv_record *record, cv_error *error)
{
    cv_sim *sim = context;
    deadline_ns = cv_max(deadline_ns, sim->now_ns);
    for (;;) {
        const outlook next = look_ahead(sim);
        const uint64_t start_ns =
            next.winner != NULL ? cv_max(sim->idle_ns, sim->now_ns) : CV_NEVER;
        const uint64_t wire_ns = sim->sender != NULL ? sim->on_wire.end_ns : start_ns;
        const uint64_t horizon_ns = cv_min(wire_ns, deadline_ns);
        if (next.due != NULL && next.due_ns <= horizon_ns) {
            sim->now_ns = next.due_ns;
            if (!run_station(sim, next.due, cv_min(horizon_ns, next.second_due_ns), error)) {
                return CV_BUS_LOST;
            }
        } else if (sim->sender != NULL && wire_ns <= deadline_ns) {
            sim->now_ns = wire_ns;
            end_frame(sim);
            *record = sim->on_wire;
            return CV_BUS_FRAME;
        } else if (next.winner != NULL && wire_ns < deadline_ns) {
            sim->now_ns = wire_ns;
            start_frame(sim, next.winner);
        } else {
            sim->now_ns = deadline_ns == CV_NEVER ? sim->now_ns : deadline_ns;
            return CV_BUS_TIMEOUT;
        }
    }
}

static uint64_t now_ns(void *context)
{
    return cv_sim_now_ns(context);
}

static bool send(void *context, const cv_frame *frame, cv_origin origin)
{
    cv_sim *sim = context;
    return cv_port_send(origin == CV_FROM_LOAD ? sim->load : sim->master, frame);
}

cv_bus cv_sim_bus(cv_sim *sim)
{
    return (cv_bus){
        .context = sim,
        .bitrate = sim->bitrate,
        .now_ns = now_ns,
        .send = send,
        .receive = receive,
    };
}
