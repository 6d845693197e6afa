/* The servo's modes of operation. */
#include "coupler/models/cia402/units.h"

#define SPEED_IS_ZERO 0x1000U
#define FOLLOWS_TARGET 0x1000U

enum {
    RPM_AT_RATED_TORQUE = 3000, /* the load is viscous */
    LOAD_ACCELERATION = 200 * 65536,
    LONGEST_PERIOD_MS = 1000,
};

static unsigned bit_if(bool holds, unsigned bit)
{
    return holds ? bit : 0;
}

static cpl_ramp profile_ramp(const cpl_servo *servo)
{
    return (cpl_ramp){cpl_rate_of(servo->set.acceleration), cpl_rate_of(servo->set.deceleration)};
}

static int64_t allowed_velocity(const cpl_servo *servo, int64_t velocity)
{
    return cpl_servo_allowed(servo, cpl_speed_of_velocity(velocity));
}

/* Limits that leave no room are switched off. */
static int64_t within_limits(cpl_servo *servo, int64_t place)
{
    const int32_t *limits = servo->set.limits;
    const int64_t allowed = limits[0] < limits[1]
                                ? cpl_clamp(place, cpl_servo_place_of(servo, limits[0]),
                                            cpl_servo_place_of(servo, limits[1]))
                                : place;
    servo->task.is_limited = allowed != place;
    return allowed;
}

/* Profile position */

static void position_command(cpl_servo *servo, unsigned risen)
{
    const cpl_servo_parameters *set = &servo->set;
    cpl_positioning *queue = &servo->task.positioning;
    if (!cpl_positioning_is_offered(queue, set->control, risen)) {
        return;
    }
    const int64_t target = (set->control & CPL_CONTROL_RELATIVE) != 0
                               ? cpl_positioning_last_target(queue, &servo->demand) +
                                     set->target_position * CPL_INCREMENT
                               : cpl_servo_place_of(servo, set->target_position);
    const cpl_move move = {within_limits(servo, target),
                           allowed_velocity(servo, set->profile_velocity), profile_ramp(servo)};
    cpl_positioning_take(queue, set->control, move, set->window_ms);
}

static bool position_is_busy(const cpl_servo *servo)
{
    return cpl_positioning_is_busy(&servo->task.positioning);
}

static void position_step(cpl_servo *servo)
{
    cpl_positioning_step(&servo->task.positioning, &servo->demand,
                         servo->set.window * CPL_INCREMENT, servo->set.window_ms);
}

static unsigned position_status(const cpl_servo *servo)
{
    return cpl_positioning_status(&servo->task.positioning, &servo->demand) |
           bit_if(servo->task.is_limited, CPL_STATUS_LIMIT_ACTIVE);
}

/* Velocity */

static int64_t vl_speed(const cpl_servo *servo)
{
    const cpl_servo_parameters *set = &servo->set;
    const int64_t amount = set->vl_target == 0 ? 0
                                               : cpl_clamp(cpl_magnitude(set->vl_target),
                                                           set->vl_amounts[0], set->vl_amounts[1]);
    return cpl_servo_allowed(servo, cpl_speed_of_rpm(set->vl_target < 0 ? -amount : amount));
}

static bool vl_is_busy(const cpl_servo *servo)
{
    return cpl_ramp_generator_is_busy(&servo->demand, servo->set.control, vl_speed(servo));
}

static void vl_step(cpl_servo *servo)
{
    cpl_ramp_generator_step(&servo->demand, servo->set.control, vl_speed(servo),
                            (cpl_ramp){cpl_servo_vl_rate(servo, 0), cpl_servo_vl_rate(servo, 1)});
}

static unsigned vl_status(const cpl_servo *servo)
{
    return bit_if(servo->motor_speed == vl_speed(servo), CPL_STATUS_TARGET_REACHED) |
           bit_if(vl_speed(servo) != cpl_speed_of_rpm(servo->set.vl_target),
                  CPL_STATUS_LIMIT_ACTIVE);
}

/* Profile velocity */

static bool velocity_is_busy(const cpl_servo *servo)
{
    return servo->demand.speed != 0 || servo->set.target_velocity != 0;
}

static void velocity_step(cpl_servo *servo)
{
    cpl_axis_run(&servo->demand, allowed_velocity(servo, servo->set.target_velocity),
                 profile_ramp(servo));
}

static unsigned velocity_status(const cpl_servo *servo)
{
    const cpl_servo_parameters *set = &servo->set;
    const int64_t speed = allowed_velocity(servo, set->target_velocity);
    return bit_if(cpl_magnitude(servo->motor_speed - speed) <=
                      cpl_speed_of_velocity(set->velocity_window),
                  CPL_STATUS_TARGET_REACHED) |
           bit_if(speed != cpl_speed_of_velocity(set->target_velocity), CPL_STATUS_LIMIT_ACTIVE) |
           bit_if(cpl_magnitude(servo->motor_speed) <=
                      cpl_speed_of_velocity(set->velocity_threshold),
                  SPEED_IS_ZERO);
}

/* Profile torque */

static int64_t allowed_torque(const cpl_servo *servo, int64_t torque)
{
    const int64_t most = cpl_clamp(servo->set.max_torque, 0, INT16_MAX);
    return 1000 * cpl_clamp(torque, -most, most);
}

static void apply_torque(cpl_servo *servo, int64_t torque)
{
    const int64_t rate = cpl_rate_of(LOAD_ACCELERATION);
    servo->task.torque = torque;
    cpl_axis_run(&servo->demand,
                 cpl_servo_allowed(servo, cpl_speed_of_rpm(torque * RPM_AT_RATED_TORQUE / 1000000)),
                 (cpl_ramp){rate, rate});
}

static bool torque_is_busy(const cpl_servo *servo)
{
    return servo->demand.speed != 0 || servo->task.torque != 0 || servo->set.target_torque != 0;
}

/* Thousandths in a second are millionths in a step. */
static void torque_step(cpl_servo *servo)
{
    const int64_t slope = servo->set.torque_slope;
    apply_torque(servo, cpl_clamp(allowed_torque(servo, servo->set.target_torque),
                                  servo->task.torque - slope, servo->task.torque + slope));
}

static unsigned torque_status(const cpl_servo *servo)
{
    const int64_t torque = allowed_torque(servo, servo->set.target_torque);
    return bit_if(servo->task.torque == torque, CPL_STATUS_TARGET_REACHED) |
           bit_if(torque / 1000 != servo->set.target_torque, CPL_STATUS_LIMIT_ACTIVE);
}

/* Homing */

/* Later editions of the profile give method 35 the number 37. */
bool cpl_servo_find_method(int number, cpl_homing_method *found)
{
    return cpl_find_homing_method(number == 37 ? 35 : number, found);
}

static void homing_command(cpl_servo *servo, unsigned risen)
{
    cpl_homing_method how;
    cpl_homing_command(&servo->homing, &servo->demand, servo->set.control, risen,
                       cpl_servo_find_method(servo->set.homing_method, &how) ? &how : NULL);
}

static bool homing_is_busy(const cpl_servo *servo)
{
    return cpl_homing_is_busy(&servo->homing);
}

static void homing_step(cpl_servo *servo)
{
    const cpl_servo_parameters *set = &servo->set;
    if (cpl_homing_step(&servo->homing, &servo->demand,
                        allowed_velocity(servo, set->homing_speeds[0]),
                        allowed_velocity(servo, set->homing_speeds[1]),
                        cpl_rate_of(set->homing_acceleration))) {
        servo->origin = servo->homing.home + set->home_offset * CPL_INCREMENT;
    }
}

static unsigned homing_status(const cpl_servo *servo)
{
    return cpl_homing_status(&servo->homing, &servo->demand);
}

/* Interpolated and cyclic synchronous position */

static uint32_t period_ms(const cpl_servo *servo)
{
    int64_t period = servo->set.period_units;
    int8_t exponent = servo->set.period_exponent;
    while (exponent != -3 && period < LONGEST_PERIOD_MS) {
        period = exponent > -3 ? period * 10 : period / 10;
        exponent = (int8_t)(exponent > -3 ? exponent - 1 : exponent + 1);
    }
    return (uint32_t)cpl_clamp(period, 1, LONGEST_PERIOD_MS);
}

static void interpolate_to(cpl_servo *servo, int64_t position)
{
    servo->task.cyclic_target = within_limits(servo, cpl_servo_place_of(servo, position));
    servo->task.steps_left =
        servo->task.cyclic_target != servo->demand.position ? period_ms(servo) : 0;
}

static bool interpolation_is_busy(const cpl_servo *servo)
{
    return servo->task.steps_left > 0 || servo->demand.speed != 0;
}

static void interpolation_step(cpl_servo *servo)
{
    cpl_servo_task *task = &servo->task;
    servo->demand.speed = task->steps_left > 0
                              ? (task->cyclic_target - servo->demand.position) / task->steps_left--
                              : 0;
    servo->demand.position += servo->demand.speed;
}

static bool is_interpolating(const cpl_servo *servo)
{
    return (servo->set.control & CPL_CONTROL_START) != 0;
}

static void interpolation_sync(cpl_servo *servo)
{
    if (is_interpolating(servo)) {
        interpolate_to(servo, servo->set.record);
    }
}

static unsigned interpolation_status(const cpl_servo *servo)
{
    return bit_if(!interpolation_is_busy(servo), CPL_STATUS_TARGET_REACHED) |
           bit_if(servo->task.is_limited, CPL_STATUS_LIMIT_ACTIVE) |
           bit_if(is_interpolating(servo), FOLLOWS_TARGET);
}

static void cyclic_position_sync(cpl_servo *servo)
{
    interpolate_to(servo, (int64_t)servo->set.target_position + servo->set.position_offset);
}

static unsigned cyclic_status(const cpl_servo *servo)
{
    return bit_if((servo->set.control & CPL_CONTROL_HALT) == 0, FOLLOWS_TARGET) |
           bit_if(servo->task.is_limited, CPL_STATUS_LIMIT_ACTIVE);
}

/* Cyclic synchronous velocity and torque */

static bool cyclic_is_busy(const cpl_servo *servo)
{
    return servo->demand.speed != 0 || servo->task.torque != 0 || servo->task.cyclic_target != 0;
}

static void cyclic_velocity_sync(cpl_servo *servo)
{
    servo->task.cyclic_target =
        allowed_velocity(servo, (int64_t)servo->set.target_velocity + servo->set.velocity_offset);
}

static void cyclic_velocity_step(cpl_servo *servo)
{
    servo->demand.speed = servo->task.cyclic_target;
    servo->demand.position += servo->demand.speed;
}

static void cyclic_torque_sync(cpl_servo *servo)
{
    servo->task.cyclic_target =
        allowed_torque(servo, servo->set.target_torque + servo->set.torque_offset);
}

static void cyclic_torque_step(cpl_servo *servo)
{
    apply_torque(servo, servo->task.cyclic_target);
}

const cpl_servo_mode *cpl_servo_find_mode(int number)
{
    static const cpl_servo_mode modes[] = {
        [1] = {position_is_busy, position_step, position_status, .command = position_command,
               .controls_position = true},
        [2] = {vl_is_busy, vl_step, vl_status, .uses_vl_ramps = true},
        [3] = {velocity_is_busy, velocity_step, .status = velocity_status},
        [4] = {torque_is_busy, torque_step, .status = torque_status},
        [6] = {homing_is_busy, homing_step, homing_status, .command = homing_command},
        [7] = {interpolation_is_busy, interpolation_step, interpolation_status,
               .sync = interpolation_sync, .controls_position = true},
        [8] = {interpolation_is_busy, interpolation_step, cyclic_status,
               .sync = cyclic_position_sync, .controls_position = true},
        [9] = {cyclic_is_busy, cyclic_velocity_step, cyclic_status, .sync = cyclic_velocity_sync},
        [10] = {cyclic_is_busy, cyclic_torque_step, cyclic_status, .sync = cyclic_torque_sync},
    };
    return number > 0 && (size_t)number < CPL_COUNT(modes) && modes[number].step != NULL
               ? &modes[number]
               : NULL;
}
