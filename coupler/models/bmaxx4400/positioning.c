/* Profile position mode, with one buffered set-point. */
#include "coupler/models/bmaxx4400/drive.h"

#define IMMEDIATELY 0x0020U
#define RELATIVE 0x0040U
#define ACKNOWLEDGED 0x1000U

enum {
    MOST_INCREMENTS_PER_MS = 13200
};

static int64_t place_of(const cpl_drive *drive, int32_t position)
{
    return cpl_drive_place(drive, cpl_drive_length(drive, cpl_drive_offset(drive, position)));
}

/* A relative target counts from the one before it. */
static int64_t target_of(const cpl_drive *drive)
{
    const cpl_positioning *queue = &drive->positioning;
    const int32_t target = drive->set.target_position;
    if ((drive->set.control & RELATIVE) == 0) {
        return place_of(drive, target);
    }
    return cpl_drive_length(drive, target) +
           (queue->count > 0 ? queue->moves[queue->count - 1].target : drive->axis.position);
}

static void take_set_point(cpl_drive *drive, size_t slot)
{
    const cpl_drive_parameters *set = &drive->set;
    cpl_positioning *queue = &drive->positioning;
    const int64_t target = target_of(drive);
    if (target < place_of(drive, set->limits[0])) {
        cpl_drive_raise(drive, CPL_ERROR_LOW_SOFTWARE_LIMIT, false);
    } else if (target > place_of(drive, set->limits[1])) {
        cpl_drive_raise(drive, CPL_ERROR_HIGH_SOFTWARE_LIMIT, false);
    } else {
        queue->moves[slot] = (cpl_move){
            .target = target,
            .speed = cpl_drive_travel_speed(drive, set->profile_speed, MOST_INCREMENTS_PER_MS),
            .ramp = {cpl_drive_rate(drive, set->acceleration),
                     cpl_drive_rate(drive, set->deceleration)},
        };
        queue->count = slot + 1;
        queue->acknowledges = true;
        queue->unsettled_ms = set->window_ms + 1U;
    }
}

static void command(cpl_drive *drive, unsigned risen)
{
    cpl_positioning *queue = &drive->positioning;
    const size_t slot = (drive->set.control & IMMEDIATELY) != 0 ? 0 : queue->count;
    if ((risen & CPL_CONTROL_START) != 0 && slot < CPL_COUNT(queue->moves)) {
        take_set_point(drive, slot);
    } else if ((drive->set.control & CPL_CONTROL_START) == 0) {
        queue->acknowledges = false;
    }
}

static bool is_busy(const cpl_drive *drive)
{
    return drive->positioning.count > 0 || drive->positioning.unsettled_ms > 0;
}

static void step(cpl_drive *drive)
{
    cpl_positioning *queue = &drive->positioning;
    const cpl_move *move = &queue->moves[0];
    if (queue->count > 0 &&
        cpl_axis_approach(&drive->axis, move->target, move->speed, move->ramp) &&
        --queue->count > 0) {
        queue->moves[0] = queue->moves[1];
    }
    const int64_t distance = cpl_magnitude(move->target - drive->axis.position);
    if (queue->count > 1 || distance > cpl_drive_length(drive, drive->set.window)) {
        queue->unsettled_ms = drive->set.window_ms + 1U;
    } else if (queue->unsettled_ms > 0) {
        queue->unsettled_ms--;
    }
}

/* A full buffer keeps the acknowledgement up. */
static unsigned status(const cpl_drive *drive)
{
    const cpl_positioning *queue = &drive->positioning;
    const bool reached = queue->unsettled_ms == 0 && (queue->count > 0 || drive->axis.speed == 0);
    return (reached ? CPL_STATUS_TARGET_REACHED : 0) |
           (queue->acknowledges || queue->count == CPL_COUNT(queue->moves) ? ACKNOWLEDGED : 0);
}

const cpl_drive_mode cpl_positioning_mode = {false, command, is_busy, step, status};
