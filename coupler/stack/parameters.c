/* Storing parameters, restoring their defaults, and bringing stored ones back at a reset. */
#include "coupler/stack/services.h"

#define SAVE_SIGNATURE 0x65766173U
#define LOAD_SIGNATURE 0x64616F6CU

enum {
    VERIFY_CONFIGURATION = 0x1020,
};

static bool is_in(unsigned groups, uint16_t index)
{
    if (index < CPL_FIRST_MANUFACTURER_INDEX) {
        return (groups & CPL_GROUP_COMMUNICATION) != 0;
    }
    return (groups & (index < CPL_FIRST_PROFILE_INDEX ? CPL_GROUP_MANUFACTURER
                                                      : CPL_GROUP_APPLICATION)) != 0;
}

static bool is_parameter(const cpl_stack *stack, const cpl_entry *entry)
{
    const cpl_field *field = entry->field;
    const cpl_storage *storage = &stack->profile->storage;
    return field->access == CPL_RW && field->read == NULL &&
           (field->flags & (CPL_LIVE | CPL_VOLATILE)) == 0 &&
           (storage->keeps == NULL || storage->keeps(stack, entry));
}

void cpl_parameters_reset(cpl_stack *stack)
{
    stack->configured[0] = 0;
    stack->configured[1] = 0;
}

/* The date of a configuration no longer holds once a parameter is written. */
void cpl_parameters_written(cpl_stack *stack, const cpl_entry *entry)
{
    if (entry->index != VERIFY_CONFIGURATION && is_parameter(stack, entry)) {
        cpl_parameters_reset(stack);
    }
}

cpl_store_status cpl_read_memory(const cpl_stack *stack, cpl_store_image *image)
{
    const cv_node_host *host = stack->host;
    const bool readable = stack->profile->storage.states != 0 && CPL_HOST_HAS(host, load);
    const size_t size = readable ? host->load(host->context, image->bytes, sizeof image->bytes) : 0;
    return cpl_store_open(image, size, stack->profile->identity.device_name);
}

/* Reads the memory in order to change it. False if it holds something that must not be lost. */
static bool open_memory(const cpl_stack *stack, cpl_store_image *image)
{
    const cpl_store_status status = cpl_read_memory(stack, image);
    if (status != CPL_STORE_VALID) {
        const char *name = stack->profile->identity.device_name;
        cpl_store_append(image, &(cpl_record){.tag = CPL_RECORD_MODEL,
                                              .size = cpl_text_length(name),
                                              .bytes = (const uint8_t *)name});
    }
    return status <= CPL_STORE_VALID ||
           (status == CPL_STORE_DAMAGED && stack->profile->storage.replaces_damaged);
}

static bool write_memory(cpl_stack *stack, cpl_store_image *image)
{
    const cv_node_host *host = stack->host;
    const size_t size = cpl_store_seal(image);
    if (size == 0 || !CPL_HOST_HAS(host, store) ||
        !host->store(host->context, image->bytes, size)) {
        return false;
    }
    stack->store_status = CPL_STORE_VALID;
    return true;
}

static void drop_groups(cpl_store_image *image, unsigned groups)
{
    size_t position = 0;
    for (cpl_record record; cpl_store_next(image, &position, &record);) {
        if (record.tag >= CPL_RECORD_VALUE && record.tag <= CPL_RECORD_NODE_ID &&
            is_in(groups, record.index)) {
            cpl_store_drop(image, &position, &record);
        }
    }
}

bool cpl_store_record(cpl_stack *stack, const cpl_record *record)
{
    cpl_store_image image;
    if (!open_memory(stack, &image)) {
        return false;
    }
    size_t position = 0;
    for (cpl_record old; cpl_store_next(&image, &position, &old);) {
        if (old.tag == record->tag && old.index == record->index && old.sub == record->sub) {
            cpl_store_drop(&image, &position, &old);
        }
    }
    cpl_store_append(&image, record);
    return write_memory(stack, &image);
}

static void save_object(const cpl_stack *stack, cpl_store_image *image, const cpl_object *object,
                        uint16_t index)
{
    for (size_t sub = 0; sub <= cpl_highest_sub(stack, object); sub++) {
        cpl_entry entry;
        uint8_t number[sizeof(uint64_t)];
        cpl_record record = {.tag = CPL_RECORD_VALUE, .index = index, .sub = (uint8_t)sub};
        if (cpl_find(stack, index, record.sub, &entry) == CPL_OK && is_parameter(stack, &entry) &&
            cpl_read_bytes(stack, &entry, number, &record.bytes, &record.size) == CPL_OK) {
            cpl_store_append(image, &record);
        }
    }
}

static void save_groups(const cpl_stack *stack, cpl_store_image *image, unsigned groups)
{
    if ((groups & CPL_GROUP_COMMUNICATION) != 0 && !stack->profile->storage.keeps_identifiers) {
        cpl_store_append(
            image, &(cpl_record){.tag = CPL_RECORD_NODE_ID, .size = 1, .bytes = &stack->node_id});
    }
    for (const cpl_object *const *next = stack->profile->objects; *next != NULL; next++) {
        for (size_t i = 0;
             is_in(groups, (*next)->index) && !cpl_sdo_is_dynamic(stack, (*next)->index) &&
             i < cpl_instances(stack, *next);
             i++) {
            save_object(stack, image, *next, (uint16_t)((*next)->index + i));
        }
    }
    if (stack->profile->storage.save != NULL) {
        stack->profile->storage.save(stack, image, groups);
    }
}

cpl_abort cpl_check_store_command(const cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    const cpl_storage *storage = &stack->profile->storage;
    const bool saves = entry->index == CPL_STORE_PARAMETERS;
    if (value != (saves ? SAVE_SIGNATURE : LOAD_SIGNATURE)) {
        return CPL_ABORT_NOT_STORED;
    }
    if (saves && (storage->states & CPL_STATE_BIT(stack->state)) == 0) {
        return CPL_ABORT_STATE;
    }
    return CPL_OK;
}

cpl_abort cpl_write_store_command(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    const cpl_abort abort = cpl_check_store_command(stack, entry, value);
    if (abort != CPL_OK) {
        return abort;
    }
    const cpl_storage *storage = &stack->profile->storage;
    const bool saves = entry->index == CPL_STORE_PARAMETERS;
    const unsigned groups = (unsigned)entry->field->offset;
    cpl_store_image image;
    if (!open_memory(stack, &image)) {
        return CPL_ABORT_HARDWARE;
    }
    drop_groups(&image, groups);
    if (saves) {
        save_groups(stack, &image, groups);
    }
    if (!write_memory(stack, &image)) {
        return CPL_ABORT_HARDWARE;
    }
    stack->deaf_until_ns = stack->now_ns + (saves ? storage->save_ns : storage->restore_ns);
    cpl_clear(stack, CPL_FAULT_STORE);
    return CPL_OK;
}

/* Bit 0: the node acts on command. */
cpl_abort cpl_read_store_command(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    (void)stack;
    (void)entry;
    *value = 1;
    return CPL_OK;
}

/* An identifier that was the default under the old node-ID becomes that under the new one. */
static void load_number(cpl_stack *stack, const cpl_entry *entry, uint64_t value, uint8_t old_id)
{
    uint64_t standard = 0;
    cpl_read(stack, entry, &standard);
    standard &= CPL_COB_ID_IDENTIFIER;
    if ((entry->field->flags & CPL_PLUS_NODE_ID) != 0 && standard != 0 &&
        (value & CPL_COB_ID_IDENTIFIER) + stack->node_id == standard + old_id) {
        value = value - old_id + stack->node_id;
    }
    if (cpl_check_limits(entry, value) == CPL_OK) {
        cpl_store(stack, entry, value);
    }
}

void cpl_load_parameters(cpl_stack *stack, const cpl_store_image *image, unsigned groups)
{
    cpl_record record = {.tag = CPL_RECORD_NODE_ID};
    const uint8_t old_id =
        cpl_store_find(image, &record) && record.size == 1 ? record.bytes[0] : stack->node_id;
    for (size_t position = 0; cpl_store_next(image, &position, &record);) {
        cpl_entry entry;
        if (record.tag != CPL_RECORD_VALUE || !is_in(groups, record.index) ||
            cpl_find(stack, record.index, record.sub, &entry) != CPL_OK ||
            !is_parameter(stack, &entry) || cpl_check_size(&entry, record.size) != CPL_OK) {
            continue;
        }
        if (entry.field->capacity != 0) {
            cpl_write_bytes(stack, &entry, record.bytes, record.size);
        } else {
            load_number(stack, &entry, cpl_unpack(record.bytes, record.size), old_id);
        }
    }
}

const cpl_object cpl_verify_configuration_object = {
    .index = VERIFY_CONFIGURATION,
    .code = CPL_ARRAY,
    .name = "Verify configuration",
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD,
               {"Configuration date", CPL_UNSIGNED32, CPL_RW,
                .offset = offsetof(cpl_stack, configured[0])},
               {"Configuration time", CPL_UNSIGNED32, CPL_RW,
                .offset = offsetof(cpl_stack, configured[1])}),
};

const cpl_object cpl_store_parameters_object = {
    .index = CPL_STORE_PARAMETERS,
    .code = CPL_ARRAY,
    .name = "Store parameters",
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD, CPL_STORE_FIELD("Save all parameters", CPL_GROUP_ALL),
               CPL_STORE_FIELD("Save communication parameters", CPL_GROUP_COMMUNICATION),
               CPL_STORE_FIELD("Save application parameters", CPL_GROUP_APPLICATION)),
};

const cpl_object cpl_restore_defaults_object = {
    .index = 0x1011,
    .code = CPL_ARRAY,
    .name = "Restore default parameters",
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD, CPL_STORE_FIELD("Restore all defaults", CPL_GROUP_ALL),
               CPL_STORE_FIELD("Restore communication defaults", CPL_GROUP_COMMUNICATION),
               CPL_STORE_FIELD("Restore application defaults", CPL_GROUP_APPLICATION)),
};
