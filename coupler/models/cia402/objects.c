/* The dictionary: the communication objects, and the same objects for each axis. */
#include "coupler/models/cia402/device.h"

#define SEVERAL_DRIVES 0xFFFF0192U
#define SERVO_DRIVE 0x00020192U

static cpl_abort read_constant(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    (void)stack;
    *value = entry->field->offset;
    return CPL_OK;
}

static cpl_abort read_actual(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    const cpl_402_device *device = stack->application;
    const size_t axis = (size_t)(entry->index - CPL_FIRST_PROFILE_INDEX) / CPL_402_AXIS_STEP;
    int64_t number = 0;
    const bool known = cpl_servo_actual(
        &device->servos[axis], (uint16_t)(entry->index - axis * CPL_402_AXIS_STEP), &number);
    *value = (uint64_t)number;
    return known ? CPL_OK : CPL_ABORT_NO_DATA;
}

static cpl_abort store_if(bool valid, cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    if (valid) {
        cpl_store(stack, entry, value);
    }
    return valid ? CPL_OK : CPL_ABORT_VALUE;
}

static cpl_abort write_mode(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    return store_if(value == 0 || cpl_servo_find_mode((uint8_t)value) != NULL, stack, entry, value);
}

static cpl_abort write_method(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_homing_method method;
    return store_if(cpl_servo_find_method((uint8_t)value, &method), stack, entry, value);
}

/* `n` is the axis, from 1. Only a setting is stored; the others are process data. */
#define PLACE(n, member) .offset = offsetof(cpl_402_device, servos[(n)-1].set.member)
#define SETTING(n, kind, member) .type = CPL_##kind, .access = CPL_RW, PLACE(n, member)
#define REPORTED(n, kind, member) \
    .type = CPL_##kind, .access = CPL_RWR, .flags = CPL_MAPPABLE, PLACE(n, member)
#define COMMAND(n, kind, member) \
    .type = CPL_##kind, .access = CPL_RWW, .flags = CPL_MAPPABLE, PLACE(n, member)
#define ACTUAL(kind) \
    .type = CPL_##kind, .access = CPL_RO, .flags = CPL_MAPPABLE | CPL_LIVE, .read = read_actual
#define FIXED(kind, value) \
    .type = CPL_##kind, .access = CPL_RO, .offset = (value), .read = read_constant
#define RANGE(low, high) .low_limit = (low), .high_limit = (high)

/* clang-format off */
#define DELTAS(n, ramp) \
    {"Delta speed", SETTING(n, UNSIGNED32, vl_delta_speed[ramp])}, \
    {"Delta time", SETTING(n, UNSIGNED16, vl_delta_time_s[ramp])}

#define OBJECT(n, kind, at, title, ...) \
    &(const cpl_object){.index = (at) + ((n) - 1) * CPL_402_AXIS_STEP, .code = (kind), \
                        .name = title " " #n, CPL_FIELDS(__VA_ARGS__)}
#define VARIABLE(n, at, title, ...) OBJECT(n, CPL_VAR, at, title, {__VA_ARGS__})
#define ARRAY(n, at, title, ...) OBJECT(n, CPL_ARRAY, at, title, CPL_HIGHEST_SUB_FIELD, __VA_ARGS__)
#define RECORD(n, at, title, ...) \
    OBJECT(n, CPL_RECORD, at, title, CPL_HIGHEST_SUB_FIELD, __VA_ARGS__)

#define AXIS(n) \
    VARIABLE(n, 0x6007, "Abort connection option code", \
        SETTING(n, INTEGER16, abort_connection), RANGE(0, 3)), \
    VARIABLE(n, 0x603F, "Error code", ACTUAL(UNSIGNED16)), \
    VARIABLE(n, 0x6040, "Controlword", COMMAND(n, UNSIGNED16, control)), \
    VARIABLE(n, 0x6041, "Statusword", ACTUAL(UNSIGNED16)), \
    VARIABLE(n, 0x6042, "vl target velocity", COMMAND(n, INTEGER16, vl_target)), \
    VARIABLE(n, 0x6043, "vl velocity demand", ACTUAL(INTEGER16)), \
    VARIABLE(n, 0x6044, "vl velocity actual value", ACTUAL(INTEGER16)), \
    ARRAY(n, 0x6046, "vl velocity min max amount", \
        {"Min amount", SETTING(n, UNSIGNED32, vl_amounts[0])}, \
        {"Max amount", SETTING(n, UNSIGNED32, vl_amounts[1])}), \
    RECORD(n, 0x6048, "vl velocity acceleration", DELTAS(n, 0)), \
    RECORD(n, 0x6049, "vl velocity deceleration", DELTAS(n, 1)), \
    VARIABLE(n, 0x605A, "Quick stop option code", \
        SETTING(n, INTEGER16, quick_stop_option), RANGE(0, 8)), \
    VARIABLE(n, 0x605B, "Shutdown option code", \
        SETTING(n, INTEGER16, shutdown_option), RANGE(0, 1)), \
    VARIABLE(n, 0x605C, "Disable operation option code", \
        SETTING(n, INTEGER16, disable_option), RANGE(0, 1)), \
    VARIABLE(n, 0x605D, "Halt option code", SETTING(n, INTEGER16, halt_option), RANGE(1, 4)), \
    VARIABLE(n, 0x605E, "Fault reaction option code", \
        SETTING(n, INTEGER16, fault_option), RANGE(0, 4)), \
    VARIABLE(n, 0x6060, "Modes of operation", \
        COMMAND(n, INTEGER8, mode), .write = write_mode), \
    VARIABLE(n, 0x6061, "Modes of operation display", ACTUAL(INTEGER8)), \
    VARIABLE(n, 0x6062, "Position demand value", ACTUAL(INTEGER32)), \
    VARIABLE(n, 0x6063, "Position actual internal value", ACTUAL(INTEGER32)), \
    VARIABLE(n, 0x6064, "Position actual value", ACTUAL(INTEGER32)), \
    VARIABLE(n, 0x6065, "Following error window", SETTING(n, UNSIGNED32, following_window)), \
    VARIABLE(n, 0x6066, "Following error time out", \
        SETTING(n, UNSIGNED16, following_timeout_ms)), \
    VARIABLE(n, 0x6067, "Position window", SETTING(n, UNSIGNED32, window)), \
    VARIABLE(n, 0x6068, "Position window time", SETTING(n, UNSIGNED16, window_ms)), \
    VARIABLE(n, 0x6069, "Velocity sensor actual value", ACTUAL(INTEGER32)), \
    VARIABLE(n, 0x606B, "Velocity demand value", ACTUAL(INTEGER32)), \
    VARIABLE(n, 0x606C, "Velocity actual value", ACTUAL(INTEGER32)), \
    VARIABLE(n, 0x606D, "Velocity window", SETTING(n, UNSIGNED16, velocity_window)), \
    VARIABLE(n, 0x606F, "Velocity threshold", SETTING(n, UNSIGNED16, velocity_threshold)), \
    VARIABLE(n, 0x6071, "Target torque", COMMAND(n, INTEGER16, target_torque)), \
    VARIABLE(n, 0x6072, "Max torque", SETTING(n, UNSIGNED16, max_torque)), \
    VARIABLE(n, 0x6074, "Torque demand", ACTUAL(INTEGER16)), \
    VARIABLE(n, 0x6077, "Torque actual value", ACTUAL(INTEGER16)), \
    VARIABLE(n, 0x607A, "Target position", COMMAND(n, INTEGER32, target_position)), \
    VARIABLE(n, 0x607C, "Home offset", SETTING(n, INTEGER32, home_offset)), \
    ARRAY(n, 0x607D, "Software position limit", \
        {"Min position limit", SETTING(n, INTEGER32, limits[0])}, \
        {"Max position limit", SETTING(n, INTEGER32, limits[1])}), \
    VARIABLE(n, 0x607F, "Max profile velocity", SETTING(n, UNSIGNED32, max_velocity)), \
    VARIABLE(n, 0x6080, "Max motor speed", \
        SETTING(n, UNSIGNED32, max_rpm), RANGE(1, CPL_SERVO_HIGHEST_RPM)), \
    VARIABLE(n, 0x6081, "Profile velocity", COMMAND(n, UNSIGNED32, profile_velocity)), \
    VARIABLE(n, 0x6083, "Profile acceleration", REPORTED(n, UNSIGNED32, acceleration)), \
    VARIABLE(n, 0x6084, "Profile deceleration", SETTING(n, UNSIGNED32, deceleration)), \
    VARIABLE(n, 0x6085, "Quick stop deceleration", \
        SETTING(n, UNSIGNED32, quick_deceleration)), \
    VARIABLE(n, 0x6086, "Motion profile type", FIXED(INTEGER16, 0)), \
    VARIABLE(n, 0x6087, "Torque slope", SETTING(n, UNSIGNED32, torque_slope)), \
    ARRAY(n, 0x608F, "Position encoder resolution", \
        {"Encoder increments", FIXED(UNSIGNED32, CPL_REVOLUTION / CPL_INCREMENT)}, \
        {"Motor revolutions", FIXED(UNSIGNED32, 1)}), \
    VARIABLE(n, 0x6098, "Homing method", \
        SETTING(n, INTEGER8, homing_method), .write = write_method), \
    ARRAY(n, 0x6099, "Homing speeds", \
        {"Speed during search for switch", SETTING(n, UNSIGNED32, homing_speeds[0])}, \
        {"Speed during search for zero", SETTING(n, UNSIGNED32, homing_speeds[1])}), \
    VARIABLE(n, 0x609A, "Homing acceleration", SETTING(n, UNSIGNED32, homing_acceleration)), \
    VARIABLE(n, 0x60B0, "Position offset", COMMAND(n, INTEGER32, position_offset)), \
    VARIABLE(n, 0x60B1, "Velocity offset", COMMAND(n, INTEGER32, velocity_offset)), \
    VARIABLE(n, 0x60B2, "Torque offset", COMMAND(n, INTEGER16, torque_offset)), \
    ARRAY(n, 0x60C1, "Interpolation data record", \
        {"Position set-point", COMMAND(n, INTEGER32, record)}), \
    RECORD(n, 0x60C2, "Interpolation time period", \
        {"Time units", SETTING(n, UNSIGNED8, period_units), RANGE(1, 255)}, \
        {"Time index", SETTING(n, INTEGER8, period_exponent), RANGE(-6, 0)}), \
    VARIABLE(n, 0x60F4, "Following error actual value", ACTUAL(INTEGER32)), \
    VARIABLE(n, 0x60FD, "Digital inputs", ACTUAL(UNSIGNED32)), \
    VARIABLE(n, 0x60FF, "Target velocity", COMMAND(n, INTEGER32, target_velocity)), \
    VARIABLE(n, 0x6502, "Supported drive modes", FIXED(UNSIGNED32, CPL_SERVO_MODES)), \
    VARIABLE(n, 0x67FF, "Single device type", FIXED(UNSIGNED32, SERVO_DRIVE))
/* clang-format on */

const cpl_object *const cpl_402_objects[] = {
    &(const cpl_object)CPL_VARIABLE(0x1000, "Device type", FIXED(UNSIGNED32, SEVERAL_DRIVES)),
    &cpl_error_register_object,
    &cpl_error_history_object,
    &cpl_sync_cob_id_object,
    &cpl_cycle_period_object,
    &cpl_sync_window_object,
    &cpl_device_name_object,
    &cpl_hardware_version_object,
    &cpl_software_version_object,
    &cpl_guard_time_object,
    &cpl_life_time_factor_object,
    &cpl_store_parameters_object,
    &cpl_restore_defaults_object,
    &cpl_emcy_cob_id_object,
    &cpl_emcy_inhibit_time_object,
    &cpl_consumer_heartbeats_object,
    &cpl_producer_heartbeat_object,
    &cpl_identity_object,
    &cpl_sync_overflow_object,
    &cpl_error_behaviour_object,
    &cpl_sdo_server_object,
    &cpl_rpdo_communication_v42_object,
    &cpl_rpdo_mapping_object,
    &cpl_tpdo_communication_v42_object,
    &cpl_tpdo_mapping_object,
    AXIS(1),
    AXIS(2),
    NULL,
};
