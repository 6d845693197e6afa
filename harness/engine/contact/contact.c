#include "harness/engine/contact/contact.h"

#include "harness/engine/contact/bus_map.h"
#include "harness/engine/safety/safety.h"
#include "harness/engine/state.h"
#include "harness/master/scan.h"

/* Time for a node that has just been switched on to announce itself unasked. */
#define FIRST_LISTEN_NS (100 * CV_MS)
#define HARDWARE_LISTEN_NS (1200 * CV_MS)

enum {
    FRAMES_FOR_AUTO_BAUD = 20
};

static _Noreturn void never_answered(cv_test *t)
{
    cv_error error;
    cv_error_set(&error, "node %u did not answer in %.0f s", cv_node_id(t),
                 cv_to_seconds(t->settings.boot_timeout_ns));
    const cv_trace *trace = &t->run->trace;
    for (size_t i = 0; i < trace->count; i++) {
        const uint32_t other = trace->records[i].frame.id - CV_ID_ERROR_CONTROL;
        if (trace->records[i].origin == CV_FROM_NODE && other <= CV_HIGHEST_NODE_ID &&
            other != cv_node_id(t)) {
            cv_lost(t, "%s, but node %u is on the bus. Try --node %u.", error.text, other, other);
        }
    }
    cv_explain_silence(t->target, &error);
    cv_lost(t, "%s", error.text);
}

char *cv_other_master_problem(const cv_test *t, size_t from)
{
    const cv_frame *frame = cv_other_master(t, from);
    return frame == NULL
               ? NULL
               : cv_format("another master is on the bus: covet heard a frame on %03Xh that only a "
                           "master sends. The two would fight over the node, so covet has stopped. "
                           "Switch that master off, or test the node alone.",
                           frame->id);
}

void cv_stop_for_other_master(cv_test *t)
{
    char *problem = cv_other_master_problem(t, 0);
    if (problem != NULL) {
        cv_lost(t, "%s", (const char *)cv_keep(t, problem));
    }
}

/* On hardware covet listens before it sends anything, and asks who is there before it commands. */
static void look_around(cv_test *t)
{
    cv_wait(t, HARDWARE_LISTEN_NS);
    cv_stop_for_other_master(t);
    const cv_scan_result scan = cv_scan(&t->link, 0);
    for (unsigned node_id = 1; node_id <= CV_HIGHEST_NODE_ID; node_id++) {
        t->bus_map->neighbours[node_id] = scan.present[node_id] && node_id != cv_node_id(t);
    }
    cv_stop_for_other_master(t);
}

void cv_make_contact(cv_test *t)
{
    if (t->target->is_hardware) {
        look_around(t);
    }
    const cv_seen start = cv_now(t);
    cv_next(t, start, cv_error_control_id(t), FIRST_LISTEN_NS);
    for (unsigned commands = 1;; commands = FRAMES_FOR_AUTO_BAUD) {
        for (unsigned sent = 0; sent < commands; sent++) {
            cv_enter(t, CV_PRE_OPERATIONAL); /* it may have been left Stopped */
        }
        if (cv_answers(t)) {
            break;
        }
        if (cv_between(start, cv_now(t)).ns >= t->settings.boot_timeout_ns) {
            never_answered(t);
        }
    }
    cv_settle(t);
}
