#include "coupler/models/motion/homing.h"

#include "coupler/base/numbers.h"

#define ATTAINED 0x1000U

enum {
    WITHOUT_INDEX = 16, /* methods 17 to 30 are 1 to 14 without the index pulse */
    LAST_WITH_SWITCH = 14,
};

static const cpl_homing_method methods[] = {
    {1, CPL_LOW_LIMIT, -1, 1, true},  {2, CPL_HIGH_LIMIT, 1, -1, true},
    {3, CPL_CAM_START, 1, -1, true},  {4, CPL_CAM_START, 1, 1, true},
    {5, CPL_CAM_END, -1, 1, true},    {6, CPL_CAM_END, -1, -1, true},
    {7, CPL_CAM_START, 1, -1, true},  {8, CPL_CAM_START, 1, 1, true},
    {9, CPL_CAM_END, 1, -1, true},    {10, CPL_CAM_END, 1, 1, true},
    {11, CPL_CAM_END, -1, 1, true},   {12, CPL_CAM_END, -1, -1, true},
    {13, CPL_CAM_START, -1, 1, true}, {14, CPL_CAM_START, -1, -1, true},
    {33, CPL_HERE, 0, -1, true},      {34, CPL_HERE, 0, 1, true},
    {35, CPL_HERE, 0, 1, false},
};

bool cpl_find_homing_method(int number, cpl_homing_method *found)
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

static int64_t place_of(cpl_landmark mark)
{
    return mark * (CPL_REVOLUTION / 4);
}

static bool is_on_cam(const cpl_axis *axis)
{
    return axis->position >= place_of(CPL_CAM_START) && axis->position <= place_of(CPL_CAM_END);
}

uint32_t cpl_machine_switches(const cpl_axis *axis)
{
    const int64_t position = axis->position;
    return (position <= place_of(CPL_LOW_LIMIT) ? 1U : 0U) |
           (position >= place_of(CPL_HIGH_LIMIT) ? 2U : 0U) | (is_on_cam(axis) ? 4U : 0U);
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

static void start(cpl_homing *homing, const cpl_axis *axis, const cpl_homing_method *how)
{
    const int64_t position = axis->position;
    const int64_t edge = how->edge == CPL_HERE ? position : place_of(how->edge);
    const bool may_be_either_side =
        (how->edge == CPL_CAM_START || how->edge == CPL_CAM_END) && !is_on_cam(axis);
    const int towards_edge = edge > position ? 1 : -1;
    *homing = (cpl_homing){
        .phase = how->edge == CPL_HERE ? CPL_HOMING_RETURNING : CPL_HOMING_SEARCHING,
        .edge = edge,
        .home = how->uses_index ? next_index_pulse(edge, how->final_heading) : edge,
        .heading = may_be_either_side ? how->heading : towards_edge,
        .final_heading = how->final_heading,
    };
}

bool cpl_homing_is_busy(const cpl_homing *homing)
{
    return homing->phase != CPL_HOMING_IDLE && homing->phase != CPL_HOMING_ATTAINED;
}

void cpl_homing_interrupt(cpl_homing *homing)
{
    homing->phase = cpl_homing_is_busy(homing) ? CPL_HOMING_IDLE : homing->phase;
}

void cpl_homing_command(cpl_homing *homing, const cpl_axis *axis, unsigned control, unsigned risen,
                        const cpl_homing_method *how)
{
    if ((control & (CPL_CONTROL_HALT | CPL_CONTROL_START)) != CPL_CONTROL_START) {
        cpl_homing_interrupt(homing);
    } else if ((risen & CPL_CONTROL_START) != 0 && how != NULL) {
        start(homing, axis, how);
    }
}

static bool has_passed(const cpl_axis *axis, int64_t place, int heading)
{
    return (axis->position - place) * heading >= 0;
}

/* A search that meets a limit switch with the edge behind it turns round. */
static void search(cpl_homing *homing, cpl_axis *axis, int64_t speed, cpl_ramp ramp)
{
    const bool was_ahead =
        !has_passed(axis, homing->edge, homing->heading) || axis->position == homing->edge;
    cpl_axis_run(axis, homing->heading * speed, ramp);
    if (was_ahead && has_passed(axis, homing->edge, homing->heading)) {
        homing->phase = CPL_HOMING_BACKING;
    } else if (!was_ahead &&
               has_passed(axis, homing->heading * place_of(CPL_HIGH_LIMIT), homing->heading)) {
        homing->heading = -homing->heading;
    }
}

bool cpl_homing_step(cpl_homing *homing, cpl_axis *axis, int64_t speed, int64_t creep, int64_t rate)
{
    const cpl_ramp ramp = {rate, rate};
    if (homing->phase == CPL_HOMING_SEARCHING) {
        search(homing, axis, speed, ramp);
    } else if (homing->phase == CPL_HOMING_BACKING) {
        cpl_axis_run(axis, -homing->final_heading * creep, ramp);
        homing->phase = has_passed(axis, homing->edge, -homing->final_heading) ? CPL_HOMING_CREEPING
                                                                               : homing->phase;
    } else if (homing->phase == CPL_HOMING_CREEPING) {
        cpl_axis_run(axis, homing->final_heading * creep, ramp);
        homing->phase = has_passed(axis, homing->home, homing->final_heading) ? CPL_HOMING_RETURNING
                                                                              : homing->phase;
    } else if (cpl_axis_approach(axis, homing->home, creep, ramp)) {
        homing->phase = CPL_HOMING_ATTAINED;
    }
    return homing->phase == CPL_HOMING_ATTAINED;
}

unsigned cpl_homing_status(const cpl_homing *homing, const cpl_axis *axis)
{
    return (!cpl_homing_is_busy(homing) && axis->speed == 0 ? CPL_STATUS_TARGET_REACHED : 0) |
           (homing->phase == CPL_HOMING_ATTAINED ? ATTAINED : 0);
}
