/* A built-in node on the simulated bus as a target. */
#ifndef TOOLS_TARGET_SIMULATED_H
#define TOOLS_TARGET_SIMULATED_H

#include "tools/target/built_in.h"
#include "tools/target/store_file.h"
#include "tools/target/target.h"

/* The context of a target that cv_open_built_in() has opened. */
typedef struct cv_simulated {
    cv_built_in built_in;
    cv_store_file store;
    cv_mount *mount;
} cv_simulated;

#endif
