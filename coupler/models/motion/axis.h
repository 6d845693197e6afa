/*
 * An axis without mass, which moves in steps of 1 ms. Lengths are in 1/65536 of an increment, and
 * a revolution has 65536 increments. Speeds are lengths per step, and rates are speeds per step.
 */
#ifndef COUPLER_MODELS_MOTION_AXIS_H
#define COUPLER_MODELS_MOTION_AXIS_H

#include <stdbool.h>
#include <stdint.h>

#define CPL_INCREMENT INT64_C(65536)
#define CPL_REVOLUTION (65536 * CPL_INCREMENT)

typedef struct cpl_axis {
    int64_t position; /* on the machine, whatever homing has called that place */
    int64_t speed;
} cpl_axis;

/* Both rates are above 0. */
typedef struct cpl_ramp {
    int64_t up;
    int64_t down;
} cpl_ramp;

static inline int64_t cpl_magnitude(int64_t value)
{
    return value < 0 ? -value : value;
}

static inline int64_t cpl_clamp(int64_t value, int64_t low, int64_t high)
{
    if (value < low) {
        return low;
    }
    return value > high ? high : value;
}

static inline int64_t cpl_divide_rounded(int64_t dividend, int64_t divisor)
{
    const int64_t half = cpl_magnitude(divisor) / 2;
    return (dividend + (dividend < 0 ? -half : half)) / divisor;
}

/* One step towards a speed. */
void cpl_axis_run(cpl_axis *axis, int64_t speed, cpl_ramp ramp);

/* One step of a trapezoid that ends at rest on the target. True once it has. */
bool cpl_axis_approach(cpl_axis *axis, int64_t target, int64_t top_speed, cpl_ramp ramp);

#endif
