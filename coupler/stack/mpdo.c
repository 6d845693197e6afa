/* Multiplexed PDOs (CiA 301 4.2, 7.2.3), which carry one entry along with its address. */
#include "coupler/stack/pdo.h"

#define DESTINATION_MODE 0x80U /* in the first byte, above a node-ID */

enum {
    ALL_NODES = 0,
    DATA_AT = 4,
    DATA_BYTES = 4,
};

void cpl_mpdo_reset(cpl_stack *stack)
{
    stack->mpdo = (cpl_mpdo){0};
}

bool cpl_mpdo_is_active(const cpl_stack *stack, const cpl_pdo *pdo)
{
    return cpl_is_multiplexed(pdo) && stack->state == CPL_OPERATIONAL &&
           stack->pdos_start_ns == CV_NEVER && cpl_is_valid(pdo->cob_id);
}

static bool find_carried(const cpl_stack *stack, cpl_direction direction, uint16_t index,
                         uint8_t sub, cpl_entry *entry)
{
    return cpl_find(stack, index, sub, entry) == CPL_OK && cpl_is_mappable(entry, direction) &&
           cpl_size_of(entry) <= DATA_BYTES;
}

static bool has_other_source(const cpl_stack *stack, const cpl_pdo *pdo)
{
    for (size_t i = 0; i < cpl_tpdo_count(stack); i++) {
        const cpl_pdo *other = &stack->pdos[CPL_TRANSMIT][i];
        if (other != pdo && other->mapping_mode == CPL_SAM_MPDO) {
            return true;
        }
    }
    return false;
}

static bool can_produce(const cpl_stack *stack, const cpl_pdo *pdo, size_t mode)
{
    if (mode == CPL_SAM_MPDO) {
        return !has_other_source(stack, pdo); /* 7.2.3.2.2 allows a node one */
    }
    cpl_entry entry;
    return find_carried(stack, CPL_TRANSMIT, (uint16_t)(pdo->mapping[0] >> 16U),
                        (uint8_t)(pdo->mapping[0] >> 8U), &entry);
}

cpl_abort cpl_mpdo_activate(const cpl_stack *stack, cpl_direction direction, cpl_pdo *pdo,
                            size_t mode)
{
    if (direction == CPL_TRANSMIT && !can_produce(stack, pdo, mode)) {
        return CPL_ABORT_PDO_LENGTH; /* the code of 7.5.2.38 for a mapping that is not possible */
    }
    pdo->mapping_mode = (uint8_t)mode;
    pdo->mapped_count = 0;
    pdo->length = CPL_PDO_BYTES;
    return CPL_OK;
}

/* A block size of 0 stands for the first sub-index alone. */
static bool is_in_block(uint8_t sub, uint8_t first, uint8_t size)
{
    return sub == first || (sub > first && sub - first < size);
}

static bool deliver(cpl_stack *stack, uint16_t index, uint8_t sub, const uint8_t *data)
{
    cpl_entry entry;
    if (!find_carried(stack, CPL_RECEIVE, index, sub, &entry)) {
        return false;
    }
    cpl_write(stack, &entry, cpl_unpack(data, cpl_size_of(&entry)));
    return true;
}

static void dispatch(cpl_stack *stack, uint8_t producer, uint16_t index, uint8_t sub,
                     const uint8_t *data)
{
    for (size_t i = 0; i < CPL_MPDO_LIST_LENGTH; i++) {
        const uint64_t rule = stack->mpdo.dispatching_list[i];
        const uint8_t first = (uint8_t)(rule >> 8U);
        const int local_sub = (uint8_t)(rule >> 32U) + sub - first;
        if ((uint8_t)rule == producer && (uint16_t)(rule >> 16U) == index &&
            is_in_block(sub, first, (uint8_t)(rule >> 56U)) && local_sub <= UINT8_MAX) {
            deliver(stack, (uint16_t)(rule >> 40U), (uint8_t)local_sub, data);
        }
    }
}

void cpl_mpdo_consume(cpl_stack *stack, const cpl_pdo *pdo, const uint8_t *bytes)
{
    const uint8_t mode = (bytes[0] & DESTINATION_MODE) != 0 ? CPL_DAM_MPDO : CPL_SAM_MPDO;
    const uint8_t node_id = bytes[0] & CPL_HIGHEST_NODE_ID;
    const uint16_t index = (uint16_t)cpl_unpack(&bytes[1], 2);
    if (mode != pdo->mapping_mode) {
        return;
    }
    if (mode == CPL_SAM_MPDO) {
        if (node_id != ALL_NODES) {
            dispatch(stack, node_id, index, bytes[3], &bytes[DATA_AT]);
        }
    } else if (node_id == ALL_NODES || node_id == stack->node_id) {
        if (deliver(stack, index, bytes[3], &bytes[DATA_AT])) {
            cpl_clear(stack, CPL_FAULT_MPDO);
        } else {
            cpl_raise(stack, CPL_FAULT_MPDO, index);
        }
    }
}

static bool carries(const cpl_stack *stack, const cpl_pdo *pdo, uint16_t index, uint8_t sub)
{
    if (pdo->mapping_mode == CPL_DAM_MPDO) {
        return pdo->mapping[0] >> 8U == ((uint32_t)index << 8U | sub);
    }
    for (size_t i = 0; i < CPL_MPDO_LIST_LENGTH; i++) {
        const uint32_t scanned = stack->mpdo.scanner_list[i];
        if ((uint16_t)(scanned >> 8U) == index &&
            is_in_block(sub, (uint8_t)scanned, (uint8_t)(scanned >> 24U))) {
            return true;
        }
    }
    return false;
}

/* An entry that is waiting already keeps its place, and goes with the value that it has by then. */
static void note_event(cpl_stack *stack, cpl_mpdo_event event)
{
    cpl_mpdo *mpdo = &stack->mpdo;
    for (size_t i = 0; i < mpdo->event_count; i++) {
        const cpl_mpdo_event *waiting = &mpdo->events[i];
        if (waiting->tpdo == event.tpdo && waiting->index == event.index &&
            waiting->sub == event.sub) {
            return;
        }
    }
    if (mpdo->event_count == CPL_MAX_MPDO_EVENTS) {
        stack->transmitter.has_lost = true;
        return;
    }
    mpdo->events[mpdo->event_count++] = event;
    cpl_wake_at(stack, stack->now_ns);
}

void cpl_mpdo_value_changed(cpl_stack *stack, uint16_t index, uint8_t sub)
{
    for (size_t i = 0; i < cpl_tpdo_count(stack); i++) {
        const cpl_pdo *pdo = &stack->pdos[CPL_TRANSMIT][i];
        if (cpl_mpdo_is_active(stack, pdo) &&
            pdo->transmission_type >= CPL_TYPE_FIRST_EVENT_DRIVEN &&
            carries(stack, pdo, index, sub)) {
            note_event(stack, (cpl_mpdo_event){.index = index, .sub = sub, .tpdo = (uint8_t)i});
        }
    }
}

void cpl_mpdo_restart(cpl_stack *stack, const cpl_pdo *pdo)
{
    cpl_mpdo *mpdo = &stack->mpdo;
    size_t kept = 0;
    for (size_t i = 0; i < mpdo->event_count; i++) {
        if (&stack->pdos[CPL_TRANSMIT][mpdo->events[i].tpdo] != pdo) {
            mpdo->events[kept++] = mpdo->events[i];
        }
    }
    mpdo->event_count = kept;
}

/* False while the event has to wait. CiA 301 leaves a destination to the device: it is everyone. */
static bool produce(cpl_stack *stack, cpl_mpdo_event event)
{
    const cpl_pdo *pdo = &stack->pdos[CPL_TRANSMIT][event.tpdo];
    const size_t source = CPL_FROM_TPDO + (size_t)event.tpdo;
    cpl_entry entry;
    uint64_t value = 0;
    if (cpl_is_sending(stack, source) || !cpl_is_due(stack, pdo->inhibited_until_ns)) {
        return false;
    }
    if (!find_carried(stack, CPL_TRANSMIT, event.index, event.sub, &entry) ||
        cpl_read(stack, &entry, &value) != CPL_OK) {
        return true;
    }
    cv_frame frame = {.id = pdo->cob_id & CPL_COB_ID_IDENTIFIER, .length = CPL_PDO_BYTES};
    frame.data[0] = pdo->mapping_mode == CPL_SAM_MPDO ? stack->node_id : DESTINATION_MODE;
    cpl_pack(&frame.data[1], 2, event.index);
    frame.data[3] = event.sub;
    cpl_pack(&frame.data[DATA_AT], cpl_size_of(&entry), value);
    if (!cpl_send(stack, source, &frame, stack->profile->delays.frame_ns)) {
        return false;
    }
    if (stack->profile->was_read != NULL) {
        stack->profile->was_read(stack, &entry, true);
    }
    return true;
}

void cpl_mpdo_advance(cpl_stack *stack)
{
    cpl_mpdo *mpdo = &stack->mpdo;
    size_t kept = 0;
    for (size_t i = 0; i < mpdo->event_count; i++) {
        if (!produce(stack, mpdo->events[i])) {
            mpdo->events[kept++] = mpdo->events[i];
        }
    }
    mpdo->event_count = kept;
}

static size_t list_length(const cpl_stack *stack, const cpl_object *object)
{
    (void)stack;
    (void)object;
    return CPL_MPDO_LIST_LENGTH;
}

const cpl_object cpl_scanner_list_object = {
    .index = 0x1FA0,
    .code = CPL_ARRAY,
    .name = "Object scanner list",
    .highest_sub = list_length,
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD,
               {"Scan", CPL_UNSIGNED32, CPL_RW, .offset = offsetof(cpl_stack, mpdo.scanner_list)}),
};

const cpl_object cpl_dispatching_list_object = {
    .index = 0x1FD0,
    .code = CPL_ARRAY,
    .name = "Object dispatching list",
    .highest_sub = list_length,
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD, {"Dispatch", CPL_UNSIGNED64, CPL_RW,
                                       .offset = offsetof(cpl_stack, mpdo.dispatching_list)}),
};
