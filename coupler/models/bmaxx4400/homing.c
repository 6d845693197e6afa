/* Homing, and the machine that it finds: two limit switches, a cam, two stops and an index pulse.
 */
#include "coupler/models/bmaxx4400/drive.h"

#define ATTAINED 0x1000U

enum {
    MOST_SEARCH_INCREMENTS_PER_MS = 13200,
    MOST_CREEP_INCREMENTS_PER_MS = 50,
    WITHOUT_INDEX = 16, /* methods 17 to 30 are 1 to 14 without the index pulse */
    LAST_WITH_SWITCH = 14,
};

/* In quarters of a revolution from where the axis was built. Whole ones have an index pulse. */
typedef enum {
    LOW_STOP = -21,
    LOW_LIMIT = -17,
    HERE = 0, /* no edge: the method starts from where the axis is */
    CAM_START = 5,
    CAM_END = 9,
    HIGH_LIMIT = 17,
    HIGH_STOP = 21,
} landmark;

typedef struct {
    int number;
    landmark edge;
    int heading;       /* of the search from outside the cam */
    int final_heading; /* 0 for that of the nearer index pulse */
    bool uses_index;
} method;

static const method methods[] = {
    {1, LOW_LIMIT, -1, 1, true},    {2, HIGH_LIMIT, 1, -1, true},  {3, CAM_START, 1, -1, true},
    {4, CAM_START, 1, 1, true},     {5, CAM_END, -1, 1, true},     {6, CAM_END, -1, -1, true},
    {7, CAM_START, 1, -1, true},    {8, CAM_START, 1, 1, true},    {9, CAM_END, 1, -1, true},
    {10, CAM_END, 1, 1, true},      {11, CAM_END, -1, 1, true},    {12, CAM_END, -1, -1, true},
    {13, CAM_START, -1, 1, true},   {14, CAM_START, -1, -1, true}, {33, HERE, 0, -1, true},
    {34, HERE, 0, 1, true},         {35, HERE, 0, 1, false},       {-1, HERE, 0, 1, true},
    {-2, HERE, 0, -1, true},        {-3, HERE, 0, 1, false},       {-4, LOW_LIMIT, -1, 1, false},
    {-5, HIGH_LIMIT, 1, -1, false}, {-6, HERE, 0, 0, true},        {-7, HIGH_STOP, 1, -1, false},
    {-8, LOW_STOP, -1, 1, false},   {-9, HIGH_STOP, 1, -1, true},  {-10, LOW_STOP, -1, 1, true},
};

static bool find_method(int number, method *found)
{
    const bool drops_index = number > WITHOUT_INDEX && number <= WITHOUT_INDEX + LAST_WITH_SWITCH;
    for (size_t i = 0; i < CPL_COUNT(methods); i++) {
        if (methods[i].number == (drops_index ? number - WITHOUT_INDEX : number)) {
            *found = methods[i];
            found->uses_index = found->uses_index && !drops_index;
            return true;
        }
    }
    return false;
}

bool cpl_is_homing_method(int number)
{
    method found;
    return find_method(number, &found);
}

static int64_t place_of(landmark mark)
{
    return mark * (CPL_REVOLUTION / 4);
}

static bool is_on_cam(const cpl_drive *drive)
{
    return drive->axis.position >= place_of(CAM_START) && drive->axis.position <= place_of(CAM_END);
}

uint32_t cpl_drive_switches(const cpl_drive *drive)
{
    const int64_t position = drive->axis.position;
    return (position <= place_of(LOW_LIMIT) ? 1U : 0U) |
           (position >= place_of(HIGH_LIMIT) ? 2U : 0U) | (is_on_cam(drive) ? 4U : 0U);
}

static int64_t next_index_pulse(int64_t from, int heading)
{
    const int64_t angle = (from % CPL_REVOLUTION + CPL_REVOLUTION) % CPL_REVOLUTION;
    if (heading == 0) {
        return from - angle + (angle > CPL_REVOLUTION / 2 ? CPL_REVOLUTION : 0);
    }
    if (heading > 0) {
        return from - angle + CPL_REVOLUTION;
    }
    return from - (angle > 0 ? angle : CPL_REVOLUTION);
}

static void start(cpl_drive *drive, const method *how)
{
    const int64_t position = drive->axis.position;
    const int64_t edge = how->edge == HERE ? position : place_of(how->edge);
    const bool may_be_either_side =
        (how->edge == CAM_START || how->edge == CAM_END) && !is_on_cam(drive);
    const int towards_edge = edge > position ? 1 : -1;
    drive->homing = (cpl_homing){
        .phase = how->edge == HERE ? CPL_HOMING_RETURNING : CPL_HOMING_SEARCHING,
        .edge = edge,
        .home = how->uses_index ? next_index_pulse(edge, how->final_heading) : edge,
        .heading = may_be_either_side ? how->heading : towards_edge,
        .final_heading = how->final_heading,
    };
}

static bool is_busy(const cpl_drive *drive)
{
    return drive->homing.phase != CPL_HOMING_IDLE && drive->homing.phase != CPL_HOMING_ATTAINED;
}

static void command(cpl_drive *drive, unsigned risen)
{
    method how;
    if (cpl_drive_is_halted(drive) || (drive->set.control & CPL_CONTROL_START) == 0) {
        drive->homing.phase = is_busy(drive) ? CPL_HOMING_IDLE : drive->homing.phase;
    } else if ((risen & CPL_CONTROL_START) != 0 && find_method(drive->set.homing_method, &how)) {
        start(drive, &how);
    }
}

static bool has_passed(const cpl_drive *drive, int64_t place, int heading)
{
    return (drive->axis.position - place) * heading >= 0;
}

/* A search that meets a limit switch with the edge behind it turns round. */
static void search(cpl_drive *drive, cpl_ramp ramp)
{
    cpl_homing *homing = &drive->homing;
    const bool was_ahead =
        !has_passed(drive, homing->edge, homing->heading) || drive->axis.position == homing->edge;
    const int64_t speed =
        cpl_drive_travel_speed(drive, drive->set.homing_speeds[0], MOST_SEARCH_INCREMENTS_PER_MS);
    cpl_axis_run(&drive->axis, homing->heading * speed, ramp);
    if (was_ahead && has_passed(drive, homing->edge, homing->heading)) {
        homing->phase = CPL_HOMING_BACKING;
    } else if (!was_ahead &&
               has_passed(drive, homing->heading * place_of(HIGH_LIMIT), homing->heading)) {
        homing->heading = -homing->heading;
    }
}

static void step(cpl_drive *drive)
{
    cpl_homing *homing = &drive->homing;
    const int64_t rate = cpl_drive_rate(drive, drive->set.homing_acceleration);
    const cpl_ramp ramp = {rate, rate};
    const int64_t creep =
        cpl_drive_travel_speed(drive, drive->set.homing_speeds[1], MOST_CREEP_INCREMENTS_PER_MS);
    if (homing->phase == CPL_HOMING_SEARCHING) {
        search(drive, ramp);
    } else if (homing->phase == CPL_HOMING_BACKING) {
        cpl_axis_run(&drive->axis, -homing->final_heading * creep, ramp);
        homing->phase = has_passed(drive, homing->edge, -homing->final_heading)
                            ? CPL_HOMING_CREEPING
                            : homing->phase;
    } else if (homing->phase == CPL_HOMING_CREEPING) {
        cpl_axis_run(&drive->axis, homing->final_heading * creep, ramp);
        homing->phase = has_passed(drive, homing->home, homing->final_heading)
                            ? CPL_HOMING_RETURNING
                            : homing->phase;
    } else if (cpl_axis_approach(&drive->axis, homing->home, creep, ramp)) {
        homing->phase = CPL_HOMING_ATTAINED;
        drive->origin =
            homing->home - cpl_drive_length(drive, cpl_drive_offset(drive, drive->set.home_offset));
    }
}

static unsigned status(const cpl_drive *drive)
{
    return (!is_busy(drive) && drive->axis.speed == 0 ? CPL_STATUS_TARGET_REACHED : 0) |
           (drive->homing.phase == CPL_HOMING_ATTAINED ? ATTAINED : 0);
}

const cpl_drive_mode cpl_homing_mode = {false, command, is_busy, step, status};
