/* Faults that show on a busy bus, or that make it one. */
#include "suites/defects/faulty.h"

#define TWO_FRAMES_NS (550 * CV_US) /* less than two requests take if each awaits its answer */

enum {
    RECEIVE_QUEUE = 8
};

static bool note_foreign(cv_faulty *node, cv_frame *frame)
{
    if (frame->id > CV_ID_TPDO1 && frame->id < CV_ID_RPDO1 && !cv_is_remote(frame)) {
        node->memory[0] = node->now_ns + 300 * CV_US;
    }
    return true;
}

static bool bus_was_quiet(cv_faulty *node, cv_frame *frame)
{
    (void)frame;
    return node->now_ns > node->memory[0];
}

/* Like a controller with one receive buffer and no filter, which foreign frames keep full. */
static bool overrun(cv_faulty *node, cv_frame *frame)
{
    return note_foreign(node, frame) && bus_was_quiet(node, frame);
}

static bool overflow_queue(cv_faulty *node, cv_frame *frame)
{
    uint64_t *in_a_row = &node->memory[1];
    const bool follows = frame->id == node->kept[0].id && node->now_ns < node->memory[2];
    *in_a_row = follows && !cv_is_on(node, frame, CV_ID_SDO_REQUEST) ? *in_a_row + 1 : 0;
    node->memory[2] = node->memory[0];
    node->memory[0] = node->now_ns + TWO_FRAMES_NS;
    node->kept[0] = *frame;
    return *in_a_row < RECEIVE_QUEUE;
}

static bool pad_tpdos(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_tpdo(node, frame)) {
        frame->length = 8;
    }
    return true;
}

static bool begin_chatter(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        cv_faulty_start_timer(node, 500 * CV_MS);
    }
    return true;
}

static void chatter(cv_faulty *node)
{
    cv_faulty_emit(node, &(cv_frame){.id = 0x680U + node->node_id, .length = 4}, 0);
    cv_faulty_start_timer(node, 500 * CV_MS);
}

static const cv_defect defects[] = {
    {"receiver-overruns", "A frame that closely follows another node's PDO is lost",
     "busload.sdo-answered,busload.guarding-answered,busload.no-sync-lost", .inbound = overrun},
    {"transmitter-gives-up", "A frame that meets a busy bus is not tried again",
     "busload.sdo-answered,busload.heartbeat-kept,busload.event-timer-kept",
     .inbound = note_foreign, .outbound = bus_was_quiet},
    {"receive-queue-short", "Of a burst of frames, the node takes only the first eight",
     "busload.guarding-burst,busload.remote-burst,busload.rpdo-burst", .inbound = overflow_queue,
     .only_warns = true},
    {"tpdos-padded", "Every TPDO has eight bytes", "busload.matches-configuration",
     .outbound = pad_tpdos},
    {"debug-chatter", "The node sends a debugging frame twice a second, in every state",
     "busload.idle-node-is-silent", .outbound = begin_chatter, .timer = chatter},
};

CV_DEFECTS(busload, defects);
