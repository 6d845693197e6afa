/* The list of modes, and the small ones: both velocity modes and interpolated position. */
#include "coupler/models/bmaxx4400/drive.h"

#define SPEED_IS_ZERO 0x1000U
#define INTERPOLATING 0x1000U

enum {
    LONGEST_PERIOD_US = 8000
};

static int64_t asked_speed(const cpl_drive *drive)
{
    return cpl_drive_speed_of(drive, drive->set.target_speed);
}

static int64_t allowed_speed(const cpl_drive *drive)
{
    const int64_t most = cpl_drive_rpm(cpl_clamp(drive->set.max_amount_rpm, 0, drive->set.max_rpm));
    return cpl_clamp(asked_speed(drive), -most, most);
}

static cpl_ramp ramp_of(const cpl_drive *drive)
{
    return (cpl_ramp){cpl_drive_ramp_rate(drive, drive->set.ramp_ms[0]),
                      cpl_drive_ramp_rate(drive, drive->set.ramp_ms[1])};
}

static bool turns(const cpl_drive *drive)
{
    return drive->axis.speed != 0 || allowed_speed(drive) != 0;
}

static unsigned velocity_status(const cpl_drive *drive)
{
    return (drive->axis.speed == allowed_speed(drive) ? CPL_STATUS_TARGET_REACHED : 0) |
           (asked_speed(drive) != allowed_speed(drive) ? CPL_STATUS_LIMIT_ACTIVE : 0);
}

static bool velocity_is_busy(const cpl_drive *drive)
{
    return cpl_ramp_generator_is_busy(&drive->axis, drive->set.control, allowed_speed(drive));
}

static void velocity_step(cpl_drive *drive)
{
    cpl_ramp_generator_step(&drive->axis, drive->set.control, allowed_speed(drive), ramp_of(drive));
}

static void profile_velocity_step(cpl_drive *drive)
{
    cpl_axis_run(&drive->axis, allowed_speed(drive), ramp_of(drive));
}

static unsigned profile_velocity_status(const cpl_drive *drive)
{
    const bool stands = cpl_magnitude(drive->axis.speed) <= cpl_drive_rpm(drive->set.threshold_rpm);
    return velocity_status(drive) | (stands ? SPEED_IS_ZERO : 0);
}

static bool is_interpolating(const cpl_drive *drive)
{
    return (drive->set.control & CPL_CONTROL_START) != 0;
}

static void interpolation_command(cpl_drive *drive, unsigned risen)
{
    (void)risen;
    if (!is_interpolating(drive) || cpl_drive_is_halted(drive)) {
        drive->interpolation.steps_left = 0;
    }
}

static bool interpolation_is_busy(const cpl_drive *drive)
{
    return drive->interpolation.steps_left > 0;
}

/* The last step of a period waits for the next SYNC, and ends the motion if none has come. */
static void interpolation_step(cpl_drive *drive)
{
    cpl_interpolation *interpolation = &drive->interpolation;
    const int64_t most = cpl_drive_rpm(drive->set.max_rpm);
    const int64_t distance = interpolation->target - drive->axis.position;
    drive->axis.speed =
        cpl_clamp(distance / (interpolation->steps_left > 1 ? interpolation->steps_left - 1 : 1),
                  -most, most);
    drive->axis.position += drive->axis.speed;
    if (interpolation->steps_left > 1 || distance == 0) {
        interpolation->steps_left--;
    }
}

static unsigned interpolation_status(const cpl_drive *drive)
{
    const bool rests = !interpolation_is_busy(drive) && drive->axis.speed == 0;
    return (is_interpolating(drive) ? INTERPOLATING : 0) | (rests ? CPL_STATUS_TARGET_REACHED : 0);
}

static bool is_never_busy(const cpl_drive *drive)
{
    (void)drive;
    return false;
}

static unsigned has_no_status(const cpl_drive *drive)
{
    (void)drive;
    return 0;
}

static const cpl_drive_mode velocity = {true, NULL, velocity_is_busy, velocity_step,
                                        velocity_status};
static const cpl_drive_mode profile_velocity = {true, NULL, turns, profile_velocity_step,
                                                profile_velocity_status};
static const cpl_drive_mode interpolation = {false, interpolation_command, interpolation_is_busy,
                                             interpolation_step, interpolation_status};

/* For the vendor's modes that the manual only names. */
static const cpl_drive_mode standstill = {.is_busy = is_never_busy, .status = has_no_status};

void cpl_drive_interpolate(cpl_drive *drive)
{
    if (drive->mode != &interpolation) {
        return;
    }
    /* 1006h and 60C2h set the same parameter of the controller. */
    const uint32_t sync_us = drive->stack.sync.period_us;
    const uint32_t period_ms =
        sync_us >= 1000 && sync_us <= LONGEST_PERIOD_US ? sync_us / 1000 : drive->set.period_ms;
    drive->interpolation = (cpl_interpolation){
        .target = cpl_drive_place(drive, drive->set.record * CPL_INCREMENT),
        .steps_left = period_ms + 1,
    };
    cpl_drive_update(drive);
}

const cpl_drive_mode *cpl_drive_find_mode(int number)
{
    static const struct {
        int number;
        const cpl_drive_mode *mode;
    } modes[] = {
        {1, &cpl_positioning_mode}, {2, &velocity},          {3, &profile_velocity},
        {6, &cpl_homing_mode},      {7, &interpolation},     {-1, &standstill},
        {-2, &standstill},          {-3, &profile_velocity}, {-4, &interpolation},
        {-5, &standstill},          {-6, &standstill},       {-7, &standstill},
        {-106, &standstill},
    };
    for (size_t i = 0; i < CPL_COUNT(modes); i++) {
        if (modes[i].number == number) {
            return modes[i].mode;
        }
    }
    return NULL;
}
