/* A responder with node 5 as its main one, on the coupler's rig. */
#ifndef TESTS_RESPONDER_DEVICE_H
#define TESTS_RESPONDER_DEVICE_H

#include "harness/target/built_in.h"
#include "tests/coupler/rig.h"

typedef struct device {
    rig rig;
    cv_built_in built_in;
} device;

/* `settings` are the words of --set, with blanks between them. Free the spec's `settings`. */
cv_target_spec spec_of(const char *model, const char *settings);

/* A b510, switched on, whose boot-up frames are still to come. */
rig *build(device *d, const char *settings, bool loopback);

/* The same with all nodes in Operational, and what they have sent so far forgotten. */
rig *build_and_start(device *d, const char *settings, bool loopback);

void dismantle(device *d);

#endif
