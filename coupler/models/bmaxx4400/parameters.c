/* The defaults of the drive's parameters, and the entries that are more than a plain value. */
#include "coupler/models/bmaxx4400/drive.h"
#include "coupler/models/motion/indices.h"

enum {
    LONGEST_RAMP_MS = 650000,
    VELOCITY_ACCELERATION = 0x6048,
    SPEED_CONTROL = -3,
    PROFILE_VELOCITY = 3,
};

/* The manual leaves these to the controller's data set. */
void cpl_drive_reset_parameters(cpl_drive *drive)
{
    const bool fine = cpl_drive_has(drive, CPL_DRIVE_FINE_UNITS);
    const uint32_t speed_unit = fine ? 1000 : 1;
    const uint32_t rate_unit = fine ? 10000 : 1;
    drive->set = (cpl_drive_parameters){
        .abort_connection = cpl_drive_has(drive, CPL_DRIVE_EMPTY_MAPPING) ? 3 : 0,
        .max_amount_rpm = 3000,
        .delta_speed = {fine ? 30000 : 3000, fine ? 30000 : 3000},
        .delta_time_s = {1, 1},
        .dimension = {1, 1},
        .poles = 6,
        .ramp_ms = {1000, 1000, 100},
        .quick_stop_option = CPL_STOP_QUICKLY,
        .disable_option = CPL_STOP_ON_RAMP,
        .halt_option = CPL_STOP_ON_RAMP,
        .fault_option = CPL_STOP_QUICKLY,
        .mode = 2,
        .following_timeout_ms = 1000,
        .window_ms = 2,
        .max_torque = 1000,
        .target_position = cpl_drive_offset(drive, 0),
        .home_offset = cpl_drive_offset(drive, 0),
        .limits = {cpl_drive_offset(drive, INT32_MIN), cpl_drive_offset(drive, INT32_MAX)},
        .nominal_rpm = 3000,
        .max_rpm = 3000,
        .profile_speed = 1000 * speed_unit,
        .acceleration = 1000 * rate_unit,
        .deceleration = 1000 * rate_unit,
        .quick_deceleration = 10000 * rate_unit,
        .feed = 65536,
        .revolutions = 1,
        .homing_method = 1,
        .homing_speeds = {500 * speed_unit, 50 * speed_unit},
        .homing_acceleration = 5000 * rate_unit,
        .period_units = 4,
        .period_exponent = -3,
        .period_ms = 4,
        .buffer_size = 1,
    };
}

/* The axis follows its demand exactly, so demanded and actual values are the same. */
static int64_t actual(const cpl_drive *drive, uint16_t index)
{
    switch (index) {
    case CPL_402_STATUS_REGISTER:
        return cpl_drive_status(drive) & UINT8_MAX;
    case CPL_402_VL_DEMAND:
    case CPL_402_VL_CONTROL_EFFORT:
    case CPL_402_VL_MANIPULATED:
        return cpl_clamp(cpl_drive_velocity(drive), INT16_MIN, INT16_MAX);
    case CPL_402_MODE_DISPLAY:
        return drive->set.mode == SPEED_CONTROL ? PROFILE_VELOCITY : drive->set.mode;
    case CPL_402_POSITION_DEMAND:
    case CPL_402_POSITION:
        return cpl_drive_offset(drive, cpl_drive_position(drive));
    case CPL_402_INTERNAL_POSITION:
        return cpl_drive_position(drive);
    case CPL_402_VELOCITY_SENSOR:
        return drive->axis.position / CPL_INCREMENT;
    case CPL_402_VELOCITY_DEMAND:
    case CPL_402_VELOCITY:
        return cpl_clamp(cpl_drive_velocity(drive), INT32_MIN, INT32_MAX);
    case CPL_402_DIGITAL_INPUTS:
        return cpl_machine_switches(&drive->axis);
    default:
        return cpl_drive_status(drive);
    }
}

cpl_abort cpl_drive_read_actual(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    *value = (uint64_t)actual(stack->application, entry->index);
    return CPL_OK;
}

cpl_abort cpl_drive_read_target_speed(const cpl_stack *stack, const cpl_entry *entry,
                                      uint64_t *value)
{
    const int64_t speed = ((const cpl_drive *)stack->application)->set.target_speed;
    *value = (uint64_t)(entry->field->type == CPL_INTEGER16 ? cpl_clamp(speed, INT16_MIN, INT16_MAX)
                                                            : speed);
    return CPL_OK;
}

cpl_abort cpl_drive_write_target_speed(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    ((cpl_drive *)stack->application)->set.target_speed = cpl_signed(value, cpl_size_of(entry));
    return CPL_OK;
}

/* The controller has only ramp times, so the write of the time turns the quotient into one. */
cpl_abort cpl_drive_write_delta_time(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_drive *drive = stack->application;
    const size_t ramp = entry->index == VELOCITY_ACCELERATION ? 0 : 1;
    const int64_t delta = cpl_magnitude(cpl_drive_speed_of(drive, drive->set.delta_speed[ramp]));
    if (delta == 0) {
        return CPL_ABORT_VALUE;
    }
    const int64_t ramp_ms =
        ((int64_t)value * 1000 * cpl_drive_rpm(drive->set.max_rpm) + delta / 2) / delta;
    drive->set.ramp_ms[ramp] = (uint32_t)cpl_clamp(ramp_ms, 0, LONGEST_RAMP_MS);
    cpl_store(stack, entry, value);
    return CPL_OK;
}

static cpl_abort store_if(bool is_valid, cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    if (is_valid) {
        cpl_store(stack, entry, value);
    }
    return is_valid ? CPL_OK : CPL_ABORT_VALUE;
}

cpl_abort cpl_drive_write_factor(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    return store_if(value != 0, stack, entry, value);
}

cpl_abort cpl_drive_write_mode(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    return store_if(cpl_drive_find_mode((int)cpl_signed(value, 1)) != NULL, stack, entry, value);
}

cpl_abort cpl_drive_write_method(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    return store_if(cpl_is_homing_method((int)cpl_signed(value, 1)), stack, entry, value);
}

/* Only 2, 4 and 8 ms are periods. */
cpl_abort cpl_drive_write_period(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_drive_parameters *set = &((cpl_drive *)stack->application)->set;
    int64_t exponent = cpl_signed(value, 1);
    unsigned period = set->period_units;
    for (; exponent < -3 && period % 10 == 0; exponent++) {
        period /= 10;
    }
    const bool is_valid = exponent == -3 && (period == 2 || period == 4 || period == 8);
    set->period_ms = is_valid ? (uint8_t)period : set->period_ms;
    return store_if(is_valid, stack, entry, value);
}
