/* Sending PDOs: on events, on SYNC and on request. */
#include "coupler/stack/services.h"

static size_t source_of(const cpl_stack *stack, const cpl_pdo *pdo)
{
    return CPL_FROM_TPDO + (size_t)(pdo - stack->pdos[CPL_TRANSMIT]);
}

static bool is_event_driven(const cpl_pdo *pdo)
{
    return pdo->transmission_type >= CPL_TYPE_FIRST_EVENT_DRIVEN;
}

static bool is_only(const cpl_stack *stack, const cpl_pdo *pdo, uint8_t type)
{
    return stack->profile->dialect.types_split_triggers && pdo->transmission_type == type;
}

static bool takes_events(const cpl_stack *stack, const cpl_pdo *pdo)
{
    return cpl_pdo_is_active(stack, pdo) && !is_only(stack, pdo, CPL_TYPE_FIRST_EVENT_DRIVEN);
}

static void read_mapped(const cpl_stack *stack, const cpl_pdo *pdo, uint8_t *data)
{
    for (size_t i = 0; i < pdo->mapped_count; i++) {
        const size_t size = cpl_size_of(&pdo->mapped[i]);
        uint64_t value = 0;
        cpl_read(stack, &pdo->mapped[i], &value);
        cpl_pack(data, size, value);
        data += size;
    }
}

static void sample(const cpl_stack *stack, cpl_pdo *pdo)
{
    read_mapped(stack, pdo, pdo->latched);
}

static bool transmit(cpl_stack *stack, cpl_pdo *pdo)
{
    if (pdo->transmission_type != CPL_TYPE_SYNCHRONOUS_RTR) {
        sample(stack, pdo);
    }
    cv_frame frame = {.id = pdo->cob_id & CPL_COB_ID_IDENTIFIER, .length = pdo->length};
    for (size_t i = 0; i < pdo->length; i++) {
        frame.data[i] = pdo->latched[i];
    }
    const uint64_t ready_ns = stack->sync.inputs_ready_ns;
    const uint64_t wait_ns = ready_ns > stack->now_ns ? ready_ns - stack->now_ns : 0;
    if (!cpl_send(stack, source_of(stack, pdo), &frame,
                  wait_ns + stack->profile->delays.frame_ns)) {
        return false;
    }
    for (size_t i = 0; stack->profile->was_read != NULL && i < pdo->mapped_count; i++) {
        stack->profile->was_read(stack, &pdo->mapped[i], true);
    }
    return true;
}

static void note_event(cpl_stack *stack, cpl_pdo *pdo)
{
    pdo->pending = true;
    cpl_wake_at(stack, stack->now_ns);
}

void cpl_tpdo_restart_timer(cpl_stack *stack, cpl_pdo *pdo)
{
    const bool runs = cpl_pdo_is_active(stack, pdo) && is_event_driven(pdo) &&
                      !is_only(stack, pdo, CPL_TYPE_PROFILE_EVENT);
    pdo->timer_ns = cpl_timer(stack, runs ? pdo->event_timer_ms * CPL_MS : 0);
}

void cpl_tpdo_restart(cpl_stack *stack, cpl_pdo *pdo)
{
    cpl_withdraw(stack, source_of(stack, pdo));
    pdo->pending = false;
    cpl_mpdo_restart(stack, pdo);
    pdo->syncs = 0;
    pdo->started = false;
    sample(stack, pdo);
    cpl_tpdo_restart_timer(stack, pdo);
}

/* Entering Operational is an event for every PDO that can have events. */
void cpl_tpdo_announce(cpl_stack *stack, cpl_pdo *pdo)
{
    for (size_t i = 0; takes_events(stack, pdo) && i < pdo->mapped_count; i++) {
        if ((stack->profile->dialect.start_sends_all &&
             pdo->transmission_type == CPL_TYPE_PROFILE_EVENT) ||
            stack->profile->raises_events(stack, pdo->mapped[i].index)) {
            note_event(stack, pdo);
        }
    }
}

void cpl_value_changed(cpl_stack *stack, uint16_t index, uint8_t sub)
{
    if (!stack->profile->raises_events(stack, index)) {
        return;
    }
    cpl_mpdo_value_changed(stack, index, sub);
    for (size_t number = 0; number < stack->profile->tpdo_count; number++) {
        cpl_pdo *pdo = &stack->pdos[CPL_TRANSMIT][number];
        for (size_t i = 0; takes_events(stack, pdo) && i < pdo->mapped_count; i++) {
            if (pdo->mapped[i].index == index && pdo->mapped[i].sub == sub) {
                note_event(stack, pdo);
            }
        }
    }
}

void cpl_look_for_changes(cpl_stack *stack)
{
    for (size_t i = 0; i < stack->profile->tpdo_count; i++) {
        cpl_pdo *pdo = &stack->pdos[CPL_TRANSMIT][i];
        if (pdo->pending || !takes_events(stack, pdo)) {
            continue;
        }
        uint8_t data[CPL_PDO_BYTES] = {0};
        read_mapped(stack, pdo, data);
        if (cpl_unpack(data, pdo->length) != cpl_unpack(pdo->latched, pdo->length)) {
            note_event(stack, pdo);
        }
    }
}

void cpl_tpdo_request(cpl_stack *stack, cpl_pdo *pdo)
{
    if ((pdo->cob_id & CPL_COB_ID_BIT_30) != 0) {
        return;
    }
    if (is_event_driven(pdo) && pdo->inhibit_time_100us > 0) {
        note_event(stack, pdo);
    } else {
        transmit(stack, pdo);
    }
}

/* Counting from the end of the frame keeps the gap on the wire, however long the frame waited. */
void cpl_tpdo_sent(cpl_stack *stack, cpl_pdo *pdo)
{
    pdo->inhibited_until_ns = stack->now_ns + pdo->inhibit_time_100us * CPL_INHIBIT_UNIT_NS;
}

static bool is_due_at_sync(cpl_pdo *pdo, uint8_t counter)
{
    if (pdo->transmission_type == CPL_TYPE_ACYCLIC) {
        return pdo->pending;
    }
    if (pdo->sync_start != 0 && counter != 0 && !pdo->started) {
        pdo->started = counter == pdo->sync_start;
        return pdo->started;
    }
    pdo->syncs = (uint8_t)((pdo->syncs + 1) % pdo->transmission_type);
    return pdo->syncs == 0;
}

void cpl_tpdo_sync(cpl_stack *stack, uint8_t counter)
{
    for (size_t i = 0; i < stack->profile->tpdo_count; i++) {
        cpl_pdo *pdo = &stack->pdos[CPL_TRANSMIT][i];
        if (!cpl_pdo_is_active(stack, pdo)) {
            continue;
        }
        if (pdo->transmission_type == CPL_TYPE_SYNCHRONOUS_RTR) {
            sample(stack, pdo);
        } else if (pdo->transmission_type <= CPL_TYPE_LAST_CYCLIC && is_due_at_sync(pdo, counter) &&
                   !cpl_is_sending(stack, source_of(stack, pdo)) && transmit(stack, pdo)) {
            pdo->pending = false;
        }
    }
}

/* An acyclic PDO keeps its event for the next SYNC. */
void cpl_tpdo_close_window(cpl_stack *stack)
{
    for (size_t i = 0; i < stack->profile->tpdo_count; i++) {
        cpl_pdo *pdo = &stack->pdos[CPL_TRANSMIT][i];
        if (pdo->transmission_type <= CPL_TYPE_LAST_CYCLIC &&
            cpl_count_waiting(stack, source_of(stack, pdo)) > 0) {
            cpl_withdraw(stack, source_of(stack, pdo));
            pdo->pending = true;
        }
    }
}

static void advance_event_driven(cpl_stack *stack, cpl_pdo *pdo)
{
    const bool expired = cpl_is_due(stack, pdo->timer_ns);
    if (expired) {
        pdo->timer_ns = cpl_next_period(stack, pdo->timer_ns, pdo->event_timer_ms * CPL_MS);
        pdo->pending = true;
    }
    if (!pdo->pending || cpl_is_sending(stack, source_of(stack, pdo)) ||
        !cpl_is_due(stack, pdo->inhibited_until_ns) || !transmit(stack, pdo)) {
        return;
    }
    pdo->pending = false;
    if (!expired) {
        cpl_tpdo_restart_timer(stack, pdo);
    }
}

void cpl_tpdo_advance(cpl_stack *stack)
{
    if (stack->state != CPL_OPERATIONAL) {
        return; /* leaving it has stopped every PDO */
    }
    for (size_t i = 0; i < stack->profile->tpdo_count; i++) {
        cpl_pdo *pdo = &stack->pdos[CPL_TRANSMIT][i];
        if (is_event_driven(pdo)) {
            advance_event_driven(stack, pdo);
        }
    }
}
