#include "harness/bus/socketcan/outbox.h"

#include <string.h>

bool cv_outbox_add(cv_outbox *outbox, const cv_frame *frame, cv_origin origin)
{
    if (outbox->count == CV_OUTBOX_LENGTH) {
        return false;
    }
    outbox->frames[outbox->count++] = (cv_outgoing){.frame = *frame, .origin = origin};
    return true;
}

const cv_frame *cv_outbox_next(const cv_outbox *outbox)
{
    const bool may = outbox->in_flight < cv_min(outbox->count, CV_MOST_IN_FLIGHT);
    return may ? &outbox->frames[outbox->in_flight].frame : NULL;
}

void cv_outbox_handed_over(cv_outbox *outbox, uint64_t now_ns)
{
    outbox->frames[outbox->in_flight++].due_ns = now_ns + CV_ECHO_TIMEOUT_NS;
}

static void take_out(cv_outbox *outbox, size_t position, cv_record *record)
{
    cv_outgoing *taken = &outbox->frames[position];
    record->frame = taken->frame;
    record->origin = taken->origin;
    outbox->in_flight--;
    outbox->count--;
    memmove(taken, taken + 1, (outbox->count - position) * sizeof *taken);
}

static void hasten_first(cv_outbox *outbox, size_t count, uint64_t due_ns)
{
    for (size_t i = 0; i < count; i++) {
        outbox->frames[i].due_ns = cv_min(outbox->frames[i].due_ns, due_ns);
    }
}

static bool is_echo_of(const cv_frame *echo, const cv_frame *sent)
{
    return echo->id == sent->id && echo->flags == sent->flags && echo->length == sent->length &&
           ((echo->flags & CV_FRAME_REMOTE) != 0 ||
            memcmp(echo->data, sent->data, echo->length) == 0);
}

bool cv_outbox_confirm(cv_outbox *outbox, cv_record *echo)
{
    outbox->given_up_in_a_row = 0;
    for (size_t i = 0; i < outbox->in_flight; i++) {
        if (is_echo_of(&echo->frame, &outbox->frames[i].frame)) {
            /* A controller with several mailboxes may still send those that were overtaken. */
            hasten_first(outbox, i, echo->end_ns + CV_OVERTAKEN_TIMEOUT_NS);
            take_out(outbox, i, echo);
            return true;
        }
    }
    return false;
}

uint64_t cv_outbox_due_ns(const cv_outbox *outbox)
{
    const bool may = outbox->in_flight > 0 && outbox->given_up_in_a_row < CV_MOST_IN_FLIGHT;
    return may ? outbox->frames[0].due_ns : CV_NEVER;
}

void cv_outbox_hasten(cv_outbox *outbox, uint64_t due_ns)
{
    outbox->given_up_in_a_row = 0;
    hasten_first(outbox, outbox->in_flight, due_ns);
}

void cv_outbox_prolong(cv_outbox *outbox, uint64_t now_ns)
{
    for (size_t i = 0; i < outbox->in_flight; i++) {
        outbox->frames[i].due_ns = now_ns + CV_ECHO_TIMEOUT_NS;
    }
}

void cv_outbox_give_up(cv_outbox *outbox, cv_record *record)
{
    outbox->given_up++;
    outbox->given_up_in_a_row++;
    take_out(outbox, 0, record);
}
