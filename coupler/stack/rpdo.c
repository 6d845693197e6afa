/* Receiving PDOs, and watching that they come whole and in time. */
#include "coupler/stack/services.h"

/* A fault lasts while any RPDO has it. */
static void forgive(cpl_stack *stack, cpl_pdo *pdo, cpl_fault fault)
{
    if ((pdo->faults & CPL_FAULT_BIT(fault)) == 0) {
        return;
    }
    pdo->faults &= ~CPL_FAULT_BIT(fault);
    for (size_t i = 0; i < stack->profile->rpdo_count; i++) {
        if ((stack->pdos[CPL_RECEIVE][i].faults & CPL_FAULT_BIT(fault)) != 0) {
            return;
        }
    }
    cpl_clear(stack, fault);
}

/* The next reception starts it. */
void cpl_rpdo_restart_timer(cpl_stack *stack, cpl_pdo *pdo)
{
    pdo->timer_ns = CV_NEVER;
    if (stack->state == CPL_OPERATIONAL) {
        forgive(stack, pdo, CPL_FAULT_RPDO_TIMEOUT);
    }
}

void cpl_rpdo_restart(cpl_stack *stack, cpl_pdo *pdo)
{
    pdo->pending = false;
    cpl_rpdo_restart_timer(stack, pdo);
    if (stack->state == CPL_OPERATIONAL) {
        forgive(stack, pdo, CPL_FAULT_RPDO_LENGTH);
        forgive(stack, pdo, CPL_FAULT_RPDO_EXCESS);
    }
}

static void apply(cpl_stack *stack, const cpl_pdo *pdo, const uint8_t *data)
{
    if (cpl_is_multiplexed(pdo)) {
        cpl_mpdo_consume(stack, pdo, data);
    }
    for (size_t i = 0; i < pdo->mapped_count; i++) {
        const size_t size = cpl_size_of(&pdo->mapped[i]);
        const bool is_dummy = pdo->mapped[i].object == NULL;
        if (!is_dummy) {
            cpl_write(stack, &pdo->mapped[i], cpl_unpack(data, size));
        }
        data += size;
    }
    cpl_tell_written(stack);
}

/* False for a frame that is too short to be used. */
static bool check_length(cpl_stack *stack, cpl_pdo *pdo, uint8_t length)
{
    const uint16_t detail = (uint16_t)(length | pdo->length << 8U);
    if (length < pdo->length) {
        pdo->faults |= CPL_FAULT_BIT(CPL_FAULT_RPDO_LENGTH);
        cpl_raise(stack, CPL_FAULT_RPDO_LENGTH, detail);
        return false;
    }
    forgive(stack, pdo, CPL_FAULT_RPDO_LENGTH);
    if (length == pdo->length) {
        forgive(stack, pdo, CPL_FAULT_RPDO_EXCESS);
    } else if (cpl_raise_optional(stack, CPL_FAULT_RPDO_EXCESS, detail)) {
        pdo->faults |= CPL_FAULT_BIT(CPL_FAULT_RPDO_EXCESS);
    }
    return true;
}

void cpl_rpdo_receive(cpl_stack *stack, cpl_pdo *pdo, const cv_frame *frame)
{
    if (!check_length(stack, pdo, frame->length)) {
        return;
    }
    forgive(stack, pdo, CPL_FAULT_RPDO_TIMEOUT);
    pdo->timer_ns = cpl_timer(stack, pdo->event_timer_ms * CPL_MS);
    if (pdo->transmission_type > CPL_TYPE_LAST_CYCLIC) {
        apply(stack, pdo, frame->data);
    } else if (!stack->sync.window_closed) {
        cpl_copy(pdo->latched, frame->data, pdo->length);
        pdo->pending = true;
    }
}

void cpl_rpdo_sync(cpl_stack *stack)
{
    for (size_t i = 0; i < stack->profile->rpdo_count; i++) {
        cpl_pdo *pdo = &stack->pdos[CPL_RECEIVE][i];
        if (pdo->pending) {
            pdo->pending = false;
            apply(stack, pdo, pdo->latched);
        }
    }
}

void cpl_rpdo_advance(cpl_stack *stack)
{
    if (stack->state != CPL_OPERATIONAL) {
        return; /* leaving it has stopped every PDO */
    }
    for (size_t i = 0; i < stack->profile->rpdo_count; i++) {
        cpl_pdo *pdo = &stack->pdos[CPL_RECEIVE][i];
        if (cpl_is_due(stack, pdo->timer_ns)) {
            pdo->timer_ns = CV_NEVER;
            pdo->faults |= CPL_FAULT_BIT(CPL_FAULT_RPDO_TIMEOUT);
            cpl_raise(stack, CPL_FAULT_RPDO_TIMEOUT, 0);
        }
    }
}
