#include "harness/master/link.h"

#include <assert.h>

#include <covet/node.h>

#include "harness/base/interrupt.h"
#include "harness/can/wire.h"

/* A full bus drops filler frames beyond these, so that the load ends when it is switched off. */
enum {
    FILLER_BACKLOG = 4
};

/* No working bus keeps a frame waiting this long. */
#define SEND_TIMEOUT_NS (5 * CV_SECOND)

#define ALERT_PERIOD_NS (2 * CV_MS)

uint64_t cv_link_now_ns(const cv_link *link)
{
    return link->bus.now_ns(link->bus.context);
}

static bool try_to_queue(cv_link *link, const cv_frame *frame)
{
    const bool taken = link->bus.send(link->bus.context, frame, CV_FROM_MASTER);
    link->queued += taken;
    return taken;
}

/* The next time on the same grid, so that a late frame neither shifts nor doubles the others. */
static uint64_t next_on_grid(uint64_t due_ns, uint64_t period_ns, uint64_t now_ns)
{
    return due_ns + ((now_ns - due_ns) / period_ns + 1) * period_ns;
}

static void produce(cv_link *link, cv_producer *producer, uint64_t now_ns)
{
    try_to_queue(link, &producer->frame);
    link->lateness_ns =
        cv_max(link->lateness_ns, link->bus.real_clock ? now_ns - producer->due_ns : 0);
    if (producer->counter_overflow > 1) {
        uint8_t *counter = &producer->frame.data[0];
        *counter = *counter >= producer->counter_overflow ? 1 : (uint8_t)(*counter + 1);
    }
    producer->due_ns = next_on_grid(producer->due_ns, producer->period_ns, now_ns);
}

/*
 * Each frame falls at a random place within its own period. Evenly spaced, the load would meet
 * every answer at the same point, and hide the worst case.
 */
static uint64_t next_gap_ns(cv_filler *filler)
{
    const uint64_t before_ns = filler->offset_ns;
    filler->random = filler->random * UINT64_C(6364136223846793005) + 1;
    filler->offset_ns = (filler->random >> 24) % filler->period_ns;
    return filler->period_ns - before_ns + filler->offset_ns;
}

static void fill(cv_link *link, uint64_t now_ns)
{
    cv_filler *filler = &link->filler;
    while (filler->due_ns <= now_ns) {
        filler->due_ns += next_gap_ns(filler);
        if (filler->queued < FILLER_BACKLOG) {
            filler->queued += link->bus.send(link->bus.context, &filler->frame, CV_FROM_LOAD);
        }
    }
}

/* Queues what is due and returns when the next frame is. */
static uint64_t serve_background(cv_link *link)
{
    const uint64_t now_ns = cv_link_now_ns(link);
    uint64_t next_ns = CV_NEVER;
    for (size_t i = 0; i < link->producer_count; i++) {
        if (link->producers[i].due_ns <= now_ns) {
            produce(link, &link->producers[i], now_ns);
        }
        next_ns = cv_min(next_ns, link->producers[i].due_ns);
    }
    if (link->filler.period_ns != 0) {
        fill(link, now_ns);
        next_ns = cv_min(next_ns, link->filler.due_ns);
    }
    return next_ns;
}

static void keep(cv_link *link, const cv_record *record)
{
    cv_trace_append(link->trace, record);
    if (record->origin == CV_FROM_MASTER && link->echoed < link->queued) {
        link->echoed++;
    } else if (record->origin == CV_FROM_LOAD && link->filler.queued > 0) {
        link->filler.queued--;
    }
}

/* Waits in short pieces, so that Ctrl-C and a host that stalls are both noticed. */
static bool stay_alert(cv_link *link, uint64_t now_ns, uint64_t *until_ns)
{
    *until_ns = cv_min(*until_ns, now_ns + ALERT_PERIOD_NS);
    if (link->interruptible && cv_interrupted()) {
        link->lost = true;
        cv_error_set(&link->error, "covet was interrupted");
    }
    return !link->lost;
}

/* A simulated bus that is paced to the wall clock is never late by its own; it falls behind. */
static void note_lateness(cv_link *link, uint64_t due_ns)
{
    const uint64_t now_ns = cv_link_now_ns(link);
    const uint64_t offset_ns = cv_clock_ns(CLOCK_MONOTONIC) - now_ns;
    if (link->least_offset_ns == 0 || offset_ns < link->least_offset_ns) {
        link->least_offset_ns = offset_ns;
    }
    const uint64_t behind_ns = offset_ns - link->least_offset_ns;
    link->lateness_ns = cv_max(link->lateness_ns, behind_ns + now_ns - cv_min(due_ns, now_ns));
}

void cv_link_forget_lateness(cv_link *link)
{
    link->lateness_ns = 0;
    link->least_offset_ns = 0;
}

bool cv_link_step(cv_link *link, uint64_t deadline_ns)
{
    while (!link->lost) {
        uint64_t until_ns = cv_min(deadline_ns, serve_background(link));
        const uint64_t asked_ns = link->bus.real_clock ? cv_link_now_ns(link) : 0;
        if (link->bus.real_clock && !stay_alert(link, asked_ns, &until_ns)) {
            break;
        }
        cv_record record;
        const cv_bus_event event =
            link->bus.receive(link->bus.context, until_ns, &record, &link->error);
        if (link->bus.real_clock && event != CV_BUS_LOST) {
            note_lateness(link, cv_max(asked_ns, event == CV_BUS_FRAME ? record.end_ns : until_ns));
        }
        if (event == CV_BUS_FRAME) {
            keep(link, &record);
            return true;
        }
        link->lost = event == CV_BUS_LOST;
        if (until_ns == deadline_ns) {
            break;
        }
    }
    return false;
}

/* One step towards sending. A bus that takes no frame of ours by the deadline is lost. */
static bool step_to_send(cv_link *link, uint64_t deadline_ns)
{
    if (!cv_link_step(link, deadline_ns) || cv_link_now_ns(link) > deadline_ns) {
        if (!link->lost) {
            link->lost = true;
            link->jammed = true;
            link->echoed = link->queued;
            cv_error_set(&link->error, "covet could not send a frame for %.0f s: the bus is %s",
                         cv_to_seconds(SEND_TIMEOUT_NS),
                         "flooded with frames of higher priority, or nobody acknowledges");
        }
    }
    return !link->lost;
}

bool cv_link_queue(cv_link *link, const cv_frame *frame)
{
    const uint64_t deadline_ns = cv_link_now_ns(link) + SEND_TIMEOUT_NS;
    while (!link->lost && !try_to_queue(link, frame)) {
        step_to_send(link, deadline_ns);
    }
    return !link->lost;
}

bool cv_link_send(cv_link *link, const cv_frame *frame)
{
    cv_link_queue(link, frame);
    const uint64_t ticket = link->queued;
    const uint64_t deadline_ns = cv_link_now_ns(link) + SEND_TIMEOUT_NS;
    while (!link->lost && link->echoed < ticket) {
        step_to_send(link, deadline_ns);
    }
    return !link->lost;
}

void cv_link_produce(cv_link *link, const cv_frame *frame, uint64_t period_ns,
                     uint8_t counter_overflow)
{
    uint64_t due_ns = cv_link_now_ns(link);
    for (size_t i = 0; i < link->producer_count; i++) {
        if (link->producers[i].frame.id == frame->id && link->producers[i].period_ns == period_ns) {
            due_ns = link->producers[i].due_ns;
        }
    }
    cv_link_stop_producing(link, frame->id);
    assert(period_ns > 0 && link->producer_count < CV_LINK_PRODUCERS);
    link->producers[link->producer_count++] = (cv_producer){
        .frame = *frame,
        .period_ns = period_ns,
        .due_ns = due_ns,
        .counter_overflow = counter_overflow,
    };
}

void cv_link_stop_producing(cv_link *link, uint32_t id)
{
    for (size_t i = 0; i < link->producer_count; i++) {
        if (link->producers[i].frame.id == id) {
            link->producers[i] = link->producers[--link->producer_count];
            return;
        }
    }
}

void cv_link_load(cv_link *link, double percent, uint32_t id)
{
    cv_filler *filler = &link->filler;
    filler->frame =
        (cv_frame){.id = id, .length = 8, .data = {'c', 'o', 'v', 'e', 't', 0x00, 0xFF, 0x55}};
    const uint64_t frame_ns =
        cv_bits_to_ns(cv_wire_form_of(&filler->frame).bits, link->bus.bitrate);
    filler->period_ns = percent > 0 ? (uint64_t)((double)frame_ns * 100 / percent) : 0;
    filler->due_ns = cv_link_now_ns(link);
    filler->offset_ns = 0;
    filler->random = 1;
}

void cv_link_quiet(cv_link *link)
{
    link->producer_count = 0;
    link->filler.period_ns = 0;
}
