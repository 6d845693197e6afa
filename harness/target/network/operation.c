#include "harness/target/network/operation.h"

#include <stdlib.h>

#include "harness/base/interrupt.h"
#include "harness/base/memory.h"
#include "harness/engine/judge/repetition.h"

#define LOOK_NS (50 * CV_MS) /* between looks at Ctrl-C */
#define SHUTDOWN_NS CV_SECOND

static const cv_bus *bus_of(const cv_operation *operation)
{
    return &operation->assembly->master.target.bus;
}

static uint64_t now_ns(const cv_operation *operation)
{
    return bus_of(operation)->now_ns(bus_of(operation)->context);
}

static bool has_grown(uint64_t (*count)(void *context), void *context, uint64_t *known)
{
    const uint64_t before = *known;
    *known = count != NULL ? count(context) : 0;
    return *known != before;
}

static void watch_controller(cv_operation *operation)
{
    const cv_bus *bus = bus_of(operation);
    if (has_grown(bus->dropped, bus->context, &operation->dropped)) {
        cv_master_forgive(operation->master);
    }
    if (has_grown(bus->bus_offs, bus->context, &operation->bus_offs)) {
        cv_master_bus_failed(operation->master, CV_NODE_BUS_OFF,
                             "the master's controller went bus-off");
    }
}

/* The simulated bus goes on without a program that has ended. */
static void take_loss(cv_operation *operation, const cv_error *error)
{
    const cv_assembly *assembly = operation->assembly;
    if (assembly->master.sim == NULL) {
        cv_master_bus_failed(operation->master, CV_NODE_BUS_FAULT, "the bus is lost");
        operation->run->problem = cv_copy_string(error->text);
        return;
    }
    for (size_t i = 0; i < assembly->plan.node_count; i++) {
        const cv_open_target *device = &assembly->devices[i];
        if (device->has_ended != NULL && cv_port_is_powered(device->port) &&
            device->has_ended(device->target.context)) {
            cv_master_node_ended(operation->master, assembly->plan.nodes[i].id, error->text);
        }
    }
}

static void send_frames(cv_operation *operation)
{
    /* The window is far below the length of every bus's queue, so none is refused. */
    for (cv_frame frame; cv_master_next_frame(operation->master, &frame);) {
        bus_of(operation)->send(bus_of(operation)->context, &frame, CV_FROM_MASTER);
    }
}

/*
 * The master's time moves only as far as the bus has been heard, so that frames that wait in the
 * host while covet is late are not missed. Returns that time.
 */
static uint64_t step(cv_operation *operation, uint64_t heard_ns, uint64_t until_ns)
{
    const cv_bus *bus = bus_of(operation);
    send_frames(operation);
    until_ns = cv_max(heard_ns, cv_min(until_ns, cv_master_deadline_ns(operation->master)));
    if (bus->real_clock) {
        const uint64_t asked_ns = now_ns(operation);
        const uint64_t lateness_ns = asked_ns - cv_min(asked_ns, heard_ns);
        operation->run->lateness_ns = cv_max(operation->run->lateness_ns, lateness_ns);
        if (lateness_ns > CV_QUIET_LATENESS_NS) {
            cv_master_was_late(operation->master, heard_ns);
        }
        until_ns = cv_max(until_ns, asked_ns);
    }
    cv_record record;
    cv_error error;
    const cv_bus_event event = bus->receive(bus->context, until_ns, &record, &error);
    watch_controller(operation);
    if (event == CV_BUS_LOST) {
        take_loss(operation, &error);
        return heard_ns;
    }
    if (event == CV_BUS_FRAME) {
        operation->write_frame(operation->context, &record);
        cv_load_add(&operation->load, &record);
        cv_shares_add(&operation->shares, &record, cv_service_of(&record.frame));
        cv_master_take(operation->master, &record);
    }
    heard_ns = cv_max(heard_ns, event == CV_BUS_FRAME ? record.end_ns : until_ns);
    cv_master_advance(operation->master, heard_ns);
    return heard_ns;
}

static void add_notes(cv_operation *operation)
{
    const cv_assembly *assembly = operation->assembly;
    cv_target_add_caveat(&assembly->master, operation->run);
    for (size_t i = 0; i < assembly->plan.node_count; i++) {
        cv_target_add_caveat(&assembly->devices[i], operation->run);
    }
    if (operation->next_fault < assembly->fault_count) {
        cv_run_add_note(operation->run,
                        cv_format("The run ended before the fault %s. Give a longer "
                                  "--duration.",
                                  assembly->faults[operation->next_fault].text));
    }
    const uint64_t frame_ns = cv_bits_to_ns(CV_LONGEST_BASE_FRAME_BITS, bus_of(operation)->bitrate);
    if (assembly->plan.sync_ns != 0 && assembly->plan.sync_ns < 2 * frame_ns) {
        cv_run_add_note(operation->run,
                        cv_format("One frame can delay the SYNC by %g ms, which is over "
                                  "half its period and trips the nodes' watchdogs. Raise "
                                  "sync or bitrate.",
                                  cv_to_ms(frame_ns)));
    }
    if (assembly->plan.master_id == 0) {
        cv_run_add_note(operation->run,
                        cv_copy_string("No node-ID is free for the master, so it sent no "
                                       "heartbeat and no node watched it."));
    }
}

void cv_operate(cv_operation *operation, uint64_t end_ns)
{
    const cv_assembly *assembly = operation->assembly;
    uint64_t heard_ns = 0;
    for (uint64_t look_ns = 0; heard_ns < end_ns && operation->run->problem == NULL;) {
        if (heard_ns >= look_ns) {
            look_ns = heard_ns + LOOK_NS;
            if (cv_interrupted()) {
                operation->run->problem =
                    end_ns != CV_NEVER ? cv_copy_string("covet was interrupted") : NULL;
                break;
            }
        }
        const uint64_t fault_ns = cv_inject_due_faults(assembly->faults, assembly->fault_count,
                                                       &operation->next_fault, now_ns(operation));
        heard_ns = step(operation, heard_ns, cv_min(fault_ns, cv_min(look_ns, end_ns)));
    }
    /* Real nodes are not left Operational without a master. */
    const bool was_lost = operation->run->problem != NULL && !cv_interrupted();
    if (bus_of(operation)->real_clock && !was_lost) {
        char *problem = operation->run->problem;
        operation->run->problem = NULL;
        cv_master_retire(operation->master);
        for (end_ns = heard_ns + SHUTDOWN_NS; heard_ns < end_ns &&
                                              !cv_master_is_quiet(operation->master) &&
                                              operation->run->problem == NULL;) {
            heard_ns = step(operation, heard_ns, end_ns);
        }
        free(operation->run->problem);
        operation->run->problem = problem;
    }
    operation->run->bus_time_ns = heard_ns;
    cv_load_extend(&operation->load, heard_ns);
    add_notes(operation);
}
