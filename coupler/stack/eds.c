/* Writes the dictionary as an EDS after CiA 306, from the tables that the SDO server uses. */
#include "coupler/stack/pdo.h"

enum {
    DEVICE_TYPE = 0x1000,
    ERROR_REGISTER = 0x1001,
    IDENTITY = 0x1018,
};

typedef enum {
    MANDATORY,
    OPTIONAL,
    MANUFACTURER,
} object_list;

static object_list list_of(const cpl_object *object)
{
    if (object->index == DEVICE_TYPE || object->index == ERROR_REGISTER ||
        object->index == IDENTITY) {
        return MANDATORY;
    }
    return object->index >= CPL_FIRST_MANUFACTURER_INDEX && object->index < CPL_FIRST_PROFILE_INDEX
               ? MANUFACTURER
               : OPTIONAL;
}

/* The date is fixed so that the same station always gives the same bytes. */
static void write_file_info(cpl_writer *out, const cpl_identity *identity)
{
    cpl_print(out,
              "[FileInfo]\nFileName=%s.eds\nFileVersion=1\nFileRevision=0\nEDSVersion=4.0\n"
              "Description=Model of the %s, as plugged\n"
              "CreationTime=12:00AM\nCreationDate=01-01-2026\nCreatedBy=covet\n",
              identity->device_name, identity->device_name);
}

static void write_device_info(cpl_writer *out, const cpl_profile *profile)
{
    static const unsigned bit_rates_kbit[] = {10, 20, 50, 125, 250, 500, 800, 1000};
    const cpl_identity *identity = &profile->identity;
    cpl_print(out, "\n[DeviceInfo]\nVendorName=%s\nVendorNumber=0x%08X\n", identity->vendor_name,
              (unsigned)identity->vendor_id);
    cpl_print(out, "ProductName=%s\nProductNumber=0x%08X\nRevisionNumber=0x%08X\nOrderCode=%s\n",
              identity->device_name, (unsigned)identity->product_code, (unsigned)identity->revision,
              identity->device_name);
    for (size_t i = 0; i < CPL_COUNT(bit_rates_kbit); i++) {
        cpl_print(out, "BaudRate_%u=1\n", bit_rates_kbit[i]);
    }
    cpl_print(out,
              "SimpleBootUpMaster=0\nSimpleBootUpSlave=1\nGranularity=8\n"
              "DynamicChannelsSupported=0\nGroupMessaging=%u\n"
              "NrOfRXPDO=%u\nNrOfTXPDO=%u\nLSS_Supported=%u\n\n[DummyUsage]\n",
              profile->mpdo ? 1U : 0U, profile->rpdo_count, profile->tpdo_count,
              profile->lss ? 1U : 0U);
    for (unsigned type = CPL_BOOLEAN; type <= CPL_UNSIGNED32; type++) {
        cpl_print(out, "Dummy%04X=%u\n", type, cpl_has_dummy(profile, type) ? 1U : 0U);
    }
}

static void write_number(cpl_writer *out, const cpl_entry *entry, const char *key, uint64_t value)
{
    const bool negative = cpl_is_signed(entry) && (int64_t)value < 0;
    if (negative && 0 - value <= UINT32_MAX) {
        cpl_print(out, "%s-%u\n", key, (unsigned)(0 - value));
    } else if (value > UINT32_MAX) {
        cpl_print(out, "%s0x%X%08X\n", key, (unsigned)(value >> 32U), (unsigned)value);
    } else {
        cpl_print(out, "%s0x%X\n", key, (unsigned)value);
    }
}

/* A PDO may have been given an identifier of its own, which stays whatever the node-ID. */
static bool follows_node_id(const cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    const uint64_t identifier = value & CPL_COB_ID_IDENTIFIER;
    const uint16_t index = entry->object->index;
    if ((entry->field->flags & CPL_PLUS_NODE_ID) == 0 || identifier == 0) {
        return false;
    }
    if (index != CPL_RPDO_COMMUNICATION && index != CPL_TPDO_COMMUNICATION) {
        return true;
    }
    const cpl_direction direction = index == CPL_RPDO_COMMUNICATION ? CPL_RECEIVE : CPL_TRANSMIT;
    return identifier == cpl_predefined_pdo_id(direction, cpl_instance_of(entry), stack->node_id);
}

static void write_default(cpl_writer *out, const cpl_stack *stack, const cpl_entry *entry)
{
    const cpl_field *field = entry->field;
    uint8_t number[sizeof(uint64_t)];
    const uint8_t *bytes = NULL;
    size_t size = 0;
    if ((field->flags & CPL_LIVE) != 0 || field->access == CPL_WO || field->type == CPL_DOMAIN ||
        cpl_read_bytes(stack, entry, number, &bytes, &size) != CPL_OK) {
        return;
    }
    if (cpl_size_of(entry) == 0) {
        cpl_print(out, "DefaultValue=");
        for (size_t i = 0; i < size; i++) {
            if (field->type == CPL_OCTET_STRING) {
                cpl_print(out, "%02X", bytes[i]);
            } else {
                cpl_put(out, (char)bytes[i]);
            }
        }
        cpl_put(out, '\n');
        return;
    }
    const uint64_t value = cpl_unpack(bytes, size);
    if (entry->index == IDENTITY && entry->sub == 1 && value == 0) {
        return; /* a device without a vendor-ID has none to state */
    }
    if (follows_node_id(stack, entry, value)) {
        write_number(out, entry, "DefaultValue=$NODEID+", value - stack->node_id);
    } else {
        write_number(out, entry, "DefaultValue=",
                     cpl_is_signed(entry) ? (uint64_t)cpl_signed(value, size) : value);
    }
}

static void write_entry(cpl_writer *out, const cpl_stack *stack, const cpl_entry *entry)
{
    static const char *const access_names[] = {
        [CPL_CONST] = "const", [CPL_RO] = "ro",   [CPL_RW] = "rw",
        [CPL_RWW] = "rww",     [CPL_RWR] = "rwr", [CPL_WO] = "wo"};
    const cpl_field *field = entry->field;
    cpl_print(out, "ObjectType=0x7\nDataType=0x%04X\nAccessType=%s\n", field->type,
              access_names[field->access]);
    if (field->low_limit != 0 || field->high_limit != 0) {
        write_number(out, entry, "LowLimit=", (uint64_t)field->low_limit);
        write_number(out, entry, "HighLimit=", (uint64_t)field->high_limit);
    }
    write_default(out, stack, entry);
    cpl_print(out, "PDOMapping=%s\n", (field->flags & CPL_MAPPABLE) != 0 ? "1" : "0");
    if ((field->flags & CPL_NO_DOWNLOAD) != 0) {
        cpl_print(out, "ObjFlags=0x1\n");
    }
}

/* CiA 306 does not count sub-index FFh. */
static unsigned count_subs(const cpl_stack *stack, const cpl_object *object)
{
    unsigned count = 0;
    for (size_t sub = 0; sub <= cpl_highest_sub(stack, object); sub++) {
        cpl_entry entry;
        count += cpl_find(stack, object->index, (uint8_t)sub, &entry) == CPL_OK ? 1 : 0;
    }
    return count;
}

/* A name that several objects or entries share gets their number. */
static void write_name(cpl_writer *out, const char *name, bool shared, size_t number)
{
    cpl_print(out, "ParameterName=%s", name);
    if (shared) {
        cpl_print(out, " %u", (unsigned)number);
    }
    cpl_put(out, '\n');
}

static void write_object(cpl_writer *out, const cpl_stack *stack, const cpl_object *object,
                         size_t instance)
{
    const uint16_t index = (uint16_t)(object->index + instance);
    const size_t highest_sub = cpl_highest_sub(stack, object);
    cpl_print(out, "\n[%04X]\n", index);
    write_name(out, object->name, object->stride != 0, instance + 1);
    if (object->code != CPL_VAR) {
        cpl_print(out, "ObjectType=0x%X\nSubNumber=%u\n", object->code, count_subs(stack, object));
    }
    for (unsigned sub = 0; sub <= highest_sub; sub++) {
        cpl_entry entry;
        if (cpl_find(stack, index, (uint8_t)sub, &entry) != CPL_OK) {
            continue;
        }
        if (object->code != CPL_VAR) {
            cpl_print(out, "\n[%04Xsub%X]\n", index, sub);
            write_name(out, entry.field->name,
                       object->highest_sub != NULL && sub >= object->field_count - 1, sub);
        }
        write_entry(out, stack, &entry);
    }
}

static size_t instances_in(const cpl_stack *stack, const cpl_object *object, object_list list)
{
    return list_of(object) == list ? cpl_instances(stack, object) : 0;
}

static void write_list(cpl_writer *out, const cpl_stack *stack, object_list list, const char *title)
{
    const cpl_object *const *objects = stack->profile->objects;
    size_t total = 0;
    for (size_t i = 0; objects[i] != NULL; i++) {
        total += instances_in(stack, objects[i], list);
    }
    cpl_print(out, "\n[%s]\nSupportedObjects=%u\n", title, (unsigned)total);
    unsigned number = 0;
    for (size_t i = 0; objects[i] != NULL; i++) {
        for (unsigned instance = 0; instance < instances_in(stack, objects[i], list); instance++) {
            cpl_print(out, "%u=0x%04X\n", ++number, objects[i]->index + instance);
        }
    }
    for (size_t i = 0; objects[i] != NULL; i++) {
        for (size_t instance = 0; instance < instances_in(stack, objects[i], list); instance++) {
            write_object(out, stack, objects[i], instance);
        }
    }
}

size_t cpl_write_eds(const cpl_stack *stack, char *text, size_t capacity)
{
    cpl_writer out = cpl_writer_into(text, capacity);
    write_file_info(&out, &stack->profile->identity);
    write_device_info(&out, stack->profile);
    write_list(&out, stack, MANDATORY, "MandatoryObjects");
    write_list(&out, stack, OPTIONAL, "OptionalObjects");
    write_list(&out, stack, MANUFACTURER, "ManufacturerObjects");
    return out.length;
}
