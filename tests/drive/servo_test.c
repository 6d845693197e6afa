/* A servo of the cia402 model by itself, in the figures that the checks can only take as ratios. */
#include "coupler/models/cia402/servo.h"

#include <criterion/criterion.h>

#include "coupler/models/motion/indices.h"

enum {
    TURN = 65536
};

static int64_t actual(const cpl_servo *servo, uint16_t index)
{
    int64_t value = 0;
    cr_assert(cpl_servo_actual(servo, index, &value));
    return value;
}

static void control(cpl_servo *servo, uint16_t word)
{
    servo->set.control = word;
    cpl_servo_update(servo);
}

static cpl_servo enabled_in(int8_t mode)
{
    cpl_servo servo = {0};
    cpl_servo_reset(&servo);
    servo.set.mode = mode;
    control(&servo, 0x06);
    control(&servo, 0x0F);
    return servo;
}

/* Returns the milliseconds until it has come to rest, or the limit. */
static unsigned run_for(cpl_servo *servo, unsigned limit_ms)
{
    unsigned ms = 0;
    for (; ms < limit_ms && cpl_servo_needs_steps(servo); ms++) {
        cpl_servo_step(servo);
    }
    return ms;
}

Test(servo, a_move_takes_the_time_of_its_trapezoid)
{
    cpl_servo servo = enabled_in(1);
    servo.set.target_position = 10 * TURN;
    control(&servo, 0x1F);
    const unsigned ms = run_for(&servo, 5000);
    cr_expect(ms >= 1100 && ms <= 1115, "%u ms", ms);
    cr_expect_eq(actual(&servo, CPL_402_POSITION), 10 * TURN);
}

Test(servo, each_stop_has_its_own_ramp)
{
    static const struct {
        uint16_t word;
        cpl_power_state at_once;
        unsigned ms;
    } stops[] = {{0x02, CPL_QUICK_STOP_ACTIVE, 10},
                 {0x07, CPL_OPERATION_ENABLED, 100},
                 {0x10F, CPL_OPERATION_ENABLED, 100},
                 {0x06, CPL_READY_TO_SWITCH_ON, 500},
                 {0x00, CPL_SWITCH_ON_DISABLED, 500}};
    for (size_t i = 0; i < sizeof stops / sizeof stops[0]; i++) {
        cpl_servo servo = enabled_in(3);
        servo.set.target_velocity = 10 * TURN;
        run_for(&servo, 200);
        cr_assert_eq(actual(&servo, CPL_402_VELOCITY), 10 * TURN);
        control(&servo, stops[i].word);
        cr_expect_eq(servo.state, stops[i].at_once, "%04Xh", stops[i].word);
        const unsigned ms = run_for(&servo, 5000);
        cr_expect(ms >= stops[i].ms && ms <= stops[i].ms + 1, "%04Xh: %u ms", stops[i].word, ms);
    }
}

Test(servo, a_jump_of_the_cyclic_target_is_a_following_error_until_it_is_reset)
{
    cpl_servo servo = enabled_in(8);
    servo.set.target_position = INT32_MAX;
    cpl_servo_sync(&servo);
    cr_expect_lt(run_for(&servo, 5000), 100);
    cr_expect_eq(actual(&servo, CPL_402_STATUS_WORD) & 0x204F, 0x2008);
    cr_expect_eq(actual(&servo, CPL_402_ERROR_CODE), 0x8611);
    cr_expect_lt(actual(&servo, CPL_402_POSITION), 3 * TURN);
    control(&servo, 0x80);
    cr_expect_eq(actual(&servo, CPL_402_STATUS_WORD) & 0x204F, 0x40);
    cr_expect_eq(actual(&servo, CPL_402_ERROR_CODE), 0);
}

Test(servo, a_target_beyond_a_limit_ends_there)
{
    cpl_servo servo = enabled_in(1);
    servo.set.limits[0] = -1000;
    servo.set.target_position = -TURN;
    control(&servo, 0x1F);
    run_for(&servo, 5000);
    cr_expect_eq(actual(&servo, CPL_402_POSITION), -1000);
    cr_expect_neq(actual(&servo, CPL_402_STATUS_WORD) & CPL_STATUS_LIMIT_ACTIVE, 0);
}

Test(servo, homing_finds_the_index_pulse_behind_a_limit_switch)
{
    cpl_servo servo = enabled_in(6);
    servo.set.homing_method = 1;
    servo.set.home_offset = 500;
    control(&servo, 0x1F);
    run_for(&servo, 20000);
    cr_expect_eq(actual(&servo, CPL_402_STATUS_WORD) & 0x3400, 0x1400);
    cr_expect_eq(servo.demand.position, -4 * CPL_REVOLUTION);
    cr_expect_eq(actual(&servo, CPL_402_POSITION), -500);
}
