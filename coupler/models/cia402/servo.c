/* The state of a servo, its ways to stop, and the motor that follows its demand. */
#include "coupler/models/cia402/units.h"
#include "coupler/models/motion/indices.h"

#define FOLLOWING_ERROR_BIT 0x2000U

enum {
    FOLLOWING_ERROR = 0x8611,
    TURN = 65536, /* in increments */
    FRICTION = 20 * TURN,
    AT_CURRENT_LIMIT = 2000 * TURN,
};

static const cpl_servo_parameters defaults = {
    .vl_amounts = {0, 3000},
    .vl_delta_speed = {3000, 3000},
    .vl_delta_time_s = {1, 1},
    .quick_stop_option = CPL_STOP_QUICKLY,
    .disable_option = CPL_STOP_ON_RAMP,
    .halt_option = CPL_STOP_ON_RAMP,
    .fault_option = CPL_STOP_QUICKLY,
    .following_window = TURN / 4,
    .following_timeout_ms = 10,
    .window = 64,
    .window_ms = 5,
    .velocity_window = 1000,
    .velocity_threshold = 1000,
    .max_torque = 3000,
    .limits = {INT32_MIN, INT32_MAX},
    .max_velocity = 50 * TURN,
    .max_rpm = 3000,
    .profile_velocity = 10 * TURN,
    .acceleration = 100 * TURN,
    .deceleration = 100 * TURN,
    .quick_deceleration = 1000 * TURN,
    .torque_slope = 1000,
    .homing_method = 35,
    .homing_speeds = {5 * TURN, TURN},
    .homing_acceleration = 100 * TURN,
    .period_units = 1,
    .period_exponent = -3,
};

static bool is_in_operation(const cpl_servo *servo)
{
    return servo->state == CPL_OPERATION_ENABLED &&
           cpl_commanded_state(servo->set.control) == CPL_OPERATION_ENABLED;
}

static bool is_halted(const cpl_servo *servo)
{
    return is_in_operation(servo) && (servo->set.control & CPL_CONTROL_HALT) != 0;
}

static bool follows_mode(const cpl_servo *servo)
{
    return is_in_operation(servo) && !is_halted(servo) && servo->mode != NULL;
}

/* How the axis stops while no mode moves it. "At once" takes the power away, and it coasts. */
static cpl_stop stop_in_force(const cpl_servo *servo)
{
    const cpl_servo_parameters *set = &servo->set;
    if (is_in_operation(servo)) {
        return is_halted(servo) ? (cpl_stop)set->halt_option : CPL_STOP_ON_RAMP;
    }
    switch (servo->state) {
    case CPL_QUICK_STOP_ACTIVE:
        return cpl_quick_stop(set->quick_stop_option);
    case CPL_FAULT_REACTION_ACTIVE:
        return (cpl_stop)set->fault_option;
    case CPL_OPERATION_ENABLED:
        return (cpl_stop)(cpl_commanded_state(set->control) == CPL_SWITCHED_ON
                              ? set->disable_option
                              : set->shutdown_option);
    default:
        return CPL_STOP_AT_ONCE;
    }
}

static int64_t braking_rate(const cpl_servo *servo)
{
    switch (stop_in_force(servo)) {
    case CPL_STOP_AT_ONCE:
        return cpl_rate_of(FRICTION);
    case CPL_STOP_ON_RAMP:
        return servo->mode != NULL && servo->mode->uses_vl_ramps
                   ? cpl_servo_vl_rate(servo, 1)
                   : cpl_rate_of(servo->set.deceleration);
    case CPL_STOP_QUICKLY:
        return cpl_rate_of(servo->set.quick_deceleration);
    default:
        return cpl_rate_of(AT_CURRENT_LIMIT);
    }
}

/* A stop starts from where the motor is, however far the demand has run ahead. */
static void give_up_demand(cpl_servo *servo)
{
    servo->demand = (cpl_axis){servo->demand.position - servo->lag, servo->motor_speed};
    servo->lag = 0;
}

static void drop_task(cpl_servo *servo)
{
    give_up_demand(servo);
    servo->task = (cpl_servo_task){0};
    cpl_homing_interrupt(&servo->homing);
}

static void settle(cpl_servo *servo)
{
    cpl_power_state before;
    do {
        before = servo->state;
        servo->state = cpl_next_state(
            before, servo->set.control, servo->set.quick_stop_option, servo->error != 0,
            servo->motor_speed == 0 || stop_in_force(servo) == CPL_STOP_AT_ONCE);
    } while (servo->state != before);
    if (!is_in_operation(servo)) {
        drop_task(servo);
    } else if (is_halted(servo)) {
        give_up_demand(servo);
        servo->task.steps_left = 0;
        servo->task.torque = 0;
    }
}

void cpl_servo_reset(cpl_servo *servo)
{
    const int64_t place = servo->demand.position - servo->lag;
    *servo = (cpl_servo){.set = defaults, .demand.position = place, .origin = place};
}

void cpl_servo_update(cpl_servo *servo)
{
    const unsigned risen = servo->set.control & ~(unsigned)servo->last_control;
    servo->last_control = servo->set.control;
    const cpl_servo_mode *mode = cpl_servo_find_mode(servo->set.mode);
    if (mode != servo->mode) {
        servo->mode = mode;
        drop_task(servo);
    }
    if (servo->state == CPL_IN_FAULT && (risen & CPL_CONTROL_FAULT_RESET) != 0) {
        servo->error = 0;
    }
    settle(servo);
    if (is_in_operation(servo) && mode != NULL && mode->command != NULL) {
        mode->command(servo, risen);
    }
}

void cpl_servo_sync(cpl_servo *servo)
{
    if (follows_mode(servo) && servo->mode->sync != NULL) {
        servo->mode->sync(servo);
    }
}

void cpl_servo_raise(cpl_servo *servo, uint16_t code)
{
    servo->error = servo->error != 0 ? servo->error : code;
    settle(servo);
}

void cpl_servo_lose_master(cpl_servo *servo, uint16_t code)
{
    if (servo->state == CPL_OPERATION_ENABLED &&
        cpl_abort_connection(servo->set.abort_connection, &servo->set.control)) {
        cpl_servo_raise(servo, code);
    }
    cpl_servo_update(servo);
}

bool cpl_servo_needs_steps(const cpl_servo *servo)
{
    return servo->demand.speed != 0 || servo->motor_speed != 0 || servo->lag != 0 ||
           (follows_mode(servo) && servo->mode->is_busy(servo));
}

/* The position loop makes up half of its error in each step, as far as the motor is fast enough. */
static void follow_demand(cpl_servo *servo, int64_t way)
{
    const int64_t error = servo->lag + way;
    servo->motor_speed =
        cpl_servo_allowed(servo, cpl_magnitude(error) < CPL_INCREMENT ? error : error / 2);
    servo->lag = error - servo->motor_speed;
    const bool lags = servo->set.following_window != UINT32_MAX &&
                      cpl_magnitude(servo->lag) > servo->set.following_window * CPL_INCREMENT;
    servo->task.lagging_ms = lags ? servo->task.lagging_ms + 1 : 0;
    if (servo->task.lagging_ms > servo->set.following_timeout_ms) {
        cpl_servo_raise(servo, FOLLOWING_ERROR);
    }
}

void cpl_servo_step(cpl_servo *servo)
{
    const int64_t from = servo->demand.position;
    if (follows_mode(servo) && servo->mode->is_busy(servo)) {
        servo->mode->step(servo);
    } else {
        const int64_t rate = braking_rate(servo);
        cpl_axis_run(&servo->demand, 0, (cpl_ramp){rate, rate});
    }
    if (follows_mode(servo) && servo->mode->controls_position) {
        follow_demand(servo, servo->demand.position - from);
    } else {
        servo->motor_speed = servo->demand.speed;
    }
    settle(servo);
}

static unsigned status_word(const cpl_servo *servo)
{
    unsigned status =
        cpl_status_of(servo->state) | (servo->error == FOLLOWING_ERROR ? FOLLOWING_ERROR_BIT : 0);
    if (servo->state == CPL_OPERATION_ENABLED && servo->mode != NULL) {
        status |= servo->mode->status(servo);
    }
    if (servo->state == CPL_QUICK_STOP_ACTIVE || is_halted(servo)) {
        status &= ~CPL_STATUS_TARGET_REACHED;
        status |= servo->motor_speed == 0 ? CPL_STATUS_TARGET_REACHED : 0;
    }
    return status;
}

static int64_t velocity_of(int64_t speed)
{
    return cpl_clamp(cpl_divide_rounded(speed * 1000, CPL_INCREMENT), INT32_MIN, INT32_MAX);
}

bool cpl_servo_actual(const cpl_servo *servo, uint16_t index, int64_t *value)
{
    const cpl_axis motor = {servo->demand.position - servo->lag, servo->motor_speed};
    switch (index) {
    case CPL_402_ERROR_CODE:
        *value = servo->error;
        return true;
    case CPL_402_STATUS_WORD:
        *value = status_word(servo);
        return true;
    case CPL_402_VL_DEMAND:
    case CPL_402_VL_CONTROL_EFFORT:
        *value = cpl_divide_rounded(motor.speed * 60000, CPL_REVOLUTION);
        return true;
    case CPL_402_MODE_DISPLAY:
        *value = servo->mode != NULL ? servo->set.mode : 0;
        return true;
    case CPL_402_POSITION_DEMAND:
        *value = cpl_servo_position_of(servo, servo->demand.position);
        return true;
    case CPL_402_INTERNAL_POSITION:
    case CPL_402_POSITION:
        *value = cpl_servo_position_of(servo, motor.position);
        return true;
    case CPL_402_VELOCITY_DEMAND:
        *value = velocity_of(servo->demand.speed);
        return true;
    case CPL_402_VELOCITY_SENSOR:
    case CPL_402_VELOCITY:
        *value = velocity_of(motor.speed);
        return true;
    case CPL_402_TORQUE_DEMAND:
    case CPL_402_TORQUE:
        *value = servo->task.torque / 1000;
        return true;
    case CPL_402_FOLLOWING_ERROR:
        *value = cpl_clamp(servo->lag / CPL_INCREMENT, INT32_MIN, INT32_MAX);
        return true;
    case CPL_402_DIGITAL_INPUTS:
        *value = cpl_machine_switches(&motor);
        return true;
    default:
        return false;
    }
}
