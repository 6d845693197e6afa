#include "harness/bus/port.h"

#include "harness/can/wire.h"
#include "harness/canopen/canopen.h"

enum {
    SUSPEND_BITS = 8,
    SEQUENCE_BITS = 11, /* as many recessive bits end every frame, and every error frame */
    RECOVERY_SEQUENCES = 128
};

void cv_port_contend(cv_port *port)
{
    const bool ready = port->queued > 0 && port->state == CV_PORT_READY && !port->wrong_bitrate;
    cv_ranking_set(&port->sim->contenders, port->number,
                   ready ? cv_arbitration_rank(&port->queue[port->head]) : CV_UNRANKED);
}

static void enter(cv_port *port, cv_port_state state)
{
    cv_sim *sim = port->sim;
    uint64_t release_ns = CV_NEVER;
    if (state == CV_PORT_SUSPENDED) {
        release_ns = sim->idle_ns + cv_bits_to_ns(SUSPEND_BITS, sim->bitrate);
    } else if (state == CV_PORT_BUS_OFF) {
        const uint64_t idle_bits = (port->sequences_left - 1) * SEQUENCE_BITS;
        release_ns = sim->idle_ns + cv_bits_to_ns(idle_bits, sim->bitrate);
    }
    port->state = state;
    cv_ranking_set(&sim->releases, port->number, release_ns);
    cv_port_contend(port);
}

static void report(const cv_port *port, cv_can_event event)
{
    if (port->station.report != NULL) {
        port->station.report(port->station.context, event);
    }
}

bool cv_port_send(cv_port *port, const cv_frame *frame)
{
    if (port->queued == CV_PORT_QUEUE_LENGTH) {
        return false;
    }
    cv_frame *slot = &port->queue[(port->head + port->queued++) % CV_PORT_QUEUE_LENGTH];
    *slot = (cv_frame){.flags = frame->flags & (CV_FRAME_REMOTE | CV_FRAME_EXTENDED)};
    /* Keep only what a wire can carry, so that no receiver sees a sender's leftovers. */
    slot->id = frame->id & ((frame->flags & CV_FRAME_EXTENDED) != 0 ? CV_ID_MASK_29 : CV_ID_MASK);
    slot->length = (uint8_t)cv_min(frame->length, sizeof frame->data);
    for (uint8_t i = 0; (frame->flags & CV_FRAME_REMOTE) == 0 && i < slot->length; i++) {
        slot->data[i] = frame->data[i];
    }
    cv_port_contend(port);
    return true;
}

void cv_port_flush(cv_port *port)
{
    port->queued = 0;
    cv_port_contend(port);
}

void cv_port_wake_at(cv_port *port, uint64_t deadline_ns)
{
    cv_ranking_set(&port->sim->deadlines, port->number, cv_max(deadline_ns, port->sim->now_ns));
}

void cv_port_set_power(cv_port *port, bool on)
{
    if (port->sim->sender == port) {
        port->sim->sender = NULL;
    }
    port->queued = 0;
    port->counters = (cv_counters){0};
    port->wrong_bitrate = false;
    port->listening_ns = on ? port->sim->now_ns : CV_NEVER;
    enter(port, on ? CV_PORT_READY : CV_PORT_UNPOWERED);
}

bool cv_port_is_powered(const cv_port *port)
{
    return port->state != CV_PORT_UNPOWERED;
}

void cv_port_set_bitrate(cv_port *port, uint32_t bitrate)
{
    const bool wrong = bitrate != port->sim->bitrate;
    if (wrong != port->wrong_bitrate) {
        port->wrong_bitrate = wrong;
        port->listening_ns = cv_max(port->listening_ns, port->sim->now_ns);
        cv_port_contend(port);
    }
}

static void demand(uint32_t *demanded, uint32_t count)
{
    *demanded = (uint32_t)cv_min((uint64_t)*demanded + count, UINT32_MAX);
}

static bool take(uint32_t *demanded)
{
    const bool any = *demanded > 0;
    *demanded -= any;
    return any;
}

void cv_sim_destroy_frames(cv_sim *sim, uint32_t count)
{
    demand(&sim->to_destroy, count);
}

void cv_port_destroy_frames(cv_port *port, uint32_t count)
{
    demand(&port->to_destroy, count);
}

void cv_port_overrun(cv_port *port, uint32_t count)
{
    demand(&port->to_overrun, count);
}

void cv_port_force_bus_off(cv_port *port)
{
    port->forced_off = true;
}

bool cv_port_take_fault(cv_port *port)
{
    return take(&port->sim->to_destroy) || take(&port->to_destroy) || port->forced_off;
}

void cv_port_release(cv_port *port)
{
    const bool recovered = port->state == CV_PORT_BUS_OFF;
    enter(port, CV_PORT_READY);
    if (recovered) {
        port->counters = (cv_counters){0};
        port->listening_ns = port->sim->now_ns;
        report(port, CV_CAN_ACTIVE);
    }
}

void cv_ports_frame_begun(cv_sim *sim, uint64_t former_idle_ns)
{
    if (cv_ranking_first(&sim->releases).key == CV_NEVER) {
        return;
    }
    const uint64_t idle_bits = (sim->now_ns - former_idle_ns) * sim->bitrate / CV_SECOND;
    for (size_t i = 0; i < sim->port_count; i++) {
        cv_port *port = sim->ports[i];
        if (port->state == CV_PORT_SUSPENDED) {
            enter(port, CV_PORT_READY);
        } else if (port->state == CV_PORT_BUS_OFF) {
            port->sequences_left -= cv_min(1 + idle_bits / SEQUENCE_BITS, port->sequences_left - 1);
            enter(port, CV_PORT_BUS_OFF);
        }
    }
}

/* Counts one frame that the controller has taken part in. */
static void count_errors(cv_counters *counters, bool as_sender, bool destroyed)
{
    uint32_t *counter = as_sender ? &counters->transmit : &counters->receive;
    if (destroyed && as_sender) {
        *counter += CV_TRANSMIT_ERROR_WEIGHT;
    } else if (destroyed) {
        /* A receiver never goes bus-off, and its next good frame makes it error-active again. */
        *counter += *counter < CV_PASSIVE_LIMIT;
    } else {
        *counter -= *counter > 0;
    }
}

static void confine(cv_port *port, bool own)
{
    const bool warned = cv_counters_reach(port->counters, CV_WARNING_LIMIT);
    count_errors(&port->counters, own, port->sim->destroyed);
    if (cv_counters_reach(port->counters, CV_BUS_OFF_LIMIT)) {
        port->bus_offs++;
        port->forced_off = false;
        port->listening_ns = CV_NEVER;
        port->sequences_left = RECOVERY_SEQUENCES;
        enter(port, CV_PORT_BUS_OFF);
        report(port, CV_CAN_BUS_OFF);
        return;
    }
    if (own && cv_counters_reach(port->counters, CV_PASSIVE_LIMIT)) {
        enter(port, CV_PORT_SUSPENDED);
    }
    if (warned != cv_counters_reach(port->counters, CV_WARNING_LIMIT)) {
        report(port, warned ? CV_CAN_ACTIVE : CV_CAN_WARNING);
    }
}

static void end_frame_at(cv_port *port, const cv_sim *sim)
{
    const bool own = port == sim->sender;
    if (!own && sim->start_ns < port->listening_ns) {
        return;
    }
    if (!own && port->wrong_bitrate) {
        report(port, CV_CAN_RECEIVE_ERROR);
        return;
    }
    if (sim->destroyed) {
        if (!own) {
            report(port, CV_CAN_RECEIVE_ERROR);
        }
    } else if (!own && take(&port->to_overrun)) {
        report(port, CV_CAN_OVERRUN);
    } else if (port->station.deliver != NULL) {
        port->station.deliver(port->station.context, &sim->on_wire, own);
    }
    if (sim->destroyed || cv_counters_reach(port->counters, 1)) {
        confine(port, own);
    }
}

void cv_ports_frame_ended(cv_sim *sim)
{
    for (size_t i = 0; i < sim->port_count; i++) {
        end_frame_at(sim->ports[i], sim);
    }
}
