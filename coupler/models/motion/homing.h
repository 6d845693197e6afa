/* Homing, and the machine that it finds: two limit switches, a cam, two stops and an index pulse.
 */
#ifndef COUPLER_MODELS_MOTION_HOMING_H
#define COUPLER_MODELS_MOTION_HOMING_H

#include "coupler/models/motion/axis.h"
#include "coupler/models/motion/power.h"

/* In quarters of a revolution from where the axis was built. Whole ones have an index pulse. */
typedef enum cpl_landmark {
    CPL_LOW_STOP = -21,
    CPL_LOW_LIMIT = -17,
    CPL_HERE = 0, /* no edge: the method starts from where the axis is */
    CPL_CAM_START = 5,
    CPL_CAM_END = 9,
    CPL_HIGH_LIMIT = 17,
    CPL_HIGH_STOP = 21,
} cpl_landmark;

typedef struct cpl_homing_method {
    int number;
    cpl_landmark edge;
    int heading;       /* of the search from outside the cam */
    int final_heading; /* 0 for that of the nearer index pulse */
    bool uses_index;
} cpl_homing_method;

typedef enum cpl_homing_phase {
    CPL_HOMING_IDLE,
    CPL_HOMING_SEARCHING, /* fast, until the edge is crossed */
    CPL_HOMING_BACKING,   /* until the edge lies ahead again */
    CPL_HOMING_CREEPING,  /* over the edge, and on to the home position */
    CPL_HOMING_RETURNING, /* to the home position, after braking beyond it */
    CPL_HOMING_ATTAINED,
} cpl_homing_phase;

typedef struct cpl_homing {
    cpl_homing_phase phase;
    int64_t edge;
    int64_t home;
    int heading; /* of the search; 1 or -1 */
    int final_heading;
} cpl_homing;

/* The methods from 1 to 35 that the profile defines. */
bool cpl_find_homing_method(int number, cpl_homing_method *found);

/* Starts or interrupts the search as the control word says. `how` is NULL for no method. */
void cpl_homing_command(cpl_homing *homing, const cpl_axis *axis, unsigned control, unsigned risen,
                        const cpl_homing_method *how);
void cpl_homing_interrupt(cpl_homing *homing);
bool cpl_homing_is_busy(const cpl_homing *homing);

/* Searches the edge at `speed`, and `home` at `creep`. True once the axis stands there. */
bool cpl_homing_step(cpl_homing *homing, cpl_axis *axis, int64_t speed, int64_t creep,
                     int64_t rate);

/* Bits 10 and 12 of the status word. */
unsigned cpl_homing_status(const cpl_homing *homing, const cpl_axis *axis);

/* As in 60FDh. */
uint32_t cpl_machine_switches(const cpl_axis *axis);

#endif
