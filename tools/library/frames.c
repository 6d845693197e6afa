/* The library's verbs for single frames, and for the user's comparisons of what they hold. */
#include <inttypes.h>

#include "harness/engine/stages.h"
#include "tools/library/handle.h"

typedef struct {
    covet_node *node;
    cv_frame frame;
    uint32_t id;
    uint64_t duration_ns;
} traffic;

static void send_frame(cv_test *t, void *context)
{
    const traffic *exchange = context;
    const cv_frame *frame = &exchange->frame;
    const bool extended = (frame->flags & CV_FRAME_EXTENDED) != 0;
    if (frame->id > (extended ? CV_ID_MASK_29 : CV_ID_MASK) || frame->length > sizeof frame->data ||
        (frame->flags & ~(CV_FRAME_EXTENDED | CV_FRAME_REMOTE)) != 0) {
        cv_fail(t, "no CAN frame has identifier %" PRIX32 "h, flags %02Xh and length %u", frame->id,
                frame->flags, frame->length);
    }
    cv_count_from(exchange->node, cv_send(t, *frame));
}

void(covet_send)(covet_node *node, cv_frame frame)
{
    cv_perform(node, send_frame, &(traffic){.node = node, .frame = frame});
}

static cv_seen start_of(cv_test *t, const traffic *exchange)
{
    if (exchange->id > CV_ID_MASK) {
        cv_fail(t, "covet expects only identifiers of 11 bits, and %" PRIX32 "h has more",
                exchange->id);
    }
    return cv_start_of(exchange->node, exchange->id);
}

static void expect_frame(cv_test *t, void *context)
{
    traffic *exchange = context;
    const cv_seen seen =
        cv_expect_next(t, start_of(t, exchange), exchange->id, exchange->duration_ns, "frame");
    cv_count_id_from(exchange->node, exchange->id, seen);
    exchange->frame = seen.frame;
}

cv_frame(covet_expect_frame)(covet_node *node, uint32_t id, uint32_t timeout_ms)
{
    traffic exchange = {.node = node, .id = id, .duration_ns = timeout_ms * CV_MS};
    cv_perform(node, expect_frame, &exchange);
    return exchange.frame;
}

static bool was_told_to_stop(const cv_test *t)
{
    size_t count = 0;
    const cv_record *records = cv_records_since(t, (cv_seen){0}, &count);
    while (count > 0 && records[count - 1].frame.id != CV_ID_NMT) {
        count--;
    }
    return count > 0 && records[count - 1].frame.data[0] == CV_NMT_STOP &&
           records[count - 1].frame.data[1] == cv_node_id(t);
}

/* The test goes on, so the node keeps its state. A stopped one has to leave it for the question. */
static void prove_alive(cv_test *t)
{
    if (!was_told_to_stop(t) && cv_answers(t)) {
        return;
    }
    cv_enter(t, CV_PRE_OPERATIONAL);
    if (!cv_answers(t)) {
        cv_mismatch(t, "the silence proves nothing", "an answer to an SDO request after it", "none",
                    NULL);
    }
    cv_nmt(t, CV_NMT_STOP);
    cv_settle(t);
}

static void expect_silence(cv_test *t, void *context)
{
    const traffic *exchange = context;
    cv_seen point = start_of(t, exchange);
    if (exchange->duration_ns == 0) {
        cv_fail(t, "a silence of 0 ms proves nothing");
    }
    cv_expect_silence(t, point, exchange->id, exchange->duration_ns, "frame");
    prove_alive(t);
    if (cv_boot_up_since(t, point).found) {
        cv_mismatch(t, "the silence proves nothing", "a node that keeps running", "a boot-up",
                    NULL);
    }
    if (cv_dropped_frames(t) > 0) {
        cv_skip(t, "inconclusive: the host has lost frames, so the silence proves nothing");
    }
    point.at_ns += exchange->duration_ns;
    cv_count_id_from(exchange->node, exchange->id, point);
    cv_count_id_from(exchange->node, cv_sdo_answer_id(t), cv_now(t));
}

void(covet_expect_silence)(covet_node *node, uint32_t id, uint32_t duration_ms)
{
    cv_perform(node, expect_silence,
               &(traffic){.node = node, .id = id, .duration_ns = duration_ms * CV_MS});
}

typedef struct {
    const char *what;
    uint64_t observed;
    uint64_t expected;
} comparison;

static const char *number_text(cv_test *t, uint64_t number)
{
    return cv_say(t, "%" PRId64 " (%02" PRIX64 "h)", (int64_t)number, number);
}

static void compare(cv_test *t, void *context)
{
    const comparison *compared = context;
    if (compared->observed != compared->expected) {
        cv_mismatch(t, cv_say(t, "wrong %s", compared->what), number_text(t, compared->expected),
                    number_text(t, compared->observed), NULL);
    }
}

void(covet_expect_equal)(covet_node *node, const char *what, uint64_t observed, uint64_t expected)
{
    cv_perform(node, compare, &(comparison){what, observed, expected});
}
