#include "coupler/stack/dictionary.h"

#include "coupler/stack/stack.h"

enum {
    FIRST_APPLICATION_INDEX = 0x2000
};

size_t cpl_instances(const cpl_stack *stack, const cpl_object *object)
{
    return object->instances != NULL ? object->instances(stack) : 1;
}

size_t cpl_highest_sub(const cpl_stack *stack, const cpl_object *object)
{
    return object->highest_sub != NULL ? object->highest_sub(stack, object)
                                       : object->field_count - 1;
}

cpl_abort cpl_read_highest_sub(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    *value = cpl_highest_sub(stack, entry->object);
    return CPL_OK;
}

cpl_abort cpl_find(const cpl_stack *stack, uint16_t index, uint8_t sub, cpl_entry *entry)
{
    for (const cpl_object *const *next = stack->profile->objects; *next != NULL; next++) {
        const cpl_object *object = *next;
        if (index < object->index || index >= object->index + cpl_instances(stack, object)) {
            continue;
        }
        if (sub > cpl_highest_sub(stack, object)) {
            return CPL_ABORT_NO_SUB;
        }
        *entry = (cpl_entry){
            .object = object,
            .field = &object->fields[cpl_min(sub, object->field_count - 1)],
            .index = index,
            .sub = sub,
        };
        return CPL_OK;
    }
    return CPL_ABORT_NO_OBJECT;
}

size_t cpl_size_of(const cpl_entry *entry)
{
    static const uint8_t sizes[] = {
        [CPL_BOOLEAN] = 1,    [CPL_INTEGER16] = 2,  [CPL_UNSIGNED8] = 1,
        [CPL_UNSIGNED16] = 2, [CPL_UNSIGNED32] = 4, [CPL_VISIBLE_STRING] = 0,
    };
    return sizes[entry->field->type];
}

static size_t offset_of(const cpl_entry *entry)
{
    const size_t element = entry->sub - (size_t)(entry->field - entry->object->fields);
    return entry->field->offset + cpl_instance_of(entry) * entry->object->stride +
           element * cpl_size_of(entry);
}

cpl_abort cpl_read(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    if (entry->field->read != NULL) {
        return entry->field->read(stack, entry, value);
    }
    const void *home = entry->index < FIRST_APPLICATION_INDEX ? stack : stack->application;
    const void *place = (const uint8_t *)home + offset_of(entry);
    switch (cpl_size_of(entry)) {
    case sizeof(uint8_t):
        *value = *(const uint8_t *)place;
        break;
    case sizeof(uint16_t):
        *value = *(const uint16_t *)place;
        break;
    default:
        *value = *(const uint32_t *)place;
    }
    return CPL_OK;
}

void cpl_store(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    void *home = entry->index < FIRST_APPLICATION_INDEX ? stack : stack->application;
    void *place = (uint8_t *)home + offset_of(entry);
    switch (cpl_size_of(entry)) {
    case sizeof(uint8_t):
        *(uint8_t *)place = (uint8_t)value;
        break;
    case sizeof(uint16_t):
        *(uint16_t *)place = (uint16_t)value;
        break;
    default:
        *(uint32_t *)place = (uint32_t)value;
    }
}

cpl_abort cpl_write(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    const cpl_field *field = entry->field;
    if (field->high_limit != 0 && value > field->high_limit) {
        return CPL_ABORT_TOO_HIGH;
    }
    if (field->write != NULL) {
        return field->write(stack, entry, value);
    }
    cpl_store(stack, entry, value);
    return CPL_OK;
}
