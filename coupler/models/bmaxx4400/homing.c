/* Homing mode, with the vendor's own methods. */
#include "coupler/models/bmaxx4400/drive.h"

enum {
    MOST_SEARCH_INCREMENTS_PER_MS = 13200,
    MOST_CREEP_INCREMENTS_PER_MS = 50,
};

static const cpl_homing_method own_methods[] = {
    {-1, CPL_HERE, 0, 1, true},         {-2, CPL_HERE, 0, -1, true},
    {-3, CPL_HERE, 0, 1, false},        {-4, CPL_LOW_LIMIT, -1, 1, false},
    {-5, CPL_HIGH_LIMIT, 1, -1, false}, {-6, CPL_HERE, 0, 0, true},
    {-7, CPL_HIGH_STOP, 1, -1, false},  {-8, CPL_LOW_STOP, -1, 1, false},
    {-9, CPL_HIGH_STOP, 1, -1, true},   {-10, CPL_LOW_STOP, -1, 1, true},
};

static bool find_method(int number, cpl_homing_method *found)
{
    if (number >= 0 || (size_t)-number > CPL_COUNT(own_methods)) {
        return cpl_find_homing_method(number, found);
    }
    *found = own_methods[-number - 1];
    return true;
}

bool cpl_is_homing_method(int number)
{
    cpl_homing_method found;
    return find_method(number, &found);
}

static bool is_busy(const cpl_drive *drive)
{
    return cpl_homing_is_busy(&drive->homing);
}

static void command(cpl_drive *drive, unsigned risen)
{
    cpl_homing_method how;
    cpl_homing_command(&drive->homing, &drive->axis, drive->set.control, risen,
                       find_method(drive->set.homing_method, &how) ? &how : NULL);
}

static void step(cpl_drive *drive)
{
    const cpl_drive_parameters *set = &drive->set;
    if (cpl_homing_step(
            &drive->homing, &drive->axis,
            cpl_drive_travel_speed(drive, set->homing_speeds[0], MOST_SEARCH_INCREMENTS_PER_MS),
            cpl_drive_travel_speed(drive, set->homing_speeds[1], MOST_CREEP_INCREMENTS_PER_MS),
            cpl_drive_rate(drive, set->homing_acceleration))) {
        drive->origin =
            drive->homing.home - cpl_drive_length(drive, cpl_drive_offset(drive, set->home_offset));
    }
}

static unsigned status(const cpl_drive *drive)
{
    return cpl_homing_status(&drive->homing, &drive->axis);
}

const cpl_drive_mode cpl_homing_mode = {false, command, is_busy, step, status};
