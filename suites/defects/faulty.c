#include "suites/defects/faulty.h"

#include "harness/base/memory.h"
#include "suites/defects/wrapping.h"

void cv_add_errand(cv_faulty *node, cv_errand_kind kind, const cv_frame *frame, uint64_t delay_ns)
{
    struct cv_wrapping *w = node->wrapping;
    w->errands = cv_grow(w->errands, &w->errand_capacity, w->errand_count + 1, sizeof(cv_errand));
    size_t at = w->errand_count++;
    for (; at > 0 && w->errands[at - 1].due_ns > node->now_ns + delay_ns; at--) {
        w->errands[at] = w->errands[at - 1];
    }
    w->errands[at] = (cv_errand){kind, node->now_ns + delay_ns, *frame};
}

void cv_faulty_emit(cv_faulty *node, const cv_frame *frame, uint64_t delay_ns)
{
    cv_add_errand(node, CV_ERRAND_TO_BUS, frame, delay_ns);
}

void cv_faulty_inject(cv_faulty *node, const cv_frame *frame, uint64_t delay_ns)
{
    cv_add_errand(node, CV_ERRAND_TO_NODE, frame, delay_ns);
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
    cv_add_errand(node, CV_ERRAND_POKE, &frame, 0);
}

void cv_faulty_start_timer(cv_faulty *node, uint64_t delay_ns)
{
    node->wrapping->alarm_ns = delay_ns == CV_NEVER ? CV_NEVER : node->now_ns + delay_ns;
}

uint32_t cv_faulty_written(const cv_faulty *node, cv_address address, uint32_t otherwise)
{
    const cv_shadowed *entry = cv_shadow_find(&node->wrapping->shadow, address);
    return entry != NULL ? entry->shown : otherwise;
}
