/* The options that name a target. */
#ifndef TOOLS_COMMON_TARGET_OPTIONS_H
#define TOOLS_COMMON_TARGET_OPTIONS_H

#include "harness/target/spec.h"
#include "tools/common/call.h"

extern const cv_option_group cv_target_options;

/* Parts of those, into a cv_target_spec too: what decides a dictionary, and what exec takes. */
extern const cv_option_group cv_station_options;
extern const cv_option_group cv_exec_target_options;

/* What those options and the program after -- say together. */
cv_target_spec cv_target_of(const cv_call *call);

#endif
