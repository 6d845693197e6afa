/* The mapping of the PDOs. */
#include "coupler/stack/pdo.h"

/* A dummy is an entry without an object, whose index is its data type. */
static cpl_abort find_target(const cpl_stack *stack, uint16_t index, uint8_t sub, cpl_entry *target)
{
    static const cpl_field dummies[] = {
        {.type = CPL_INTEGER8, .access = CPL_WO, .flags = CPL_MAPPABLE},
        {.type = CPL_INTEGER16, .access = CPL_WO, .flags = CPL_MAPPABLE},
        {.type = CPL_INTEGER32, .access = CPL_WO, .flags = CPL_MAPPABLE},
        {.type = CPL_UNSIGNED8, .access = CPL_WO, .flags = CPL_MAPPABLE},
        {.type = CPL_UNSIGNED16, .access = CPL_WO, .flags = CPL_MAPPABLE},
        {.type = CPL_UNSIGNED32, .access = CPL_WO, .flags = CPL_MAPPABLE},
    };
    if (cpl_has_dummy(stack->profile, index) && sub == 0) {
        *target = (cpl_entry){.field = &dummies[index - CPL_INTEGER8], .index = index};
        return CPL_OK;
    }
    return cpl_find(stack, index, sub, target);
}

bool cpl_is_mappable(const cpl_entry *entry, cpl_direction direction)
{
    const cpl_access access = entry->field->access;
    const bool suits = direction == CPL_RECEIVE ? cpl_is_writable(entry) && access != CPL_RWR
                                                : access != CPL_RWW && access != CPL_WO;
    return (entry->field->flags & CPL_MAPPABLE) != 0 && suits;
}

/* Looks up a mapping value: the index, the sub-index and the length in bits. */
static cpl_abort resolve(const cpl_stack *stack, cpl_direction direction, uint32_t mapping,
                         cpl_entry *target)
{
    const cpl_abort abort =
        find_target(stack, (uint16_t)(mapping >> 16U), (uint8_t)(mapping >> 8U), target);
    if (abort != CPL_OK) {
        return abort == CPL_ABORT_NO_OBJECT ? abort : CPL_ABORT_NOT_MAPPABLE;
    }
    const bool whole = (mapping & 0xFFU) == 8 * cpl_size_of(target);
    return cpl_is_mappable(target, direction) && whole ? CPL_OK : CPL_ABORT_NOT_MAPPABLE;
}

/* Puts the first `count` mapping values in force. */
static cpl_abort activate(const cpl_stack *stack, cpl_direction direction, cpl_pdo *pdo,
                          size_t count)
{
    if (count >= CPL_SAM_MPDO && stack->profile->mpdo) {
        return cpl_mpdo_activate(stack, direction, pdo, count);
    }
    if (count > CPL_MAX_MAPPED) {
        return CPL_ABORT_PDO_LENGTH;
    }
    cpl_entry mapped[CPL_MAX_MAPPED];
    size_t length = 0;
    for (size_t i = 0; i < count; i++) {
        const cpl_abort abort = resolve(stack, direction, pdo->mapping[i], &mapped[i]);
        if (abort != CPL_OK) {
            return abort;
        }
        length += cpl_size_of(&mapped[i]);
    }
    if (length > CPL_PDO_BYTES) {
        return CPL_ABORT_PDO_LENGTH;
    }
    for (size_t i = 0; i < count; i++) {
        pdo->mapped[i] = mapped[i];
    }
    pdo->mapping_mode = (uint8_t)count;
    pdo->mapped_count = (uint8_t)count;
    pdo->length = (uint8_t)length;
    return CPL_OK;
}

/* A stored mapping may name what is no longer plugged. Such a PDO is switched off. */
void cpl_pdo_resume(cpl_stack *stack)
{
    for (cpl_direction direction = CPL_RECEIVE; direction <= CPL_TRANSMIT; direction++) {
        for (size_t i = 0; i < cpl_pdo_count(stack, direction); i++) {
            cpl_pdo *pdo = &stack->pdos[direction][i];
            if (activate(stack, direction, pdo, pdo->mapping_mode) != CPL_OK) {
                activate(stack, direction, pdo, 0);
                pdo->cob_id |= CPL_COB_ID_INVALID;
            }
        }
    }
    cpl_pdo_list_identifiers(stack);
}

bool cpl_map(cpl_stack *stack, cpl_direction direction, size_t number, uint16_t index, uint8_t sub)
{
    cpl_entry target;
    if (number >= cpl_pdo_count(stack, direction) ||
        cpl_find(stack, index, sub, &target) != CPL_OK) {
        return false;
    }
    cpl_pdo *pdo = &stack->pdos[direction][number];
    const size_t size = cpl_size_of(&target);
    if (pdo->mapped_count == CPL_MAX_MAPPED || pdo->length + size > CPL_PDO_BYTES) {
        return false;
    }
    pdo->mapping[pdo->mapped_count] =
        (uint32_t)index << 16U | (uint32_t)sub << 8U | 8 * (uint32_t)size;
    return activate(stack, direction, pdo, pdo->mapped_count + 1U) == CPL_OK;
}

static cpl_abort check_remapping(const cpl_stack *stack, const cpl_pdo *pdo)
{
    if (stack->profile->dialect.maps_at_start && stack->state == CPL_OPERATIONAL) {
        return CPL_ABORT_STATE;
    }
    return cpl_pdo_is_locked(stack, pdo) ? CPL_ABORT_ACCESS : CPL_OK;
}

static cpl_abort write_mapped_count(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_pdo *pdo = cpl_pdo_of(stack, entry);
    const cpl_abort abort = check_remapping(stack, pdo);
    return abort != CPL_OK ? abort : activate(stack, cpl_direction_of(entry), pdo, (size_t)value);
}

static cpl_abort write_mapping(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    const cpl_pdo *pdo = cpl_pdo_of(stack, entry);
    cpl_abort abort = check_remapping(stack, pdo);
    if (abort == CPL_OK && pdo->mapping_mode != 0 && !stack->profile->dialect.maps_at_start) {
        abort = CPL_ABORT_ACCESS;
    }
    if (abort == CPL_OK && value != 0) {
        cpl_entry target;
        abort = resolve(stack, cpl_direction_of(entry), (uint32_t)value, &target);
    }
    if (abort == CPL_OK) {
        cpl_store(stack, entry, value);
    }
    return abort;
}

static size_t max_mapped(const cpl_stack *stack, const cpl_object *object)
{
    (void)stack;
    (void)object;
    return CPL_MAX_MAPPED;
}

#define MAPPING(at, title, direction, count)                                                     \
    {                                                                                            \
        .index = (at), .code = CPL_RECORD, .name = (title), .instances = (count),                \
        .stride = sizeof(cpl_pdo), .highest_sub = max_mapped,                                    \
        CPL_FIELDS({"Number of mapped objects", CPL_UNSIGNED8, CPL_RW,                           \
                    .offset = CPL_PDO_AT(direction, mapping_mode), .write = write_mapped_count}, \
                   {"Mapped object", CPL_UNSIGNED32, CPL_RW,                                     \
                    .offset = CPL_PDO_AT(direction, mapping), .write = write_mapping}),          \
    }

const cpl_object cpl_rpdo_mapping_object =
    MAPPING(CPL_RPDO_MAPPING, "RPDO mapping parameter", CPL_RECEIVE, cpl_rpdo_count);
const cpl_object cpl_tpdo_mapping_object =
    MAPPING(CPL_TPDO_MAPPING, "TPDO mapping parameter", CPL_TRANSMIT, cpl_tpdo_count);
