#include "harness/can/wire.h"
#include "harness/engine/restore/restore.h"
#include "harness/engine/safety/safety.h"
#include "harness/engine/state.h"
#include <string.h>

#include "harness/engine/case.h"

enum {
    /* Looking further back than this for the start of a busy period would excuse any delay. */
    BUSY_FRAMES = 64,

    /* More than a burst of requests can leave in a queue. */
    FRAMES_OF_A_FLOOD = 200
};

static void need_bus(cv_test *t)
{
    if (t->link.lost) {
        cv_error error = t->link.error;
        if (t->link.jammed && t->target->explain_silence != NULL) {
            t->target->explain_silence(t->target->context, &error);
        }
        cv_lost(t, "%s", error.text);
    }
}

static uint64_t busy_before(const cv_test *t, size_t index)
{
    const cv_record *records = t->run->trace.records;
    const uint64_t gap_ns = cv_bits_to_ns(CV_INTERFRAME_BITS + 1, cv_bitrate(t));
    const uint64_t start_ns = cv_record_start_ns(&records[index], cv_bitrate(t));
    uint64_t busy_from_ns = start_ns;
    for (size_t i = index; i > 0 && index - i < BUSY_FRAMES; i--) {
        if (records[i - 1].end_ns + gap_ns < busy_from_ns) {
            break;
        }
        busy_from_ns = cv_min(busy_from_ns, cv_record_start_ns(&records[i - 1], cv_bitrate(t)));
    }
    return start_ns - busy_from_ns;
}

static cv_seen seen_at(const cv_test *t, size_t index)
{
    const cv_record *record = &t->run->trace.records[index];
    const bool by_node = record->origin == CV_FROM_NODE;
    return (cv_seen){
        .found = true,
        .frame = record->frame,
        .next_record = index + 1,
        .at_ns = by_node ? cv_record_start_ns(record, cv_bitrate(t)) : record->end_ns,
        .waited_ns = by_node ? busy_before(t, index) : 0,
    };
}

cv_seen cv_now(const cv_test *t)
{
    return (cv_seen){.next_record = t->run->trace.count, .at_ns = cv_link_now_ns(&t->link)};
}

static void admit(cv_test *t, const cv_frame *frame)
{
    cv_need_safe_frame(t, frame);
    const uint8_t command = frame->data[0] & CV_SDO_SPECIFIER;
    const bool reads = frame->id == cv_sdo_request_id(t) && frame->length == 8 &&
                       (command == CV_SDO_UPLOAD || command == CV_SDO_UPLOAD_SEGMENT);
    t->clean_up->disturbed = t->clean_up->disturbed || !reads;
}

/* An abort and the end of a block upload get no answer, and a server may have but one buffer. */
static void let_server_catch_up(cv_test *t)
{
    const cv_trace *trace = &t->run->trace;
    for (size_t i = trace->count; i > 0 && trace->count - i < BUSY_FRAMES; i--) {
        const cv_frame *last = &trace->records[i - 1].frame;
        if (last->id == cv_sdo_request_id(t) &&
            (last->data[0] == CV_SDO_ABORT ||
             last->data[0] == (CV_BLOCK_RECEIVER | CV_BLOCK_END))) {
            cv_wait_after(t, seen_at(t, i - 1), cv_settle_ns(t) / 2);
        }
        if (last->id == cv_sdo_request_id(t) || last->id == cv_sdo_answer_id(t)) {
            return;
        }
    }
}

cv_seen cv_send(cv_test *t, cv_frame frame)
{
    admit(t, &frame);
    if (frame.id == cv_sdo_request_id(t)) {
        let_server_catch_up(t);
    }
    cv_link_send(&t->link, &frame);
    need_bus(t);
    t->current->marks.stimulus = t->run->trace.count;
    t->current->marks.offending = 0;
    return seen_at(t, t->run->trace.count - 1);
}

cv_seen cv_send_remote(cv_test *t, uint32_t id, uint8_t length)
{
    return cv_send(t, (cv_frame){.id = id, .flags = CV_FRAME_REMOTE, .length = length});
}

void cv_queue(cv_test *t, cv_frame frame)
{
    admit(t, &frame);
    cv_link_queue(&t->link, &frame);
    need_bus(t);
}

/* A node that never lets the bus go delays every frame, so that nothing could be judged. */
static bool step(cv_test *t, uint64_t deadline_ns)
{
    if (!cv_link_step(&t->link, deadline_ns)) {
        return false;
    }
    const cv_trace *trace = &t->run->trace;
    const cv_record *last = &trace->records[trace->count - 1];
    const bool repeats =
        trace->count > 1 && last->origin == CV_FROM_NODE && last->frame.id == last[-1].frame.id &&
        memcmp(last->frame.data, last[-1].frame.data, last->frame.length) == 0 &&
        cv_record_start_ns(last, cv_bitrate(t)) < last[-1].end_ns + cv_frames_ns(t, 1) / 10;
    t->current->repetitions = repeats ? t->current->repetitions + 1 : 0;
    if (t->current->repetitions == FRAMES_OF_A_FLOOD) {
        t->current->repetitions = 0;
        cv_point_at(t, seen_at(t, trace->count - 1));
        cv_lost(t, "the node floods the bus: %s comes again and again without a pause",
                cv_frame_text(t, &last->frame));
    }
    return true;
}

void cv_wait_after(cv_test *t, cv_seen after, uint64_t duration_ns)
{
    const uint64_t deadline_ns = after.at_ns + duration_ns;
    while (cv_link_now_ns(&t->link) < deadline_ns && step(t, deadline_ns)) {
    }
    need_bus(t);
}

void cv_wait(cv_test *t, uint64_t duration_ns)
{
    cv_wait_after(t, cv_now(t), duration_ns);
}

/* The stimulus is `after` if that is covet's frame, and else the last that the check has sent. */
static cv_seen observe(cv_test *t, cv_seen after, cv_seen seen)
{
    cv_marks *marks = &t->current->marks;
    if (after.found && cv_record_of(t, after)->origin == CV_FROM_MASTER) {
        marks->stimulus = after.next_record;
    }
    if (!seen.found || cv_record_of(t, seen)->origin == CV_FROM_NODE) {
        cv_point_at(t, seen);
    }
    return seen;
}

void cv_point_at(cv_test *t, cv_seen offending)
{
    cv_marks *marks = &t->current->marks;
    marks->offending = offending.found ? offending.next_record : 0;
    marks->id = offending.frame.id;
    while (offending.found && marks->stimulus > 0 &&
           (marks->stimulus > marks->offending ||
            t->run->trace.records[marks->stimulus - 1].origin != CV_FROM_MASTER)) {
        marks->stimulus--;
    }
}

cv_seen cv_next_match(cv_test *t, cv_seen after, cv_matcher *matches, const void *context,
                      uint64_t timeout_ns)
{
    const cv_trace *trace = &t->run->trace;
    const uint64_t deadline_ns = after.at_ns + timeout_ns;
    for (size_t i = after.next_record; i < trace->count || step(t, deadline_ns); i++) {
        const cv_record *record = &trace->records[i];
        if (record->end_ns > deadline_ns) {
            break;
        }
        if ((record->frame.flags & CV_FRAME_EXTENDED) == 0 && matches(record, context)) {
            return observe(t, after, seen_at(t, i));
        }
    }
    need_bus(t);
    return observe(t, after, cv_now(t));
}

static bool is_nodes(const cv_record *record, const void *id)
{
    return record->frame.id == *(const uint32_t *)id && record->origin == CV_FROM_NODE &&
           (record->frame.flags & CV_FRAME_EXTENDED) == 0;
}

static bool is_masters(const cv_record *record, const void *id)
{
    return record->frame.id == *(const uint32_t *)id && record->origin == CV_FROM_MASTER;
}

cv_seen cv_next(cv_test *t, cv_seen after, uint32_t id, uint64_t timeout_ns)
{
    const cv_seen seen = cv_next_match(t, after, is_nodes, &id, timeout_ns);
    t->current->marks.id = id;
    return seen;
}

cv_seen cv_next_own(cv_test *t, cv_seen after, uint32_t id, uint64_t timeout_ns)
{
    return cv_next_match(t, after, is_masters, &id, timeout_ns);
}

cv_seen cv_expect_next(cv_test *t, cv_seen after, uint32_t id, uint64_t timeout_ns,
                       const char *what)
{
    const cv_seen seen = cv_next(t, after, id, timeout_ns);
    if (!seen.found || (seen.frame.flags & CV_FRAME_REMOTE) != 0) {
        cv_note_expectation(t, CV_EXPECTED_FRAME, timeout_ns, &after);
        cv_mismatch(t, cv_say(t, "no %s", what),
                    cv_say(t, "a data frame on %03Xh within %.0f ms", id, cv_to_ms(timeout_ns)),
                    seen.found ? "a remote frame" : "none", NULL);
    }
    return seen;
}

/* Whether the control has come by the end of the check is for the stages to see. */
static void await_control(cv_test *t, uint32_t id)
{
    cv_case *current = t->current;
    const cv_seen start = {.next_record = current->result->first_record};
    if (current->silent_id_count < CV_COUNT(current->silent_ids) && cv_count(t, start, id) == 0) {
        current->silent_ids[current->silent_id_count++] = id;
    }
}

void cv_expect_silence(cv_test *t, cv_seen after, uint32_t id, uint64_t duration_ns,
                       const char *what)
{
    const cv_seen seen = cv_next(t, after, id, duration_ns);
    if (seen.found) {
        cv_note_expectation(t, CV_EXPECTED_SILENCE, duration_ns, &after);
        cv_mismatch(t, cv_say(t, "unexpected %s", what),
                    cv_say(t, "no frame on %03Xh for %.0f ms", id, cv_to_ms(duration_ns)),
                    cv_say(t, "%s after %.3f ms", cv_frame_text(t, &seen.frame),
                           cv_to_ms(cv_between(after, seen).ns)),
                    NULL);
    }
    await_control(t, id);
}

const cv_record *cv_record_of(const cv_test *t, cv_seen seen)
{
    return &t->run->trace.records[seen.next_record - 1];
}

const cv_record *cv_records_since(const cv_test *t, cv_seen after, size_t *count)
{
    *count = t->run->trace.count - after.next_record;
    return t->run->trace.records + after.next_record;
}

size_t cv_count(const cv_test *t, cv_seen after, uint32_t id)
{
    size_t count = 0;
    for (size_t i = after.next_record; i < t->run->trace.count; i++) {
        count += is_nodes(&t->run->trace.records[i], &id);
    }
    return count;
}

void cv_produce(cv_test *t, cv_frame frame, uint64_t period_ns)
{
    admit(t, &frame);
    cv_link_produce(&t->link, &frame, period_ns, 0);
}

void cv_stop_producing(cv_test *t, uint32_t id)
{
    cv_link_stop_producing(&t->link, id);
}

static void load_with(cv_test *t, unsigned percent, uint32_t id)
{
    if (t->target->is_hardware && percent > 0) {
        cv_need_empty_bus(t);
    }
    t->clean_up->disturbed = true;
    cv_link_load(&t->link, percent, id);
}

void cv_load_bus(cv_test *t, unsigned percent)
{
    load_with(t, percent, CV_ID_TPDO1 + (uint32_t)cv_absent_node(t, 0));
}

void cv_load_bus_low_priority(cv_test *t, unsigned percent)
{
    load_with(t, percent, CV_ID_MASK - 1); /* reserved, so that no node listens there */
}

const char *cv_frame_text(cv_test *t, const cv_frame *frame)
{
    cv_text text = {0};
    cv_text_printf(&text, "%0*X#", (frame->flags & CV_FRAME_EXTENDED) != 0 ? 8 : 3, frame->id);
    if ((frame->flags & CV_FRAME_REMOTE) != 0) {
        cv_text_printf(&text, "R%u", frame->length);
    }
    for (uint8_t i = 0; (frame->flags & CV_FRAME_REMOTE) == 0 && i < frame->length; i++) {
        cv_text_printf(&text, "%02X", frame->data[i]);
    }
    return cv_keep(t, cv_text_take(&text));
}
