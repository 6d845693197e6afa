/* The objects, modes of operation, and control and status bits of CiA 402, the drive profile. */
#ifndef HARNESS_CANOPEN_CIA402_H
#define HARNESS_CANOPEN_CIA402_H

enum {
    CV_ABORT_OPTION = 0x600700,
    CV_ERROR_CODE = 0x603F00,
    CV_CONTROL_WORD = 0x604000,
    CV_STATUS_WORD = 0x604100,
    CV_VL_TARGET = 0x604200,
    CV_QUICK_STOP_OPTION = 0x605A00,
    CV_HALT_OPTION = 0x605D00,
    CV_MODE = 0x606000,
    CV_MODE_DISPLAY = 0x606100,
    CV_POSITION = 0x606400,
    CV_FOLLOWING_WINDOW = 0x606500,
    CV_ACTUAL_VELOCITY = 0x606C00,
    CV_TARGET_TORQUE = 0x607100,
    CV_TARGET_POSITION = 0x607A00,
    CV_HOME_OFFSET = 0x607C00,
    CV_MIN_POSITION_LIMIT = 0x607D01,
    CV_MAX_POSITION_LIMIT = 0x607D02,
    CV_POLARITY = 0x607E00,
    CV_ACCELERATION = 0x608300,
    CV_DECELERATION = 0x608400,
    CV_QUICK_DECELERATION = 0x608500,
    CV_HOMING_METHOD = 0x609800,
    CV_INTERPOLATION_DATA = 0x60C101,
    CV_TARGET_VELOCITY = 0x60FF00,
    CV_SUPPORTED_MODES = 0x650200,
    CV_AXIS_TYPE = 0x67FF00
};

/* The addresses above are the first axis's. Each further one has them 800h indices higher. */
enum {
    CV_MOST_AXES = 8,
    CV_AXIS_STEP = 0x080000
};

typedef enum cv_mode {
    CV_PROFILE_POSITION = 1,
    CV_VELOCITY = 2,
    CV_PROFILE_VELOCITY = 3,
    CV_PROFILE_TORQUE = 4,
    CV_RESERVED_MODE = 5,
    CV_HOMING = 6,
    CV_INTERPOLATED_POSITION = 7,
    CV_CYCLIC_POSITION = 8,
    CV_CYCLIC_VELOCITY = 9,
    CV_CYCLIC_TORQUE = 10
} cv_mode;

/* Commands and bits of the control word. */
enum {
    CV_DISABLE_VOLTAGE = 0x00,
    CV_QUICK_STOP = 0x02,
    CV_SHUTDOWN = 0x06,
    CV_SWITCH_ON = 0x07, /* in Operation enabled it means "disable operation" */
    CV_ENABLE_OPERATION = 0x0F,
    CV_START = 0x10, /* new set-point, start of homing, or interpolation on */
    CV_IMMEDIATELY = 0x20,
    CV_RELATIVE = 0x40,
    CV_FAULT_RESET = 0x80,
    CV_HALT = 0x100
};

/* Bits of the status word. */
enum {
    CV_VOLTAGE_ENABLED = 0x0010,
    CV_REMOTE = 0x0200,
    CV_TARGET_REACHED = 0x0400,
    CV_LIMIT_ACTIVE = 0x0800,
    CV_ACKNOWLEDGED = 0x1000, /* set-point acknowledge, or homing attained */
    CV_SPEED_IS_ZERO = 0x1000,
    CV_FOLLOWS_TARGET = 0x1000, /* in the interpolated and the cyclic modes */
    CV_MODE_ERROR = 0x2000      /* following error, or homing error */
};

#endif
