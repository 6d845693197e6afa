/* Between the units of a servo's objects and those of its axis. */
#ifndef COUPLER_MODELS_CIA402_UNITS_H
#define COUPLER_MODELS_CIA402_UNITS_H

#include "coupler/base/numbers.h"
#include "coupler/models/cia402/servo.h"

static inline int64_t cpl_speed_of_velocity(int64_t velocity)
{
    return cpl_divide_rounded(velocity * CPL_INCREMENT, 1000);
}

static inline int64_t cpl_speed_of_rpm(int64_t rpm)
{
    return cpl_divide_rounded(
        cpl_clamp(rpm, -CPL_SERVO_HIGHEST_RPM, CPL_SERVO_HIGHEST_RPM) * CPL_REVOLUTION, 60000);
}

static inline int64_t cpl_rate_of(uint32_t acceleration)
{
    return cpl_clamp(acceleration * CPL_INCREMENT / 1000000, 1, INT64_MAX);
}

/* Of 6048h for 0, and of 6049h for 1. A time of 0 means no ramp. */
static inline int64_t cpl_servo_vl_rate(const cpl_servo *servo, size_t ramp)
{
    const int64_t steps = INT64_C(1000) * servo->set.vl_delta_time_s[ramp];
    return cpl_speed_of_rpm(servo->set.vl_delta_speed[ramp]) / (steps > 0 ? steps : 1) + 1;
}

/* As much of a speed as 607Fh and 6080h allow. */
static inline int64_t cpl_servo_allowed(const cpl_servo *servo, int64_t speed)
{
    const int64_t most = cpl_clamp(cpl_speed_of_velocity(servo->set.max_velocity), 0,
                                   cpl_speed_of_rpm(servo->set.max_rpm));
    return cpl_clamp(speed, -most, most);
}

/* Positions count in 32 bits, which wrap. */
static inline int64_t cpl_servo_position_of(const cpl_servo *servo, int64_t place)
{
    return cpl_signed((uint32_t)cpl_divide_rounded(place - servo->origin, CPL_INCREMENT),
                      sizeof(int32_t));
}

static inline int64_t cpl_servo_place_of(const cpl_servo *servo, int64_t position)
{
    const int64_t all = cpl_divide_rounded(servo->demand.position - servo->origin, CPL_INCREMENT);
    return servo->origin +
           (all - cpl_servo_position_of(servo, servo->demand.position) + position) * CPL_INCREMENT;
}

#endif
