/* The TIME consumer and producer. The clock runs on from the last time received. */
#include "coupler/stack/services.h"

#define CONSUMES 0x80000000U
#define PRODUCES CPL_COB_ID_BIT_30
#define DEFAULT_ID 0x100U
#define MILLISECONDS 0x0FFFFFFFU
#define DAY_MS UINT64_C(86400000)
#define PERIOD_NS (1000 * CPL_MS)

enum {
    TIME_BYTES = 6
};

void cpl_time_reset(cpl_stack *stack)
{
    stack->time =
        (cpl_time){.cob_id = DEFAULT_ID, .received_ns = stack->now_ns, .produce_ns = CV_NEVER};
}

void cpl_time_resume(cpl_stack *stack)
{
    stack->time.produce_ns = cpl_timer(stack, (stack->time.cob_id & PRODUCES) != 0 ? PERIOD_NS : 0);
}

bool cpl_time_receive(cpl_stack *stack, const cv_frame *frame)
{
    cpl_time *time = &stack->time;
    if ((time->cob_id & CONSUMES) == 0) {
        return false;
    }
    if (frame->length == TIME_BYTES) {
        time->milliseconds = (uint32_t)cpl_unpack(frame->data, 4) & MILLISECONDS;
        time->days = (uint16_t)cpl_unpack(&frame->data[4], 2);
        time->received_ns = stack->now_ns;
    }
    return true;
}

void cpl_time_advance(cpl_stack *stack)
{
    cpl_time *time = &stack->time;
    if (!cpl_is_due(stack, time->produce_ns)) {
        return;
    }
    time->produce_ns = cpl_next_period(stack, time->produce_ns, PERIOD_NS);
    if (stack->state != CPL_STOPPED) {
        const uint64_t now_ms = time->milliseconds + (stack->now_ns - time->received_ns) / CPL_MS;
        cv_frame frame = {.id = time->cob_id & CPL_COB_ID_IDENTIFIER, .length = TIME_BYTES};
        cpl_pack(frame.data, 4, now_ms % DAY_MS);
        cpl_pack(&frame.data[4], 2, time->days + now_ms / DAY_MS);
        cpl_withdraw(stack, CPL_FROM_TIME);
        cpl_send(stack, CPL_FROM_TIME, &frame, 0);
    }
}

static cpl_abort write_cob_id(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    const uint32_t present = stack->time.cob_id;
    const bool stays_in_use =
        (present & (CONSUMES | PRODUCES)) != 0 && (value & (CONSUMES | PRODUCES)) != 0;
    const bool moves = ((present ^ value) & CPL_COB_ID_IDENTIFIER) != 0;
    if (!cpl_is_usable_cob_id((uint32_t)value) || (moves && stays_in_use)) {
        return CPL_ABORT_VALUE;
    }
    cpl_store(stack, entry, value);
    if (((present ^ value) & PRODUCES) != 0) {
        cpl_withdraw(stack, CPL_FROM_TIME);
        cpl_time_resume(stack);
    }
    return CPL_OK;
}

const cpl_object cpl_time_cob_id_object =
    CPL_VARIABLE(0x1012, "COB-ID time stamp", .type = CPL_UNSIGNED32, .access = CPL_RW,
                 .offset = offsetof(cpl_stack, time.cob_id), .write = write_cob_id);
