/* The heartbeat producer and consumers. */
#include "coupler/stack/services.h"

#define HIGHEST_CONSUMER 0x007FFFFFU /* node 127, 65535 ms */
#define RESERVED_SHIFT 24U

void cpl_heartbeat_reset(cpl_stack *stack)
{
    stack->heartbeat = (cpl_heartbeat){.produce_ns = CV_NEVER};
    for (size_t i = 0; i < CPL_MAX_CONSUMERS; i++) {
        stack->heartbeat.overdue_ns[i] = CV_NEVER;
    }
}

void cpl_heartbeat_resume(cpl_stack *stack)
{
    stack->heartbeat.produce_ns = cpl_timer(stack, stack->heartbeat.producer_time_ms * CPL_MS);
}

/* 0 for an entry that is not in use. */
static uint32_t producer_of(uint32_t consumer)
{
    const uint32_t node_id = consumer >> 16U;
    return (uint16_t)consumer != 0 && node_id <= CPL_HIGHEST_NODE_ID ? node_id : 0;
}

/* The fault lasts while any producer is lost. */
static void watch(cpl_stack *stack, size_t consumer, uint64_t duration_ns)
{
    stack->heartbeat.overdue_ns[consumer] = cpl_timer(stack, duration_ns);
    stack->heartbeat.lost &= ~(1U << consumer);
    if (stack->heartbeat.lost == 0) {
        cpl_clear(stack, CPL_FAULT_HEARTBEAT);
    }
}

void cpl_heartbeat_receive(cpl_stack *stack, const cv_frame *frame)
{
    /* A boot-up frame is no heartbeat: its sender may not have been told to produce one yet. */
    if (frame->length != 1 || frame->data[0] == CPL_INITIALISING) {
        return;
    }
    for (size_t i = 0; i < CPL_MAX_CONSUMERS; i++) {
        const uint32_t consumer = stack->heartbeat.consumers[i];
        if (frame->id == CPL_ERROR_CONTROL_BASE + producer_of(consumer)) {
            watch(stack, i, (uint16_t)consumer * CPL_MS);
        }
    }
}

void cpl_heartbeat_advance(cpl_stack *stack)
{
    cpl_heartbeat *heartbeat = &stack->heartbeat;
    for (size_t i = 0; i < CPL_MAX_CONSUMERS; i++) {
        if (cpl_is_due(stack, heartbeat->overdue_ns[i])) {
            heartbeat->overdue_ns[i] = CV_NEVER;
            heartbeat->lost |= 1U << i;
            /* Each lost producer gets an EMCY of its own. */
            stack->emcy.faults &= ~CPL_FAULT_BIT(CPL_FAULT_HEARTBEAT);
            cpl_raise(stack, CPL_FAULT_HEARTBEAT, (uint16_t)i);
        }
    }
    if (cpl_is_due(stack, heartbeat->produce_ns)) {
        heartbeat->produce_ns =
            cpl_next_period(stack, heartbeat->produce_ns, heartbeat->producer_time_ms * CPL_MS);
        /* On a jammed bus, one heartbeat that waits is enough. */
        cpl_withdraw(stack, CPL_FROM_ERROR_CONTROL);
        cpl_nmt_send_state(stack);
    }
}

static cpl_abort write_consumer(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    const size_t consumer = entry->sub - 1U;
    const uint32_t producer = producer_of((uint32_t)value);
    if (value >> RESERVED_SHIFT != 0) {
        return CPL_ABORT_VALUE;
    }
    for (size_t i = 0; producer != 0 && i < CPL_MAX_CONSUMERS; i++) {
        if (i != consumer && producer_of(stack->heartbeat.consumers[i]) == producer) {
            return CPL_ABORT_INCOMPATIBLE;
        }
    }
    cpl_store(stack, entry, value);
    watch(stack, consumer, 0);
    return CPL_OK;
}

static cpl_abort write_producer(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    const bool was_off = stack->heartbeat.producer_time_ms == 0;
    cpl_store(stack, entry, value);
    cpl_heartbeat_resume(stack);
    if (was_off != (value == 0)) {
        cpl_guarding_reconfigure(stack);
    }
    return CPL_OK;
}

static size_t consumer_count(const cpl_stack *stack, const cpl_object *object)
{
    (void)stack;
    (void)object;
    return CPL_MAX_CONSUMERS;
}

const cpl_object cpl_consumer_heartbeats_object = {
    .index = 0x1016,
    .code = CPL_ARRAY,
    .name = "Consumer heartbeat time",
    .highest_sub = consumer_count,
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD,
               {"Consumer heartbeat time", CPL_UNSIGNED32, CPL_RW,
                .offset = offsetof(cpl_stack, heartbeat.consumers), .write = write_consumer}),
};

const cpl_object cpl_consumer_heartbeat_object = {
    .index = 0x1016,
    .code = CPL_ARRAY,
    .name = "Consumer heartbeat time",
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD,
               {"Consumer heartbeat time", CPL_UNSIGNED32, CPL_RW, .high_limit = HIGHEST_CONSUMER,
                .offset = offsetof(cpl_stack, heartbeat.consumers), .write = write_consumer}),
};

const cpl_object cpl_producer_heartbeat_object = CPL_VARIABLE(
    0x1017, "Producer heartbeat time", .type = CPL_UNSIGNED16, .access = CPL_RW,
    .offset = offsetof(cpl_stack, heartbeat.producer_time_ms), .write = write_producer);
