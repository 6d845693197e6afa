/* Profile position mode, with one buffered set-point. */
#include "coupler/models/bmaxx4400/drive.h"

enum {
    MOST_INCREMENTS_PER_MS = 13200
};

static int64_t place_of(const cpl_drive *drive, int32_t position)
{
    return cpl_drive_place(drive, cpl_drive_length(drive, cpl_drive_offset(drive, position)));
}

static int64_t target_of(const cpl_drive *drive)
{
    const int32_t target = drive->set.target_position;
    if ((drive->set.control & CPL_CONTROL_RELATIVE) == 0) {
        return place_of(drive, target);
    }
    return cpl_drive_length(drive, target) +
           cpl_positioning_last_target(&drive->positioning, &drive->axis);
}

static void command(cpl_drive *drive, unsigned risen)
{
    const cpl_drive_parameters *set = &drive->set;
    if (!cpl_positioning_is_offered(&drive->positioning, set->control, risen)) {
        return;
    }
    const cpl_move move = {
        .target = target_of(drive),
        .speed = cpl_drive_travel_speed(drive, set->profile_speed, MOST_INCREMENTS_PER_MS),
        .ramp = {cpl_drive_rate(drive, set->acceleration),
                 cpl_drive_rate(drive, set->deceleration)},
    };
    if (move.target < place_of(drive, set->limits[0])) {
        cpl_drive_raise(drive, CPL_ERROR_LOW_SOFTWARE_LIMIT, false);
    } else if (move.target > place_of(drive, set->limits[1])) {
        cpl_drive_raise(drive, CPL_ERROR_HIGH_SOFTWARE_LIMIT, false);
    } else {
        cpl_positioning_take(&drive->positioning, set->control, move, set->window_ms);
    }
}

static bool is_busy(const cpl_drive *drive)
{
    return cpl_positioning_is_busy(&drive->positioning);
}

static void step(cpl_drive *drive)
{
    cpl_positioning_step(&drive->positioning, &drive->axis,
                         cpl_drive_length(drive, drive->set.window), drive->set.window_ms);
}

static unsigned status(const cpl_drive *drive)
{
    return cpl_positioning_status(&drive->positioning, &drive->axis);
}

const cpl_drive_mode cpl_positioning_mode = {false, command, is_busy, step, status};
