/* What moves an axis in profile position mode and in velocity mode, in the units of the axis. */
#ifndef COUPLER_MODELS_MOTION_PROFILES_H
#define COUPLER_MODELS_MOTION_PROFILES_H

#include <stddef.h>

#include "coupler/models/motion/axis.h"
#include "coupler/models/motion/power.h"

#define CPL_CONTROL_RELATIVE 0x0040U

typedef struct cpl_move {
    int64_t target;
    int64_t speed;
    cpl_ramp ramp;
} cpl_move;

typedef struct cpl_positioning {
    cpl_move moves[2]; /* the one under way, and the buffered one */
    size_t count;
    bool acknowledges;
    uint32_t unsettled_ms; /* the time that the axis has yet to spend in the window */
} cpl_positioning;

/* Follows the handshake. True if the control word gives a set-point for which there is room. */
bool cpl_positioning_is_offered(cpl_positioning *queue, unsigned control, unsigned risen);
void cpl_positioning_take(cpl_positioning *queue, unsigned control, cpl_move move,
                          uint16_t window_ms);

/* A relative target counts from the one before it. */
int64_t cpl_positioning_last_target(const cpl_positioning *queue, const cpl_axis *axis);

bool cpl_positioning_is_busy(const cpl_positioning *queue);
void cpl_positioning_step(cpl_positioning *queue, cpl_axis *axis, int64_t window,
                          uint16_t window_ms);

/* Bits 10 and 12 of the status word. */
unsigned cpl_positioning_status(const cpl_positioning *queue, const cpl_axis *axis);

/* The ramp function generator of velocity mode, which bits 4 to 6 of the control word switch. */
bool cpl_ramp_generator_is_busy(const cpl_axis *axis, unsigned control, int64_t speed);
void cpl_ramp_generator_step(cpl_axis *axis, unsigned control, int64_t speed, cpl_ramp ramp);

#endif
