/* What both kinds of PDO share: their identifiers, their defaults and their start. */
#include "coupler/stack/pdo.h"

void cpl_pdo_list_identifiers(cpl_stack *stack)
{
    for (size_t i = 0; i < sizeof stack->pdo_identifiers; i++) {
        stack->pdo_identifiers[i] = 0;
    }
    for (cpl_direction direction = CPL_RECEIVE; direction <= CPL_TRANSMIT; direction++) {
        for (size_t i = 0; i < cpl_pdo_count(stack, direction); i++) {
            const uint32_t cob_id = stack->pdos[direction][i].cob_id;
            const uint32_t id = cob_id & CPL_COB_ID_IDENTIFIER;
            if (cpl_is_valid(cob_id)) {
                stack->pdo_identifiers[id / 8] |= (uint8_t)(1U << (id % 8));
            }
        }
    }
}

void cpl_pdo_receive(cpl_stack *stack, const cv_frame *frame)
{
    if ((stack->pdo_identifiers[frame->id / 8] & (1U << (frame->id % 8))) == 0) {
        return;
    }
    const cpl_direction direction =
        (frame->flags & CV_FRAME_REMOTE) != 0 ? CPL_TRANSMIT : CPL_RECEIVE;
    for (size_t i = 0; i < cpl_pdo_count(stack, direction); i++) {
        cpl_pdo *pdo = &stack->pdos[direction][i];
        const bool listens = cpl_pdo_is_active(stack, pdo) ||
                             (direction == CPL_RECEIVE && cpl_mpdo_is_active(stack, pdo));
        if ((pdo->cob_id & CPL_COB_ID_IDENTIFIER) != frame->id || !listens) {
            continue;
        }
        if (direction == CPL_RECEIVE) {
            cpl_rpdo_receive(stack, pdo, frame);
        } else {
            cpl_tpdo_request(stack, pdo);
        }
    }
}

static void restart_all(cpl_stack *stack)
{
    for (size_t i = 0; i < cpl_rpdo_count(stack); i++) {
        cpl_rpdo_restart(stack, &stack->pdos[CPL_RECEIVE][i]);
    }
    for (size_t i = 0; i < cpl_tpdo_count(stack); i++) {
        cpl_tpdo_restart(stack, &stack->pdos[CPL_TRANSMIT][i]);
        cpl_tpdo_announce(stack, &stack->pdos[CPL_TRANSMIT][i]);
    }
}

uint32_t cpl_predefined_pdo_id(cpl_direction direction, size_t number, uint8_t node_id)
{
    const uint32_t first = direction == CPL_RECEIVE ? 0x200 : 0x180;
    return number < CPL_PREDEFINED_PDOS ? first + 0x100 * (uint32_t)number + node_id : 0;
}

void cpl_pdo_state_changed(cpl_stack *stack)
{
    const bool starts = stack->state == CPL_OPERATIONAL;
    if (starts && stack->profile->dialect.maps_at_start) {
        cpl_pdo_resume(stack);
    }
    stack->pdos_start_ns = cpl_timer(stack, starts ? stack->profile->delays.start_ns : 0);
    restart_all(stack);
}

void cpl_pdo_advance(cpl_stack *stack)
{
    if (cpl_is_due(stack, stack->pdos_start_ns)) {
        stack->pdos_start_ns = CV_NEVER;
        restart_all(stack);
    }
}

static uint32_t default_cob_id(const cpl_stack *stack, cpl_direction direction, size_t number)
{
    if (number >= CPL_PREDEFINED_PDOS) {
        return CPL_COB_ID_INVALID;
    }
    const uint32_t id = cpl_predefined_pdo_id(direction, number, stack->node_id);
    const bool is_used = stack->pdos[direction][number].mapped_count > 0;
    return is_used || stack->profile->dialect.valid_pdos_change ? id : id | CPL_COB_ID_INVALID;
}

void cpl_pdo_reset(cpl_stack *stack)
{
    const cpl_pdo empty = {.transmission_type = CPL_TYPE_PROFILE_EVENT, .timer_ns = CV_NEVER};
    for (size_t i = 0; i < CPL_MAX_PDOS; i++) {
        stack->pdos[CPL_RECEIVE][i] = empty;
        stack->pdos[CPL_TRANSMIT][i] = empty;
    }
    stack->pdos_start_ns = CV_NEVER;
    cpl_mpdo_reset(stack);
    stack->profile->map_defaults(stack);
    for (size_t i = 0; i < CPL_MAX_PDOS; i++) {
        stack->pdos[CPL_RECEIVE][i].cob_id = default_cob_id(stack, CPL_RECEIVE, i);
        stack->pdos[CPL_TRANSMIT][i].cob_id = default_cob_id(stack, CPL_TRANSMIT, i);
    }
}
