/* Faults: the EMCY frame, the error register, the history and the node's reaction. */
#include "coupler/stack/services.h"

enum {
    MOST_INHIBITED = 16 /* so that waiting EMCYs leave room in the queue */
};

void cpl_emcy_reset(cpl_stack *stack)
{
    stack->emcy = (cpl_emcy){.cob_id = CPL_EMCY_BASE + stack->node_id, .sent_ns = CV_NEVER};
    for (uint32_t i = 0; i < CPL_EMCY_CONSUMERS; i++) {
        stack->emcy.consumers[i] = CPL_COB_ID_INVALID | (CPL_EMCY_BASE + i + 1);
    }
}

uint64_t cpl_emcy_inhibited_until_ns(const cpl_stack *stack)
{
    const cpl_emcy *emcy = &stack->emcy;
    return emcy->sent_ns == CV_NEVER
               ? 0
               : emcy->sent_ns + emcy->inhibit_time_100us * CPL_INHIBIT_UNIT_NS;
}

static bool may_send(const cpl_stack *stack)
{
    return cpl_is_valid(stack->emcy.cob_id) && stack->state != CPL_STOPPED &&
           (stack->emcy.inhibit_time_100us == 0 ||
            cpl_count_waiting(stack, CPL_FROM_EMCY) < MOST_INHIBITED);
}

static cpl_emergency report(cpl_stack *stack, cpl_fault fault, uint16_t detail)
{
    cpl_emcy *emcy = &stack->emcy;
    cpl_emergency emergency = stack->profile->emergency(fault, emcy->faults, detail);
    if (stack->profile->amend_emergency != NULL) {
        stack->profile->amend_emergency(stack, &emergency);
    }
    emcy->error_register = emergency.error_register;
    if (may_send(stack)) {
        cv_frame frame = {.id = emcy->cob_id & CPL_COB_ID_IDENTIFIER, .length = 8};
        cpl_pack(frame.data, 2, emergency.code);
        frame.data[2] = emergency.error_register;
        for (size_t i = 0; i < sizeof emergency.manufacturer; i++) {
            frame.data[3 + i] = emergency.manufacturer[i];
        }
        cpl_send(stack, CPL_FROM_EMCY, &frame, stack->profile->delays.frame_ns);
    }
    return emergency;
}

static size_t history_length(const cpl_stack *stack, const cpl_object *object)
{
    (void)object;
    const size_t length = stack->profile->history_length;
    return length != 0 ? length : CPL_HISTORY_LENGTH;
}

static void remember(cpl_stack *stack, const cpl_emergency *emergency)
{
    cpl_emcy *emcy = &stack->emcy;
    emcy->history_count = (uint8_t)cpl_min(emcy->history_count + 1U, history_length(stack, NULL));
    for (size_t i = emcy->history_count - 1U; i > 0; i--) {
        emcy->history[i] = emcy->history[i - 1];
    }
    emcy->history[0] = (uint32_t)emergency->history_info << 16U | emergency->code;
}

void cpl_raise(cpl_stack *stack, cpl_fault fault, uint16_t detail)
{
    if (stack->profile->takes_fault != NULL && stack->profile->takes_fault(stack, fault)) {
        return;
    }
    if ((stack->emcy.faults & CPL_FAULT_BIT(fault)) == 0) {
        stack->emcy.faults |= CPL_FAULT_BIT(fault);
        const cpl_emergency emergency = report(stack, fault, detail);
        remember(stack, &emergency);
    }
    if ((stack->profile->fatal_faults & CPL_FAULT_BIT(fault)) != 0) {
        if (stack->emcy.error_behaviour == CPL_ON_ERROR_STOP) {
            cpl_nmt_enter(stack, CPL_STOPPED);
        } else if (stack->emcy.error_behaviour == CPL_ON_ERROR_PRE_OPERATIONAL &&
                   stack->state == CPL_OPERATIONAL) {
            cpl_nmt_enter(stack, CPL_PRE_OPERATIONAL);
        }
        stack->profile->fail_safe(stack);
    }
}

bool cpl_raise_optional(cpl_stack *stack, cpl_fault fault, uint16_t detail)
{
    const bool wanted = (stack->profile->optional_faults & CPL_FAULT_BIT(fault)) != 0;
    if (wanted) {
        cpl_raise(stack, fault, detail);
    }
    return wanted;
}

void cpl_clear(cpl_stack *stack, cpl_fault fault)
{
    if ((stack->emcy.faults & CPL_FAULT_BIT(fault)) != 0) {
        stack->emcy.faults &= ~CPL_FAULT_BIT(fault);
        report(stack, fault, 0);
    }
}

void cpl_announce(cpl_stack *stack, cpl_fault fault, bool has_come, uint16_t detail)
{
    if (has_come) {
        cpl_raise(stack, fault, detail);
        stack->emcy.faults &= ~CPL_FAULT_BIT(fault);
    } else {
        report(stack, fault, detail);
    }
}

static cpl_abort write_history_count(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    if (value != 0) {
        return CPL_ABORT_VALUE;
    }
    cpl_store(stack, entry, 0);
    return CPL_OK;
}

static cpl_abort read_history(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    if (entry->sub > stack->emcy.history_count) {
        return stack->profile->unused_history_abort;
    }
    *value = stack->emcy.history[entry->sub - 1];
    return CPL_OK;
}

static bool may_replace(uint32_t present, uint64_t wanted)
{
    const bool sets_reserved_bit = (wanted & CPL_COB_ID_BIT_30) != 0;
    return !sets_reserved_bit && cpl_may_replace_cob_id(present, (uint32_t)wanted);
}

static cpl_abort write_consumer(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    if (!may_replace(stack->emcy.consumers[entry->sub - 1], value)) {
        return CPL_ABORT_VALUE;
    }
    cpl_store(stack, entry, value);
    return CPL_OK;
}

static size_t consumer_count(const cpl_stack *stack, const cpl_object *object)
{
    (void)stack;
    (void)object;
    return CPL_EMCY_CONSUMERS;
}

static cpl_abort write_cob_id(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    if (!may_replace(stack->emcy.cob_id, value)) {
        return CPL_ABORT_VALUE;
    }
    cpl_store(stack, entry, value);
    if (!cpl_is_valid(stack->emcy.cob_id)) {
        cpl_withdraw(stack, CPL_FROM_EMCY);
    }
    return CPL_OK;
}

static cpl_abort write_inhibit_time(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_store(stack, entry, value);
    cpl_wake_at(stack, stack->now_ns);
    return CPL_OK;
}

static cpl_abort write_behaviour(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    if (value > CPL_ON_ERROR_STOP) {
        return CPL_ABORT_VALUE;
    }
    cpl_store(stack, entry, value);
    return CPL_OK;
}

const cpl_object cpl_emcy_inhibit_time_object = CPL_VARIABLE(
    0x1015, "Inhibit time EMCY", .type = CPL_UNSIGNED16, .access = CPL_RW,
    .offset = offsetof(cpl_stack, emcy.inhibit_time_100us), .write = write_inhibit_time);

const cpl_object cpl_emcy_consumers_object = {
    .index = 0x1028,
    .code = CPL_ARRAY,
    .name = "Emergency consumer",
    .highest_sub = consumer_count,
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD,
               {"Emergency consumer", CPL_UNSIGNED32, CPL_RW,
                .offset = offsetof(cpl_stack, emcy.consumers), .write = write_consumer}),
};

const cpl_object cpl_error_behaviour_object = {
    .index = 0x1029,
    .code = CPL_ARRAY,
    .name = "Error behaviour",
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD,
               {"Communication error", CPL_UNSIGNED8, CPL_RW,
                .offset = offsetof(cpl_stack, emcy.error_behaviour), .write = write_behaviour}),
};

const cpl_object cpl_error_register_object =
    CPL_VARIABLE(0x1001, "Error register", .type = CPL_UNSIGNED8, .access = CPL_RO,
                 .offset = offsetof(cpl_stack, emcy.error_register));

const cpl_object cpl_error_history_object = {
    .index = 0x1003,
    .code = CPL_ARRAY,
    .name = "Pre-defined error field",
    .highest_sub = history_length,
    CPL_FIELDS({"Number of errors", CPL_UNSIGNED8, CPL_RW, CPL_VOLATILE,
                .offset = offsetof(cpl_stack, emcy.history_count), .write = write_history_count},
               {"Standard error field", CPL_UNSIGNED32, CPL_RO, CPL_LIVE, .read = read_history}),
};

const cpl_object cpl_emcy_cob_id_object = CPL_VARIABLE(
    0x1014, "COB-ID EMCY", .type = CPL_UNSIGNED32, .access = CPL_RW, .flags = CPL_PLUS_NODE_ID,
    .offset = offsetof(cpl_stack, emcy.cob_id), .write = write_cob_id);
