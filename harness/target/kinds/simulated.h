/* A built-in node on the simulated bus as a target. */
#ifndef HARNESS_TARGET_KINDS_SIMULATED_H
#define HARNESS_TARGET_KINDS_SIMULATED_H

#include "harness/target/kinds/store_file.h"
#include "harness/target/target.h"

/* The context of a target that cv_open_built_in() has opened. */
typedef struct cv_simulated {
    cv_built_in built_in;
    cv_store_file store;
    cv_mount *mount;
} cv_simulated;

#endif
