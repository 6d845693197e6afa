/* The state of the drive, its ways to stop, and the clock of the axis. */
#include "coupler/models/bmaxx4400/drive.h"

static bool follows_mode(const cpl_drive *drive)
{
    return drive->state == CPL_OPERATION_ENABLED &&
           cpl_commanded_state(drive->set.control) == CPL_OPERATION_ENABLED;
}

/* In 605Bh and 605Ch, -1 is the quick stop ramp and -2 the current limit. */
static cpl_stop leaving_stop(int option)
{
    return (cpl_stop)(option < 0 ? 1 - option : option);
}

/* How the axis stops while no mode moves it. */
static cpl_stop stop_in_force(const cpl_drive *drive)
{
    const cpl_drive_parameters *set = &drive->set;
    const uint8_t error = drive->errors[0].number;
    switch (drive->state) {
    case CPL_QUICK_STOP_ACTIVE:
        return cpl_quick_stop(set->quick_stop_option);
    case CPL_FAULT_REACTION_ACTIVE:
        return error == CPL_ERROR_LOW_SOFTWARE_LIMIT || error == CPL_ERROR_HIGH_SOFTWARE_LIMIT
                   ? cpl_quick_stop(set->quick_stop_option)
                   : (cpl_stop)set->fault_option;
    case CPL_OPERATION_ENABLED:
        if (follows_mode(drive)) {
            return cpl_drive_is_halted(drive) ? (cpl_stop)set->halt_option : CPL_STOP_ON_RAMP;
        }
        return leaving_stop(cpl_commanded_state(drive->set.control) == CPL_SWITCHED_ON
                                ? set->disable_option
                                : set->shutdown_option);
    default:
        return CPL_STOP_AT_ONCE;
    }
}

static void brake(cpl_drive *drive)
{
    const cpl_drive_parameters *set = &drive->set;
    const cpl_stop stop = stop_in_force(drive);
    const bool quickly = stop == CPL_STOP_QUICKLY;
    int64_t rate = cpl_drive_rate(drive, quickly ? set->quick_deceleration : set->deceleration);
    if (stop != CPL_STOP_ON_RAMP && !quickly) {
        rate = cpl_drive_ramp_rate(drive, 0);
    } else if (drive->mode->uses_ramp_generator) {
        rate = cpl_drive_ramp_rate(drive, set->ramp_ms[quickly ? 2 : 1]);
    }
    cpl_axis_run(&drive->axis, 0, (cpl_ramp){rate, rate});
}

/* That the axis is homed outlasts the rest. */
static void drop_commands(cpl_drive *drive)
{
    drive->positioning = (cpl_positioning){0};
    drive->interpolation = (cpl_interpolation){0};
    cpl_homing_interrupt(&drive->homing);
}

static void settle(cpl_drive *drive)
{
    for (bool changed = true; changed;) {
        const cpl_power_state state = drive->state;
        const int64_t speed = drive->axis.speed;
        drive->state =
            cpl_next_state(drive->state, drive->set.control, drive->set.quick_stop_option,
                           drive->error_count > 0, speed == 0);
        if (!follows_mode(drive) && stop_in_force(drive) == CPL_STOP_AT_ONCE) {
            drive->axis.speed = 0;
        }
        changed = drive->state != state || drive->axis.speed != speed;
    }
    if (!follows_mode(drive)) {
        drop_commands(drive);
    }
}

static bool mode_has_work(const cpl_drive *drive)
{
    return follows_mode(drive) && !cpl_drive_is_halted(drive) && drive->mode->is_busy(drive);
}

static bool needs_steps(const cpl_drive *drive)
{
    return drive->axis.speed != 0 || mode_has_work(drive);
}

void cpl_drive_update(cpl_drive *drive)
{
    const unsigned risen = drive->set.control & ~(unsigned)drive->last_control;
    drive->last_control = drive->set.control;
    const cpl_drive_mode *mode = cpl_drive_find_mode(drive->set.mode);
    if (mode != drive->mode) {
        drive->mode = mode;
        drop_commands(drive);
    }
    if (drive->state == CPL_IN_FAULT && (risen & CPL_CONTROL_FAULT_RESET) != 0) {
        cpl_drive_acknowledge(drive);
    }
    settle(drive);
    if (follows_mode(drive) && mode->command != NULL) {
        mode->command(drive, risen);
        settle(drive);
    }
    if (drive->step_ns == CV_NEVER && needs_steps(drive)) {
        drive->step_ns = cpl_timer(&drive->stack, CPL_MS);
    }
    cpl_drive_report_errors(drive);
    cpl_look_for_changes(&drive->stack);
}

/* The clock runs only while something moves. */
void cpl_drive_advance(cpl_drive *drive)
{
    while (cpl_is_due(&drive->stack, drive->step_ns)) {
        if (mode_has_work(drive)) {
            drive->mode->step(drive);
        } else {
            brake(drive);
        }
        settle(drive);
        drive->step_ns = needs_steps(drive) ? drive->step_ns + CPL_MS : CV_NEVER;
        cpl_look_for_changes(&drive->stack);
    }
}

/* The machine stays where it is, and the count of its position starts there. */
void cpl_drive_reset(cpl_drive *drive)
{
    cpl_drive_reset_parameters(drive);
    cpl_drive_forget_errors(drive);
    drive->state = CPL_SWITCH_ON_DISABLED;
    drive->last_control = 0;
    drive->mode = cpl_drive_find_mode(drive->set.mode);
    drive->axis.speed = 0;
    drive->origin = drive->axis.position;
    drive->step_ns = CV_NEVER;
    drive->homing.phase = CPL_HOMING_IDLE;
    settle(drive);
}

uint16_t cpl_drive_status(const cpl_drive *drive)
{
    unsigned status = cpl_status_of(drive->state);
    if (drive->state == CPL_OPERATION_ENABLED) {
        status |= drive->mode->status(drive);
    }
    if (drive->state == CPL_QUICK_STOP_ACTIVE ||
        (follows_mode(drive) && cpl_drive_is_halted(drive))) {
        status &= ~CPL_STATUS_TARGET_REACHED;
        status |= drive->axis.speed == 0 ? CPL_STATUS_TARGET_REACHED : 0;
    }
    return (uint16_t)status;
}
