/* A drive's modes of operation and parameters. */
#ifndef SUITES_CIA402_SUPPORT_DRIVE_MODES_H
#define SUITES_CIA402_SUPPORT_DRIVE_MODES_H

#include "suites/cia402/support/drive.h"

enum {
    CV_VL_TARGET = 0x604200,
    CV_QUICK_STOP_OPTION = 0x605A00,
    CV_HALT_OPTION = 0x605D00,
    CV_MODE = 0x606000,
    CV_MODE_DISPLAY = 0x606100,
    CV_POSITION = 0x606400,
    CV_TARGET_POSITION = 0x607A00,
    CV_HOMING_METHOD = 0x609800,
    CV_TARGET_VELOCITY = 0x60FF00,
    CV_SUPPORTED_MODES = 0x650200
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

/* With the sign that the entry's type gives it. */
int64_t cv_drive_get_or(cv_test *t, cv_address address, int64_t absent);

/* Whether the drive has the entry and takes the value, or holds it already. */
bool cv_drive_try_set(cv_test *t, cv_address address, int64_t value);

const char *cv_mode_name(cv_mode mode);

/* 6502h, or 0 where the drive does not list its modes. */
uint32_t cv_drive_listed_modes(cv_test *t);

/* By that list, or else by the mode's objects in the description. */
bool cv_drive_has_mode(cv_test *t, cv_mode mode);

/* Whether the drive takes the write, and whether 6061h shows the mode within the limit. */
bool cv_drive_ask_for_mode(cv_drive *drive, int mode);
bool cv_drive_shows_mode(cv_drive *drive, int mode, uint64_t limit_ns);

/* Selects the mode with the power stage off. Skips where the drive lacks it. */
void cv_drive_need_mode(cv_drive *drive, cv_mode mode);

/* Goes to Operation enabled in that mode. */
void cv_drive_enable_in(cv_drive *drive, cv_mode mode);

/* For cv_drive_need_control(): before the first enabling, and after the last. */
void cv_drive_make_still(cv_drive *drive);
void cv_drive_restore_mode(cv_drive *drive);

#endif
