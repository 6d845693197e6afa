/* The SYNC consumer with its watchdog and window, and the producer. */
#include "coupler/stack/services.h"

enum {
    LONGEST_SHORT_PERIOD_US = 65535000,
    HIGHEST_OVERFLOW = 240
};

void cpl_sync_reset(cpl_stack *stack)
{
    stack->sync = (cpl_sync){.cob_id = stack->profile->sync_cob_id,
                             .watchdog_ns = CV_NEVER,
                             .window_ends_ns = CV_NEVER,
                             .produce_ns = CV_NEVER};
}

static bool produces(uint64_t cob_id)
{
    return (cob_id & CPL_COB_ID_BIT_30) != 0;
}

void cpl_sync_resume(cpl_stack *stack)
{
    cpl_sync *sync = &stack->sync;
    const bool runs = produces(sync->cob_id) && stack->state != CPL_STOPPED;
    sync->produce_ns = cpl_timer(stack, runs ? sync->period_us * CPL_US : 0);
    sync->counter = 0;
    cpl_withdraw(stack, CPL_FROM_SYNC);
}

void cpl_sync_disarm(cpl_stack *stack)
{
    stack->sync.watchdog_ns = CV_NEVER;
    stack->sync.window_ends_ns = CV_NEVER;
    stack->sync.window_closed = false;
}

static bool has_right_length(cpl_stack *stack, const cv_frame *frame)
{
    if (frame->length == (stack->sync.overflow != 0 ? 1 : 0)) {
        cpl_clear(stack, CPL_FAULT_SYNC_LENGTH);
        return true;
    }
    return !cpl_raise_optional(stack, CPL_FAULT_SYNC_LENGTH, frame->length);
}

void cpl_sync_receive(cpl_stack *stack, const cv_frame *frame)
{
    cpl_sync *sync = &stack->sync;
    if (!has_right_length(stack, frame)) {
        return;
    }
    cpl_clear(stack, CPL_FAULT_SYNC);
    if (stack->state != CPL_OPERATIONAL) {
        return;
    }
    const uint64_t period_ns = produces(sync->cob_id) ? 0 : sync->period_us * CPL_US;
    sync->watchdog_ns = cpl_timer(stack, period_ns * stack->profile->sync_watchdog_percent / 100);
    sync->window_ends_ns = cpl_timer(stack, sync->window_us * CPL_US);
    sync->window_closed = false;
    if (stack->profile->prepare_sync != NULL) {
        stack->sync.inputs_ready_ns = stack->now_ns + stack->profile->prepare_sync(stack);
    }
    /* The inputs are sampled before the outputs move. */
    cpl_tpdo_sync(stack, sync->overflow != 0 ? frame->data[0] : 0);
    cpl_rpdo_sync(stack);
    if (stack->profile->finish_sync != NULL) {
        stack->profile->finish_sync(stack);
    }
}

/* On a jammed bus, one SYNC that waits is enough. */
static void produce(cpl_stack *stack)
{
    cpl_sync *sync = &stack->sync;
    cv_frame frame = {.id = sync->cob_id & CPL_COB_ID_IDENTIFIER};
    if (cpl_is_sending(stack, CPL_FROM_SYNC)) {
        return;
    }
    if (sync->overflow != 0) {
        sync->counter = (uint8_t)(sync->counter % sync->overflow + 1);
        frame.data[frame.length++] = sync->counter;
    }
    cpl_send(stack, CPL_FROM_SYNC, &frame, 0);
}

static bool misses_sync(const cpl_stack *stack)
{
    for (size_t i = 0; i < 2 * CPL_MAX_PDOS; i++) {
        const cpl_pdo *pdo = &stack->pdos[i % 2][i / 2];
        if (cpl_pdo_is_active(stack, pdo) && pdo->transmission_type <= CPL_TYPE_LAST_CYCLIC) {
            return true;
        }
    }
    return !stack->profile->dialect.watches_sync_for_pdos;
}

void cpl_sync_advance(cpl_stack *stack)
{
    cpl_sync *sync = &stack->sync;
    if (cpl_is_due(stack, sync->watchdog_ns)) {
        sync->watchdog_ns = CV_NEVER;
        if (misses_sync(stack)) {
            cpl_raise(stack, CPL_FAULT_SYNC, 0);
        }
    }
    if (cpl_is_due(stack, sync->window_ends_ns)) {
        sync->window_ends_ns = CV_NEVER;
        sync->window_closed = true;
        cpl_tpdo_close_window(stack);
    }
    if (cpl_is_due(stack, sync->produce_ns)) {
        sync->produce_ns = cpl_next_period(stack, sync->produce_ns, sync->period_us * CPL_US);
        produce(stack);
    }
}

static cpl_abort write_cob_id(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    const uint32_t present = stack->sync.cob_id;
    const bool moves = ((present ^ value) & CPL_COB_ID_IDENTIFIER) != 0;
    if (!cpl_is_usable_cob_id((uint32_t)value) ||
        (produces(value) && (!stack->profile->sync_producer || (moves && produces(present))))) {
        return CPL_ABORT_VALUE;
    }
    cpl_store(stack, entry, value);
    if (produces(present) != produces(value)) {
        cpl_sync_disarm(stack);
        cpl_sync_resume(stack);
    }
    return CPL_OK;
}

static cpl_abort write_period(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_store(stack, entry, value);
    cpl_sync_disarm(stack);
    cpl_sync_resume(stack);
    if (value == 0) {
        cpl_clear(stack, CPL_FAULT_SYNC);
    }
    return CPL_OK;
}

static cpl_abort write_window(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_store(stack, entry, value);
    stack->sync.window_ends_ns = CV_NEVER;
    stack->sync.window_closed = false;
    return CPL_OK;
}

static cpl_abort write_overflow(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    if (value == 1 || value > HIGHEST_OVERFLOW) {
        return CPL_ABORT_VALUE;
    }
    if (stack->sync.period_us != 0) {
        return CPL_ABORT_STATE;
    }
    cpl_store(stack, entry, value);
    return CPL_OK;
}

const cpl_object cpl_sync_cob_id_object =
    CPL_VARIABLE(0x1005, "COB-ID SYNC", .type = CPL_UNSIGNED32, .access = CPL_RW,
                 .offset = offsetof(cpl_stack, sync.cob_id), .write = write_cob_id);

const cpl_object cpl_cycle_period_object =
    CPL_VARIABLE(0x1006, "Communication cycle period", .type = CPL_UNSIGNED32, .access = CPL_RW,
                 .offset = offsetof(cpl_stack, sync.period_us), .write = write_period);

const cpl_object cpl_limited_cycle_period_object =
    CPL_VARIABLE(0x1006, "Communication cycle period", .type = CPL_UNSIGNED32, .access = CPL_RW,
                 .high_limit = LONGEST_SHORT_PERIOD_US,
                 .offset = offsetof(cpl_stack, sync.period_us), .write = write_period);

const cpl_object cpl_sync_window_object =
    CPL_VARIABLE(0x1007, "Synchronous window length", .type = CPL_UNSIGNED32, .access = CPL_RW,
                 .offset = offsetof(cpl_stack, sync.window_us), .write = write_window);

const cpl_object cpl_sync_overflow_object = CPL_VARIABLE(
    0x1019, "Synchronous counter overflow value", .type = CPL_UNSIGNED8, .access = CPL_RW,
    .offset = offsetof(cpl_stack, sync.overflow), .write = write_overflow);
