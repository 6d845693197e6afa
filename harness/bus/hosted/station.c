#include "harness/bus/hosted/station.h"

#include "harness/bus/hosted/loss.h"
#include "harness/canopen/canopen.h"

#define RESET_WINDOW_NS (5 * CV_SECOND) /* an exit later than this is not the reset's doing */
#define PACE_STEP_NS (50 * CV_US)       /* how far the bus may be ahead of the wall clock */
#define PACE_LOOK_NS (10 * CV_MS)       /* how soon an exit is noticed on the real clock */

static void follow_resets(cv_hosted *hosted, const cv_record *record, bool own)
{
    const cv_frame *frame = &record->frame;
    const uint8_t node_id = hosted->options.node_id;
    if (frame->flags != 0) {
        return;
    }
    if (!own && frame->id == 0 && frame->length == 2 && frame->data[0] == CV_NMT_RESET_NODE &&
        (node_id == 0 || frame->data[1] == 0 || frame->data[1] == node_id)) {
        hosted->reset_until_ns = record->end_ns + RESET_WINDOW_NS;
    } else if (own && (frame->id & ~0x7FU) == CV_ID_ERROR_CONTROL && frame->length == 1 &&
               frame->data[0] == 0 && hosted->outcome == CV_TURNS_WAITING) {
        hosted->reset_until_ns = 0; /* a boot-up: it has done the reset without exiting */
    }
}

void cv_hosted_deliver(void *context, const cv_record *record, bool own)
{
    cv_hosted *hosted = context;
    const uint64_t start_ns = cv_record_start_ns(record, cv_hosted_bus(hosted).bitrate);
    if (hosted->lost || start_ns < hosted->started_ns) {
        return; /* it began before this start, perhaps as a frame of the last one */
    }
    follow_resets(hosted, record, own);
    const uint64_t stamp_ns = hosted->options.real_clock ? cv_wall_ns(CLOCK_REALTIME)
                                                         : CV_SHARED_REALTIME_NS + record->end_ns;
    const bool taken = cv_sockets_deliver(&hosted->sockets, &record->frame, own, stamp_ns);
    if (taken) {
        cv_turns_notify(hosted->link, NULL);
    }
    if (taken || hosted->outcome != CV_TURNS_WAITING) {
        cv_port_wake_at(hosted->port, record->end_ns);
    }
}

static void run_virtual(cv_hosted *hosted, uint64_t *now_ns, uint64_t horizon_ns)
{
    cv_shared *link = hosted->link;
    link->now_ns = *now_ns;
    if (cv_broadcast_run(&hosted->sockets, *now_ns)) {
        cv_turns_notify(link, NULL);
    }
    hosted->outcome = cv_turns_run(link, horizon_ns, hosted->options.hang_ms);
    *now_ns = cv_max(*now_ns, cv_min(link->now_ns, horizon_ns));
    for (unsigned i = 0; i < CV_SHARED_OUTBOX && link->taken != link->queued; i++) {
        cv_sockets_forward(&hosted->sockets, hosted->port);
    }
    cv_port_wake_at(hosted->port, cv_turns_deadline_ns(link));
}

/* Holds the bus back to the wall clock. A frame joins the bus at the time at which it was sent. */
static void run_real(cv_hosted *hosted, uint64_t *now_ns, uint64_t horizon_ns)
{
    cv_shared *link = hosted->link;
    const bool ended = cv_process_ended(&hosted->process);
    const uint64_t wall_ns = cv_wall_ns(CLOCK_MONOTONIC) - hosted->wall_offset_ns;
    const uint64_t until_ns = cv_min(horizon_ns, link->job_due_ns - hosted->wall_offset_ns);
    if (!ended && wall_ns < until_ns) {
        cv_futex_wait(&link->queued, link->taken, cv_min(until_ns - wall_ns, PACE_LOOK_NS));
    }
    uint64_t event_ns = cv_wall_ns(CLOCK_MONOTONIC) - hosted->wall_offset_ns;
    if (!ended) {
        cv_broadcast_run(&hosted->sockets, cv_min(event_ns, horizon_ns) + hosted->wall_offset_ns);
    }
    if (link->taken != link->queued) {
        event_ns = link->outbox[link->taken % CV_SHARED_OUTBOX].wall_ns - hosted->wall_offset_ns;
        if (event_ns <= horizon_ns) {
            cv_sockets_forward(&hosted->sockets, hosted->port);
        }
    } else if (ended) {
        hosted->outcome = CV_TURNS_ENDED;
    }
    *now_ns = cv_max(*now_ns, cv_min(event_ns, horizon_ns));
    cv_port_wake_at(hosted->port, *now_ns + PACE_STEP_NS);
}

static bool conclude(cv_hosted *hosted, uint64_t now_ns, cv_error *error)
{
    cv_process_end(&hosted->process);
    cv_port_wake_at(hosted->port, CV_NEVER);
    if (hosted->link->done != hosted->link->taken) {
        return true; /* as under the kernel, what it has sent still goes out */
    }
    if (hosted->options.restart_on_reset && hosted->outcome == CV_TURNS_ENDED &&
        now_ns < hosted->reset_until_ns && cv_hosted_exit_status(hosted) < CV_SHELL_SIGNAL_BASE) {
        return cv_hosted_restart(hosted, "its exit on an NMT reset node", error);
    }
    hosted->lost = true;
    const cv_loss loss = {
        .program = hosted->options.argv[0],
        .link = hosted->link,
        .outcome = hosted->outcome,
        .wait_status = hosted->process.wait_status,
        .hang_ms = hosted->options.hang_ms,
        .log_fd = hosted->log_fd,
    };
    return cv_loss_explain(&loss, error);
}

bool cv_hosted_run(void *context, uint64_t *now_ns, uint64_t horizon_ns, cv_error *error)
{
    cv_hosted *hosted = context;
    if (hosted->outcome == CV_TURNS_WAITING) {
        (hosted->options.real_clock ? run_real : run_virtual)(hosted, now_ns, horizon_ns);
        cv_sockets_update(&hosted->sockets);
    }
    return hosted->outcome == CV_TURNS_WAITING || conclude(hosted, *now_ns, error);
}
