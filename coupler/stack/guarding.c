/* Node guarding and life guarding. Both are off while the node produces a heartbeat. */
#include "coupler/stack/services.h"

#define TOGGLE 0x80U

void cpl_guarding_reset(cpl_stack *stack)
{
    stack->guarding = (cpl_guarding){.life_ends_ns = CV_NEVER};
}

static bool is_on(const cpl_stack *stack)
{
    return stack->heartbeat.producer_time_ms == 0;
}

static uint64_t life_time_ns(const cpl_stack *stack)
{
    const cpl_guarding *guarding = &stack->guarding;
    return is_on(stack) ? guarding->guard_time_ms * CPL_MS * guarding->life_time_factor : 0;
}

void cpl_guarding_reconfigure(cpl_stack *stack)
{
    if (stack->guarding.life_ends_ns != CV_NEVER) {
        stack->guarding.life_ends_ns = cpl_timer(stack, life_time_ns(stack));
    }
    if (life_time_ns(stack) == 0) {
        cpl_clear(stack, CPL_FAULT_LIFE_GUARDING);
    }
}

void cpl_guarding_receive(cpl_stack *stack)
{
    cpl_guarding *guarding = &stack->guarding;
    if (!is_on(stack)) {
        return;
    }
    if (cpl_nmt_send_state(stack, guarding->toggle, stack->profile->delays.frame_ns)) {
        guarding->toggle ^= TOGGLE;
    }
    guarding->life_ends_ns = cpl_timer(stack, life_time_ns(stack));
    cpl_clear(stack, CPL_FAULT_LIFE_GUARDING);
}

void cpl_guarding_advance(cpl_stack *stack)
{
    if (cpl_is_due(stack, stack->guarding.life_ends_ns)) {
        stack->guarding.life_ends_ns = CV_NEVER;
        cpl_raise(stack, CPL_FAULT_LIFE_GUARDING, 0);
    }
}

static cpl_abort write_parameter(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_store(stack, entry, value);
    cpl_guarding_reconfigure(stack);
    return CPL_OK;
}

static cpl_abort read_cob_id(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    (void)entry;
    *value = CPL_ERROR_CONTROL_BASE + stack->node_id;
    return CPL_OK;
}

const cpl_object cpl_guard_time_object =
    CPL_VARIABLE(0x100C, "Guard time", .type = CPL_UNSIGNED16, .access = CPL_RW,
                 .offset = offsetof(cpl_stack, guarding.guard_time_ms), .write = write_parameter);

const cpl_object cpl_life_time_factor_object = CPL_VARIABLE(
    0x100D, "Life time factor", .type = CPL_UNSIGNED8, .access = CPL_RW,
    .offset = offsetof(cpl_stack, guarding.life_time_factor), .write = write_parameter);

const cpl_object cpl_guarding_cob_id_object =
    CPL_VARIABLE(0x100E, "COB-ID guarding", .type = CPL_UNSIGNED32, .access = CPL_RO,
                 .flags = CPL_PLUS_NODE_ID, .read = read_cob_id);
