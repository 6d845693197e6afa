/*
 * The power state machine of a CiA 402 drive, worked by SDO. A cv_drive is one axis, and lives
 * until the check ends. Every cv_drive_ verb takes the first axis's address for that of its own. A
 * check begins with cv_drive_need_control(). cv_drive_reach() prepares a state, cv_drive_obeys()
 * makes a transition, and cv_drive_expect() judges it. docs/checks/drives.md states the rules.
 */
#ifndef SUITES_CIA402_SUPPORT_DRIVE_H
#define SUITES_CIA402_SUPPORT_DRIVE_H

#include "harness/canopen/cia402.h"
#include "harness/engine/test.h"

#define CV_DRIVE_STATES "CiA 402 2.0, 10.1.1"

/* For anything that a drive does by itself without moving. Waiting ends when it is done. */
#define CV_DRIVE_PATIENCE_NS (5 * CV_SECOND)

/* One bit each, so that they combine into sets. */
typedef enum cv_power_state {
    CV_NOT_READY = 0x01,
    CV_SWITCH_ON_DISABLED = 0x02,
    CV_READY = 0x04,
    CV_SWITCHED_ON = 0x08,
    CV_ENABLED = 0x10,
    CV_QUICK_STOP_ACTIVE = 0x20,
    CV_FAULT_REACTION = 0x40,
    CV_FAULT = 0x80,
    CV_NO_POWER_STATE = 0x100
} cv_power_state;

enum {
    CV_ANY_POWER_STATE = 0x1FF
};

typedef struct cv_drive {
    cv_test *t;
    unsigned axis;            /* from 0 */
    const char *name;         /* "axis 2", or "" for the only one */
    bool is_taken;            /* and has yet to be switched off */
    const cv_frame *rpdo_off; /* ends an RPDO that carries the control word; or NULL */
    uint16_t status;          /* as last read */
    cv_power_state state;
    uint16_t stray_status; /* the last one that showed no state, or 0 */
    const char *detour;    /* the last state on a transition's way that has no place there */
    const char *refusal;   /* of the last control word, or NULL */
    uint64_t slowest_ns;   /* of the transitions so far */
    uint16_t word;         /* the last control word */
    bool readies_itself;   /* it makes transition 2 unasked, which then counts as not made */
    bool came_in_fault;    /* with one that no reset has ended */
    bool mode_written;
    int8_t first_mode;
} cv_drive;

cv_power_state cv_power_state_of(uint16_t status);

/* "Switched on", "Fault or Switch on disabled"; and "Switched on (status word 0233h)". */
const char *cv_power_states_text(cv_test *t, unsigned states);
const char *cv_drive_text(const cv_drive *drive);

/* The axes that 1000h, 67FFh and its likes, or the description name. Skips if there is none. */
size_t cv_need_axes(cv_test *t, cv_drive **axes);

/* Runs the action on each axis, goes on past a failure, and switches each off before the next. */
typedef void cv_drive_action(cv_drive *drive);
void cv_for_each_axis(cv_test *t, cv_drive_action *action);

/* Defines `action`_each, for a row of the catalogue. */
#define CV_ON_EACH_AXIS(action)           \
    static void action##_each(cv_test *t) \
    {                                     \
        cv_for_each_axis(t, action);      \
    }

cv_address cv_drive_at(const cv_drive *drive, cv_address address);
bool cv_drive_has(const cv_drive *drive, cv_address address);
void cv_drive_need(const cv_drive *drive, cv_address address, const char *feature);
void cv_drive_need_writable(const cv_drive *drive, cv_address address, const char *feature);

/* cv_step() that keeps the name of the axis. */
void cv_drive_step(const cv_drive *drive, const char *format, ...) CV_PRINTF(2);

/*
 * Needs the permission for motion. Leaves the node Operational without PDOs, with targets and a
 * mode in which enabling moves nothing. However the check ends, the power stage is switched off.
 */
cv_drive *cv_drive_need_control(cv_drive *drive);

/* Makes the node Operational without PDOs again, after a reset of its communication. */
void cv_drive_resume(cv_drive *drive);

/* Switches off now what would otherwise be switched off after the check. */
void cv_drive_release(cv_drive *drive);

cv_power_state cv_drive_look(cv_drive *drive);

/* Pauses between two looks, for longer as time goes by. False once the limit has passed. */
bool cv_drive_pause(cv_test *t, cv_seen since, uint64_t limit_ns);

/* Whether the drive shows one of the states within the limit. */
bool cv_drive_await(cv_drive *drive, unsigned states, uint64_t limit_ns);

/* Whether it keeps to the states for longer than this drive takes to react. */
bool cv_drive_stays(cv_drive *drive, unsigned states);
uint64_t cv_drive_reaction_ns(const cv_drive *drive);

/* Whether a matrix takes these bits 0 to 3. A sample has only the plain form of each command. */
bool cv_drive_walks_word(const cv_drive *drive, uint16_t word);

/* The old control word is never put back: that could enable the drive. */
void cv_drive_command(cv_drive *drive, uint16_t word);

/* Whether the command leads to one of the states. It gives up at a fault that it did not expect. */
bool cv_drive_obeys(cv_drive *drive, uint16_t word, unsigned states);

/* Says that the drive has not gone to that state, and what may be the cause. */
const char *cv_drive_obstacle(const cv_drive *drive, cv_power_state wanted);

/* Fails if there has been a `detour`. */
void cv_drive_expect_no_detour(const cv_drive *drive, const char *what);

/* Fails unless the state last seen is one of these. `what` is "transition 5". */
void cv_drive_expect(cv_drive *drive, unsigned states, const char *what);

/*
 * Goes to a state from Switch on disabled to Operation enabled, and resets a fault on the way.
 * The first returns what stood in the way, or NULL; the second is blocked by it.
 */
const char *cv_drive_try_reach(cv_drive *drive, cv_power_state state);
void cv_drive_reach(cv_drive *drive, cv_power_state state);

#endif
