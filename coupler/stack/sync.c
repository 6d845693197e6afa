/* The SYNC consumer and its watchdog. */
#include "coupler/stack/services.h"

void cpl_sync_reset(cpl_stack *stack)
{
    stack->sync = (cpl_sync){.cob_id = stack->profile->sync_cob_id, .watchdog_ns = CV_NEVER};
}

void cpl_sync_disarm(cpl_stack *stack)
{
    stack->sync.watchdog_ns = CV_NEVER;
}

void cpl_sync_receive(cpl_stack *stack)
{
    cpl_clear(stack, CPL_FAULT_SYNC);
    if (stack->state != CPL_OPERATIONAL) {
        return;
    }
    const uint64_t period_ns = stack->sync.period_us * CPL_US;
    stack->sync.watchdog_ns =
        cpl_timer(stack, period_ns * stack->profile->sync_watchdog_percent / 100);
    /* The inputs are sampled before the outputs move. */
    cpl_tpdo_sync(stack);
    cpl_rpdo_sync(stack);
}

void cpl_sync_advance(cpl_stack *stack)
{
    if (cpl_is_due(stack, stack->sync.watchdog_ns)) {
        cpl_sync_disarm(stack);
        cpl_raise(stack, CPL_FAULT_SYNC, 0);
    }
}

static cpl_abort write_cob_id(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    const bool asks_to_produce = (value & CPL_COB_ID_BIT_30) != 0;
    if (asks_to_produce || !cpl_is_usable_cob_id((uint32_t)value)) {
        return CPL_ABORT_VALUE;
    }
    cpl_store(stack, entry, value);
    return CPL_OK;
}

static cpl_abort write_period(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_store(stack, entry, value);
    cpl_sync_disarm(stack);
    if (value == 0) {
        cpl_clear(stack, CPL_FAULT_SYNC);
    }
    return CPL_OK;
}

const cpl_object cpl_sync_cob_id_object =
    CPL_VARIABLE(0x1005, "COB-ID SYNC", .type = CPL_UNSIGNED32, .access = CPL_RW,
                 .offset = offsetof(cpl_stack, sync.cob_id), .write = write_cob_id);

const cpl_object cpl_cycle_period_object =
    CPL_VARIABLE(0x1006, "Communication cycle period", .type = CPL_UNSIGNED32, .access = CPL_RW,
                 .offset = offsetof(cpl_stack, sync.period_us), .write = write_period);
