/*
 * One axis of a CiA 402 drive. It knows neither a stack nor a dictionary. Its owner writes `set`
 * and then calls cpl_servo_update(), calls cpl_servo_step() every millisecond for as long as
 * cpl_servo_needs_steps(), passes on each SYNC and the loss of the master, and reports `error`.
 *
 * Positions are in increments, velocities and accelerations in those per second and per second
 * squared, and torques in thousandths of the rated one. Velocity mode and 6080h count in rpm.
 */
#ifndef COUPLER_MODELS_CIA402_SERVO_H
#define COUPLER_MODELS_CIA402_SERVO_H

#include "coupler/models/motion/homing.h"
#include "coupler/models/motion/profiles.h"

#define CPL_SERVO_MODES 0x03EFU /* as in 6502h */

enum {
    CPL_SERVO_HIGHEST_RPM = 30000
};

/* The writable objects. An option code must be one that the profile defines. */
typedef struct cpl_servo_parameters {
    int16_t abort_connection;
    uint16_t control;
    int16_t vl_target;
    uint32_t vl_amounts[2];     /* the least and the most */
    uint32_t vl_delta_speed[2]; /* of 6048h, then of 6049h */
    uint16_t vl_delta_time_s[2];
    int16_t quick_stop_option;
    int16_t shutdown_option;
    int16_t disable_option;
    int16_t halt_option;
    int16_t fault_option;
    int8_t mode;
    uint32_t following_window;
    uint16_t following_timeout_ms;
    uint32_t window;
    uint16_t window_ms;
    uint16_t velocity_window;
    uint16_t velocity_threshold;
    int16_t target_torque;
    uint16_t max_torque;
    int32_t target_position;
    int32_t home_offset;
    int32_t limits[2];
    uint32_t max_velocity;
    uint32_t max_rpm;
    uint32_t profile_velocity;
    uint32_t acceleration;
    uint32_t deceleration;
    uint32_t quick_deceleration;
    uint32_t torque_slope;
    int8_t homing_method;
    uint32_t homing_speeds[2];
    uint32_t homing_acceleration;
    int32_t position_offset;
    int32_t velocity_offset;
    int16_t torque_offset;
    int32_t record;
    uint8_t period_units;
    int8_t period_exponent;
    int32_t target_velocity;
} cpl_servo_parameters;

/* What the mode is doing. All of it is forgotten when the mode or Operation enabled is left. */
typedef struct cpl_servo_task {
    cpl_positioning positioning;
    int64_t cyclic_target; /* as of the last SYNC: a place, a speed or a torque */
    uint32_t steps_left;   /* until that place is due */
    int64_t torque;        /* in millionths of the rated one */
    bool is_limited;       /* 607Dh has cut the last target short */
    uint32_t lagging_ms;   /* spent outside the following error window */
} cpl_servo_task;

typedef struct cpl_servo cpl_servo;

/* A mode of operation. Its functions are called in Operation enabled only. */
typedef struct cpl_servo_mode {
    /* Whether `step` has anything to do. A halt takes its place. */
    bool (*is_busy)(const cpl_servo *servo);
    void (*step)(cpl_servo *servo);

    /* Bits 10 to 12 of the status word. */
    unsigned (*status)(const cpl_servo *servo);

    /* These may be NULL. The first looks at the control word, of which the bits `risen` are new. */
    void (*command)(cpl_servo *servo, unsigned risen);
    void (*sync)(cpl_servo *servo);

    bool controls_position;
    bool uses_vl_ramps;
} cpl_servo_mode;

struct cpl_servo {
    cpl_servo_parameters set;
    cpl_power_state state;
    uint16_t error; /* the code of the fault, or 0 */
    uint16_t last_control;
    const cpl_servo_mode *mode; /* NULL for none */
    cpl_servo_task task;
    cpl_homing homing;

    cpl_axis demand;
    int64_t lag; /* of the motor behind the demand */
    int64_t motor_speed;
    int64_t origin; /* the place on the machine whose position is 0 */
};

/* Gives a zeroed or a used servo its defaults. The machine stays where it is, at position 0. */
void cpl_servo_reset(cpl_servo *servo);

void cpl_servo_update(cpl_servo *servo);
void cpl_servo_sync(cpl_servo *servo);
bool cpl_servo_needs_steps(const cpl_servo *servo);
void cpl_servo_step(cpl_servo *servo);

/* The first fault stands until it is reset. */
void cpl_servo_raise(cpl_servo *servo, uint16_t code);

/* Does what 6007h says, if the axis is enabled. `code` is for the fault that it may ask for. */
void cpl_servo_lose_master(cpl_servo *servo, uint16_t code);

/* The value of a read-only object, by its index for the first axis. False if it is none of those.
 */
bool cpl_servo_actual(const cpl_servo *servo, uint16_t index, int64_t *value);

/* NULL for 0, and for a mode that it lacks. */
const cpl_servo_mode *cpl_servo_find_mode(int number);
bool cpl_servo_find_method(int number, cpl_homing_method *found);

#endif
