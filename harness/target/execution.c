#include "harness/target/execution.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/interrupt.h"
#include "harness/bus/hosted.h"

#define IDLE_AFTER_NS (70 * CV_SECOND) /* no heartbeat or event timer is longer */
#define AFTERMATH_NS (100 * CV_MS)     /* for the node to act on the program's last frame */
#define LONGEST_BOOT_NS (500 * CV_MS)  /* a node that searches the bit rate waits for frames */
#define LED_STEP_NS CV_MS

enum {
    TRACE_BATCH = 256
};

typedef struct {
    const cv_execution *execution;
    const cv_open_target *opened;
    cv_bus bus;
    size_t next_fault;
    uint64_t active_ns; /* of the last frame or fault */
    cv_trace unwritten;
    char leds[128];
} running;

static void flush_trace(running *state)
{
    if (state->execution->write_frames != NULL && state->unwritten.count > 0) {
        state->execution->write_frames(state->execution->context, &state->unwritten);
    }
    state->unwritten.count = 0;
}

static void show_leds(running *state)
{
    const cv_built_in *built_in = state->opened->built_in;
    char leds[sizeof state->leds] = "no power";
    if (cv_port_is_powered(state->opened->port)) {
        built_in->table->describe_leds(built_in->state, leds, sizeof leds);
    }
    if (leds[0] != '\0' && strcmp(leds, state->leds) != 0) {
        state->opened->environment->notice(
            "%.3f s: %s", cv_to_seconds(state->bus.now_ns(state->bus.context)), leds);
    }
    memcpy(state->leds, leds, sizeof leds);
}

/* Returns the time of the next fault. */
static uint64_t inject_due_faults(running *state, uint64_t now_ns)
{
    const size_t first = state->next_fault;
    const uint64_t next_ns = cv_inject_due_faults(
        state->execution->faults, state->execution->fault_count, &state->next_fault, now_ns);
    if (state->next_fault > first) {
        state->active_ns = now_ns;
    }
    return next_ns;
}

static cv_bus_event step(running *state, uint64_t deadline_ns, cv_error *error)
{
    if (state->execution->shows_leds) {
        show_leds(state);
        deadline_ns = cv_min(deadline_ns, state->bus.now_ns(state->bus.context) + LED_STEP_NS);
    }
    cv_record record;
    const cv_bus_event event = state->bus.receive(state->bus.context, deadline_ns, &record, error);
    if (event == CV_BUS_FRAME) {
        state->active_ns = record.end_ns;
        cv_trace_append(&state->unwritten, &record);
    }
    if (event != CV_BUS_FRAME || state->unwritten.count >= TRACE_BATCH) {
        flush_trace(state);
    }
    return event;
}

/* So that the program sees the boot-up, and yet its first frame finds the node listening. */
static void await_boot(running *state)
{
    cv_sim *sim = state->opened->sim;
    for (bool ready = false; !ready;) {
        const uint64_t fault_ns = inject_due_faults(state, cv_sim_now_ns(sim));
        ready = !cv_port_is_powered(state->opened->port) || cv_sim_now_ns(sim) >= LONGEST_BOOT_NS ||
                cv_sim_await_traffic(sim, cv_min(fault_ns, LONGEST_BOOT_NS));
    }
}

static int follow(running *state, cv_hosted *hosted, cv_error *error)
{
    const cv_sim *sim = state->opened->sim;
    for (cv_bus_event event = CV_BUS_TIMEOUT; event != CV_BUS_LOST;) {
        const uint64_t now_ns = cv_sim_now_ns(sim);
        const uint64_t fault_ns = inject_due_faults(state, now_ns);
        const bool idle = fault_ns == CV_NEVER && now_ns - state->active_ns >= IDLE_AFTER_NS;
        event = step(state, cv_min(fault_ns, cv_hosted_attend(hosted, idle)), error);
    }
    if (state->next_fault < state->execution->fault_count) {
        state->opened->environment->notice("the program ended at %.3f s, before the fault %s.",
                                           cv_to_seconds(cv_sim_now_ns(sim)),
                                           state->execution->faults[state->next_fault].text);
    }
    for (const uint64_t end_ns = cv_sim_now_ns(sim) + AFTERMATH_NS; cv_sim_now_ns(sim) < end_ns;) {
        step(state, end_ns, error);
    }
    flush_trace(state);
    char *unserved = cv_hosted_unserved(hosted);
    if (unserved != NULL) {
        state->opened->environment->notice(
            "the program asked for what the simulated SocketCAN does not serve: %s.", unserved);
    }
    free(unserved);
    return cv_hosted_ended_by_itself(hosted) ? cv_hosted_exit_status(hosted) : -1;
}

int cv_execution_run(const cv_execution *execution, cv_error *error)
{
    const cv_hosted_options options = {
        .argv = execution->program, .real_clock = execution->real_clock, .foreground = true};
    running state = {
        .execution = execution,
        .opened = execution->opened,
        .bus = execution->opened->target.bus,
    };
    await_boot(&state);
    cv_interrupt_hold();
    cv_hosted *hosted = cv_hosted_start(execution->opened->sim, &options, error);
    const int status = hosted != NULL ? follow(&state, hosted, error) : -1;
    cv_hosted_stop(hosted);
    cv_trace_free(&state.unwritten);
    return status;
}
