/* Where the drive's communication objects, mappings and abort codes are its own (section 5). */
#include "coupler/models/bmaxx4400/drive.h"
#include "coupler/models/motion/indices.h"

#define LENGTH_MISMATCH 0x06070010U
#define GENERAL_ERROR 0x08000000U

enum {
    PRIORITY_GROUP = 3,
    FIRST_TIMED_TPDO = 2,
};

void cpl_drive_map_defaults(cpl_stack *stack)
{
    static const uint16_t set_points[CPL_DRIVE_PDOS] = {0, CPL_402_MODE, CPL_402_TARGET_POSITION,
                                                        CPL_402_TARGET_VELOCITY};
    static const uint16_t actual_values[CPL_DRIVE_PDOS] = {0, CPL_402_MODE_DISPLAY,
                                                           CPL_402_POSITION, CPL_402_VELOCITY};
    cpl_drive *drive = stack->application;
    drive->sync_window_us = 0;
    for (size_t i = 0; i < CPL_DRIVE_PDOS; i++) {
        cpl_pdo *tpdo = &stack->pdos[CPL_TRANSMIT][i];
        tpdo->compatibility = PRIORITY_GROUP;
        tpdo->transmission_type =
            i < FIRST_TIMED_TPDO ? CPL_TYPE_PROFILE_EVENT : CPL_TYPE_FIRST_EVENT_DRIVEN;
        if (!cpl_drive_has(drive, CPL_DRIVE_EMPTY_MAPPING)) {
            cpl_map(stack, CPL_RECEIVE, i, CPL_402_CONTROL_WORD, 0);
            cpl_map(stack, CPL_RECEIVE, i, set_points[i], 0);
            cpl_map(stack, CPL_TRANSMIT, i, CPL_402_STATUS_WORD, 0);
            cpl_map(stack, CPL_TRANSMIT, i, actual_values[i], 0);
        }
    }
}

/* Section 5.3.5 has one list for the communication objects and one for all others. */
uint32_t cpl_drive_abort_code(uint16_t index, cpl_abort abort)
{
    static const struct {
        cpl_abort abort;
        uint32_t communication;
        uint32_t other;
    } codes[] = {
        {CPL_ABORT_TOO_LONG, LENGTH_MISMATCH, CPL_ABORT_ACCESS},
        {CPL_ABORT_TOO_SHORT, LENGTH_MISMATCH, CPL_ABORT_ACCESS},
        {CPL_ABORT_NO_SUB, CPL_ABORT_NO_SUB, CPL_ABORT_NO_OBJECT},
        {CPL_ABORT_VALUE, CPL_ABORT_VALUE, GENERAL_ERROR},
        {CPL_ABORT_WRITE_ONLY, GENERAL_ERROR, GENERAL_ERROR},
        {CPL_ABORT_PDO_LENGTH, CPL_ABORT_NOT_MAPPABLE, GENERAL_ERROR},
    };
    for (size_t i = 0; i < CPL_COUNT(codes); i++) {
        if (codes[i].abort == abort) {
            return index < CPL_FIRST_MANUFACTURER_INDEX ? codes[i].communication : codes[i].other;
        }
    }
    return abort;
}

cpl_abort cpl_drive_read_constant(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    (void)stack;
    *value = entry->field->offset;
    return CPL_OK;
}

static cpl_abort refuse_store(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    (void)stack;
    (void)entry;
    (void)value;
    return CPL_ABORT_NOT_STORED;
}

/* Unlike the stack's own, it works in Pre-operational only. */
static cpl_abort write_restore(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    const bool is_valid = cpl_check_store_command(stack, entry, value) == CPL_OK;
    return is_valid && stack->state != CPL_PRE_OPERATIONAL
               ? CPL_ABORT_STATE
               : cpl_write_store_command(stack, entry, value);
}

#define CONSTANT(value) \
    .type = CPL_UNSIGNED32, .access = CPL_RO, .offset = (value), .read = cpl_drive_read_constant
#define UNSUPPORTED(title)                                                                 \
    {                                                                                      \
        (title), CPL_UNSIGNED32, CPL_RW, CPL_NO_DOWNLOAD, .read = cpl_drive_read_constant, \
                                                          .write = refuse_store            \
    }

const cpl_object cpl_drive_device_type_object =
    CPL_VARIABLE(0x1000, "Device type", CONSTANT(0x02020192));

const cpl_object cpl_drive_status_register_object =
    CPL_VARIABLE(CPL_402_STATUS_REGISTER, "Manufacturer status register", .type = CPL_UNSIGNED32,
                 .access = CPL_RO, .flags = CPL_LIVE, .read = cpl_drive_read_actual);

const cpl_object cpl_drive_pdo_count_object = {
    .index = 0x1004,
    .code = CPL_ARRAY,
    .name = "Number of PDOs supported",
    CPL_FIELDS({"Number of PDOs", CONSTANT(0x00040004)}, {"Synchronous PDOs", CONSTANT(0x00040004)},
               {"Asynchronous PDOs", CONSTANT(0x00040004)}),
};

const cpl_object cpl_drive_sync_cob_id_object =
    CPL_VARIABLE(0x1005, "COB-ID SYNC", .type = CPL_UNSIGNED32, .access = CPL_RO,
                 .offset = offsetof(cpl_stack, sync.cob_id));

/* It keeps a value, which nothing heeds. */
const cpl_object cpl_drive_sync_window_object =
    CPL_VARIABLE(0x1007, "Synchronous window length", .type = CPL_UNSIGNED32, .access = CPL_RW,
                 .offset = offsetof(cpl_drive, sync_window_us));

const cpl_object cpl_drive_sdo_count_object =
    CPL_VARIABLE(0x100F, "Number of SDOs supported", CONSTANT(1));

const cpl_object cpl_drive_store_object = {
    .index = 0x1010,
    .code = CPL_ARRAY,
    .name = "Store parameters",
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD, UNSUPPORTED("Save all parameters"),
               CPL_STORE_FIELD("Save communication parameters", CPL_GROUP_COMMUNICATION)),
};

const cpl_object cpl_drive_restore_object = {
    .index = 0x1011,
    .code = CPL_ARRAY,
    .name = "Restore default parameters",
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD, UNSUPPORTED("Restore all defaults"),
               {"Restore communication defaults", CPL_UNSIGNED32, CPL_RW, CPL_NO_DOWNLOAD,
                .offset = CPL_GROUP_COMMUNICATION, .read = cpl_read_store_command,
                .write = write_restore}),
};
