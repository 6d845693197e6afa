/*
 * The controller gets one frame at a time. The others wait here, where the lowest identifier goes
 * first and a change of state can still withdraw them.
 */
#include "coupler/stack/services.h"

#define RETRY_NS CPL_MS

bool cpl_send(cpl_stack *stack, size_t source, const cv_frame *frame, uint64_t delay_ns)
{
    cpl_transmitter *transmitter = &stack->transmitter;
    if (transmitter->queued == CPL_QUEUE_LENGTH) {
        transmitter->has_lost = true;
        return false;
    }
    transmitter->queue[transmitter->queued++] = (cpl_outgoing){
        .frame = *frame,
        .ready_ns = cpl_wake_at(stack, stack->now_ns + delay_ns),
        .source = source,
    };
    return true;
}

size_t cpl_count_waiting(const cpl_stack *stack, size_t source)
{
    size_t count = 0;
    for (size_t i = 0; i < stack->transmitter.queued; i++) {
        count += stack->transmitter.queue[i].source == source ? 1 : 0;
    }
    return count;
}

bool cpl_is_sending(const cpl_stack *stack, size_t source)
{
    const cpl_transmitter *transmitter = &stack->transmitter;
    return (transmitter->busy && transmitter->busy_source == source) ||
           cpl_count_waiting(stack, source) > 0;
}

static void remove_at(cpl_transmitter *transmitter, size_t position)
{
    transmitter->queued--;
    for (size_t i = position; i < transmitter->queued; i++) {
        transmitter->queue[i] = transmitter->queue[i + 1];
    }
}

void cpl_withdraw(cpl_stack *stack, size_t source)
{
    cpl_transmitter *transmitter = &stack->transmitter;
    for (size_t i = transmitter->queued; i-- > 0;) {
        if (transmitter->queue[i].source == source) {
            remove_at(transmitter, i);
        }
    }
}

void cpl_transmitter_sent(cpl_stack *stack, const cv_frame *frame)
{
    cpl_transmitter *transmitter = &stack->transmitter;
    const size_t source = transmitter->busy ? transmitter->busy_source : CPL_FROM_BOOT_UP;
    transmitter->busy = false;
    cpl_wake_at(stack, stack->now_ns);
    if (source >= CPL_FROM_TPDO) {
        cpl_tpdo_sent(stack, &stack->pdos[CPL_TRANSMIT][source - CPL_FROM_TPDO]);
    } else if (source == CPL_FROM_EMCY) {
        stack->emcy.sent_ns = stack->now_ns;
    } else if (source == CPL_FROM_SYNC && stack->state == CPL_OPERATIONAL) {
        cpl_sync_receive(stack, frame);
    }
}

static bool is_ready(cpl_stack *stack, const cpl_outgoing *outgoing)
{
    return cpl_is_due(stack, outgoing->ready_ns) &&
           cpl_is_due(stack, stack->transmitter.muted_until_ns) &&
           (outgoing->source != CPL_FROM_EMCY ||
            cpl_is_due(stack, cpl_emcy_inhibited_until_ns(stack)));
}

/* What the node sends of its own accord does not overtake the boot-up frame. */
static bool precedes(const cpl_outgoing *younger, const cpl_outgoing *older)
{
    const bool waits = older->source == CPL_FROM_BOOT_UP && younger->source != CPL_FROM_SDO;
    return !waits && younger->frame.id < older->frame.id;
}

void cpl_transmitter_advance(cpl_stack *stack)
{
    cpl_transmitter *transmitter = &stack->transmitter;
    const cpl_outgoing *first = NULL;
    for (size_t i = 0; !transmitter->busy && i < transmitter->queued; i++) {
        const cpl_outgoing *next = &transmitter->queue[i];
        if (is_ready(stack, next) && (first == NULL || precedes(next, first))) {
            first = next;
        }
    }
    if (first == NULL) {
        return;
    }
    if (!stack->host->send(stack->host->context, &first->frame)) {
        cpl_wake_at(stack, stack->now_ns + RETRY_NS);
        return;
    }
    transmitter->busy = true;
    transmitter->busy_source = first->source;
    remove_at(transmitter, (size_t)(first - transmitter->queue));
}
