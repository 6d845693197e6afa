/* Receiving PDOs, and watching that they come whole and in time. */
#include "coupler/stack/services.h"

/* The length fault lasts while the last frame of any RPDO was too short. */
static void forgive_length(cpl_stack *stack, cpl_pdo *pdo)
{
    if (!pdo->too_short) {
        return;
    }
    pdo->too_short = false;
    for (size_t i = 0; i < stack->profile->rpdo_count; i++) {
        if (stack->pdos[CPL_RECEIVE][i].too_short) {
            return;
        }
    }
    cpl_clear(stack, CPL_FAULT_RPDO_LENGTH);
}

void cpl_rpdo_restart(cpl_stack *stack, cpl_pdo *pdo)
{
    pdo->pending = false;
    pdo->timer_ns = CV_NEVER;
    if (stack->state == CPL_OPERATIONAL) {
        forgive_length(stack, pdo);
    }
}

static void apply(cpl_stack *stack, const cpl_pdo *pdo, const uint8_t *data)
{
    for (size_t i = 0; i < pdo->mapped_count; i++) {
        const size_t size = cpl_size_of(&pdo->mapped[i]);
        cpl_write(stack, &pdo->mapped[i], cpl_unpack(data, size));
        data += size;
    }
}

void cpl_rpdo_receive(cpl_stack *stack, cpl_pdo *pdo, const cv_frame *frame)
{
    if (frame->length < pdo->length) {
        pdo->too_short = true;
        cpl_raise(stack, CPL_FAULT_RPDO_LENGTH, (uint16_t)(frame->length | pdo->length << 8U));
        return;
    }
    forgive_length(stack, pdo);
    pdo->timer_ns = cpl_timer(stack, pdo->event_timer_ms * CPL_MS);
    if (pdo->transmission_type > CPL_TYPE_LAST_CYCLIC) {
        apply(stack, pdo, frame->data);
        return;
    }
    for (size_t i = 0; i < pdo->length; i++) {
        pdo->latched[i] = frame->data[i];
    }
    pdo->pending = true;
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
    for (size_t i = 0; i < stack->profile->rpdo_count; i++) {
        cpl_pdo *pdo = &stack->pdos[CPL_RECEIVE][i];
        if (cpl_is_due(stack, pdo->timer_ns)) {
            pdo->timer_ns = CV_NEVER;
            cpl_raise(stack, CPL_FAULT_RPDO_TIMEOUT, 0);
        }
    }
}
