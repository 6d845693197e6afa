#include "suites/defects/faulty.h"

#include "harness/base/memory.h"
#include "suites/defects/wrapping.h"

void cv_schedule(cv_faulty *node, cv_pending_kind kind, const cv_frame *frame, uint64_t delay_ns)
{
    struct cv_wrapping *w = node->wrapping;
    w->pending =
        cv_grow(w->pending, &w->pending_capacity, w->pending_count + 1, sizeof(cv_pending));
    size_t at = w->pending_count++;
    for (; at > 0 && w->pending[at - 1].due_ns > node->now_ns + delay_ns; at--) {
        w->pending[at] = w->pending[at - 1];
    }
    w->pending[at] = (cv_pending){kind, node->now_ns + delay_ns, *frame};
}

void cv_faulty_emit(cv_faulty *node, const cv_frame *frame, uint64_t delay_ns)
{
    cv_schedule(node, CV_PENDING_TO_BUS, frame, delay_ns);
}

void cv_faulty_inject(cv_faulty *node, const cv_frame *frame, uint64_t delay_ns)
{
    cv_schedule(node, CV_PENDING_TO_NODE, frame, delay_ns);
}

void cv_faulty_command(cv_faulty *node, uint8_t command, uint64_t delay_ns)
{
    const cv_frame frame = {.id = CV_ID_NMT, .length = 2, .data = {command, node->node_id}};
    cv_faulty_inject(node, &frame, delay_ns);
}

void cv_faulty_poke(cv_faulty *node, cv_address address, uint32_t value, size_t size)
{
    const uint8_t command =
        (uint8_t)(CV_SDO_DOWNLOAD | CV_SDO_EXPEDITED | CV_SDO_SIZED | (4 - size) << 2);
    const cv_frame frame =
        cv_sdo_frame(CV_ID_SDO_REQUEST + (uint32_t)node->node_id, command, address, value);
    cv_schedule(node, CV_PENDING_POKE, &frame, 0);
}

void cv_faulty_start_timer(cv_faulty *node, uint64_t delay_ns)
{
    node->wrapping->timer_ns = delay_ns == CV_NEVER ? CV_NEVER : node->now_ns + delay_ns;
}

uint32_t cv_faulty_written(const cv_faulty *node, cv_address address, uint32_t otherwise)
{
    const cv_shadowed *entry = cv_shadow_find(&node->wrapping->shadow, address);
    return entry != NULL ? entry->shown : otherwise;
}

bool cv_lose_store(cv_faulty *node)
{
    (void)node;
    return false;
}
