/* How a run is to be made. */
#ifndef HARNESS_ENGINE_SETTINGS_H
#define HARNESS_ENGINE_SETTINGS_H

#include <stdbool.h>

#include "harness/canopen/address.h"
#include "harness/canopen/canopen.h"
#include "harness/result/waivers.h"

/* A cable from an output of the node to one of its inputs. */
typedef struct cv_wire {
    cv_address output;
    cv_address input;
} cv_wire;

/* What may be done to hardware. To other targets, everything may. */
enum {
    CV_ALLOW_STORE = 0x01,
    CV_ALLOW_OUTPUTS = 0x02,
    CV_ALLOW_LSS = 0x04,
    CV_ALLOW_VENDOR = 0x08,
    CV_ALLOW_MOTION = 0x10
};

/* How the node is prepared for the next check, after the last one's writes have been undone. */
typedef enum cv_preparation {
    CV_BY_TARGET, /* a power cycle in virtual time, and a reset where that would cost real time */
    CV_BY_RESET,
    CV_BY_POWER_CYCLE
} cv_preparation;

/* Start from {0}. Nothing in it is owned. */
typedef struct cv_settings {
    uint64_t boot_timeout_ns; /* 0: the default */
    unsigned allowed;         /* CV_ALLOW_* */
    bool strict;              /* warnings are failures */
    bool exhaustive;          /* sweeps are complete, not sampled */
    cv_preparation between_checks;
    cv_edition edition; /* unknown: the first contact chooses */

    /* Its passive rules watch every run, and its other checks are run where a fault is theirs. */
    cv_catalogue catalogue;

    cv_waivers waivers;
    const cv_wire *wires;
    size_t wire_count;
    const cv_address_range *unwritable;
    size_t unwritable_count;
} cv_settings;

#endif
