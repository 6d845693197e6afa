#include "coupler/models/motion/axis.h"

void cpl_axis_run(cpl_axis *axis, int64_t speed, cpl_ramp ramp)
{
    const bool reverses = (axis->speed > 0 && speed < 0) || (axis->speed < 0 && speed > 0);
    const int64_t wanted = reverses ? 0 : speed;
    const int64_t rate = cpl_magnitude(wanted) > cpl_magnitude(axis->speed) ? ramp.up : ramp.down;
    axis->speed = cpl_clamp(wanted, axis->speed - rate, axis->speed + rate);
    axis->position += axis->speed;
}

static int64_t square_root(int64_t value)
{
    uint64_t root = 0;
    for (uint64_t bit = UINT64_C(1) << 31U; bit != 0; bit >>= 1U) {
        root |= (root | bit) * (root | bit) <= (uint64_t)value ? bit : 0;
    }
    return (int64_t)root;
}

/* The speed of this step from which steps that each lose `rate` cover just that distance. */
static int64_t stoppable_speed(int64_t distance, int64_t rate)
{
    const int64_t way = cpl_clamp(distance, 0, INT64_MAX / 4 / rate);
    const int64_t later_steps = (square_root(rate * rate / 4 + 2 * rate * way) - rate / 2) / rate;
    return (way + rate * later_steps * (later_steps + 1) / 2) / (later_steps + 1);
}

bool cpl_axis_approach(cpl_axis *axis, int64_t target, int64_t top_speed, cpl_ramp ramp)
{
    const int64_t distance = target - axis->position;
    const int64_t speed =
        cpl_clamp(stoppable_speed(cpl_magnitude(distance), ramp.down), 0, top_speed);
    cpl_axis_run(axis, distance < 0 ? -speed : speed, ramp);
    return axis->position == target && axis->speed == 0;
}
