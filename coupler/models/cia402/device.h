/* The node of the cia402 model: a stack and two servos. */
#ifndef COUPLER_MODELS_CIA402_DEVICE_H
#define COUPLER_MODELS_CIA402_DEVICE_H

#include "coupler/models/cia402/servo.h"
#include "coupler/stack/services.h"

enum {
    CPL_402_AXES = 2,
    CPL_402_AXIS_STEP = 0x800 /* between the indices of two axes */
};

/* The stack comes first, so that the node's context is the device too. */
typedef struct cpl_402_device {
    cpl_stack stack;
    cpl_servo servos[CPL_402_AXES];
    uint64_t step_ns;
    bool is_operational;
} cpl_402_device;

extern const cpl_object *const cpl_402_objects[];

#endif
