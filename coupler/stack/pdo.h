/* What the parts of the PDO service share. */
#ifndef COUPLER_STACK_PDO_H
#define COUPLER_STACK_PDO_H

#include "coupler/stack/services.h"

enum {
    CPL_RPDO_COMMUNICATION = 0x1400,
    CPL_RPDO_MAPPING = 0x1600,
    CPL_TPDO_COMMUNICATION = 0x1800,
    CPL_TPDO_MAPPING = 0x1A00,
};

#define CPL_PDO_AT(direction, member) offsetof(cpl_stack, pdos[direction][0].member)

static inline size_t cpl_rpdo_count(const cpl_stack *stack)
{
    return stack->profile->rpdo_count;
}

static inline size_t cpl_tpdo_count(const cpl_stack *stack)
{
    return stack->profile->tpdo_count;
}

static inline size_t cpl_pdo_count(const cpl_stack *stack, cpl_direction direction)
{
    return direction == CPL_RECEIVE ? cpl_rpdo_count(stack) : cpl_tpdo_count(stack);
}

static inline cpl_direction cpl_direction_of(const cpl_entry *entry)
{
    return entry->index < CPL_TPDO_COMMUNICATION ? CPL_RECEIVE : CPL_TRANSMIT;
}

static inline cpl_pdo *cpl_pdo_of(cpl_stack *stack, const cpl_entry *entry)
{
    return &stack->pdos[cpl_direction_of(entry)][cpl_instance_of(entry)];
}

/* Whether the PDO's identifier, inhibit time and mapping must stay as they are. */
static inline bool cpl_pdo_is_locked(const cpl_stack *stack, const cpl_pdo *pdo)
{
    return cpl_is_valid(pdo->cob_id) && !stack->profile->dialect.valid_pdos_change;
}

bool cpl_is_mappable(const cpl_entry *entry, cpl_direction direction);

/* To be called when a COB-ID has changed. */
void cpl_pdo_list_identifiers(cpl_stack *stack);

#endif
