/* The heartbeat producer and consumer. */
#include "coupler/stack/services.h"

#define HIGHEST_CONSUMER 0x007FFFFFU /* node 127, 65535 ms */

void cpl_heartbeat_reset(cpl_stack *stack)
{
    stack->heartbeat = (cpl_heartbeat){.produce_ns = CV_NEVER, .overdue_ns = CV_NEVER};
}

void cpl_heartbeat_resume(cpl_stack *stack)
{
    stack->heartbeat.produce_ns = cpl_timer(stack, stack->heartbeat.producer_time_ms * CPL_MS);
}

void cpl_heartbeat_receive(cpl_stack *stack, const cv_frame *frame)
{
    cpl_heartbeat *heartbeat = &stack->heartbeat;
    const uint32_t producer = heartbeat->consumer >> 16U;
    /* A boot-up frame is no heartbeat: its sender may not have been told to produce one yet. */
    if (frame->id == CPL_ERROR_CONTROL_BASE + producer && frame->length == 1 &&
        frame->data[0] != CPL_INITIALISING) {
        heartbeat->overdue_ns = cpl_timer(stack, (uint16_t)heartbeat->consumer * CPL_MS);
        cpl_clear(stack, CPL_FAULT_HEARTBEAT);
    }
}

void cpl_heartbeat_advance(cpl_stack *stack)
{
    cpl_heartbeat *heartbeat = &stack->heartbeat;
    if (cpl_is_due(stack, heartbeat->overdue_ns)) {
        heartbeat->overdue_ns = CV_NEVER;
        cpl_raise(stack, CPL_FAULT_HEARTBEAT, 0);
    }
    if (cpl_is_due(stack, heartbeat->produce_ns)) {
        heartbeat->produce_ns =
            cpl_next_period(stack, heartbeat->produce_ns, heartbeat->producer_time_ms * CPL_MS);
        /* On a jammed bus, one heartbeat that waits is enough. */
        cpl_withdraw(stack, CPL_FROM_ERROR_CONTROL);
        cpl_nmt_send_state(stack, 0, 0);
    }
}

static cpl_abort write_consumer(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_store(stack, entry, value);
    stack->heartbeat.overdue_ns = CV_NEVER;
    cpl_clear(stack, CPL_FAULT_HEARTBEAT);
    return CPL_OK;
}

static cpl_abort write_producer(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_store(stack, entry, value);
    cpl_heartbeat_resume(stack);
    cpl_guarding_reconfigure(stack);
    return CPL_OK;
}

const cpl_object cpl_consumer_heartbeat_object = {
    .index = 0x1016,
    .code = CPL_ARRAY,
    .name = "Consumer heartbeat time",
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD,
               {"Consumer heartbeat time", CPL_UNSIGNED32, CPL_RW, .high_limit = HIGHEST_CONSUMER,
                .offset = offsetof(cpl_stack, heartbeat.consumer), .write = write_consumer}),
};

const cpl_object cpl_producer_heartbeat_object = CPL_VARIABLE(
    0x1017, "Producer heartbeat time", .type = CPL_UNSIGNED16, .access = CPL_RW,
    .offset = offsetof(cpl_stack, heartbeat.producer_time_ms), .write = write_producer);
