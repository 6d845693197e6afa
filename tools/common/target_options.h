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

/* Whether nothing names a target, so that it is the default built-in node. */
bool cv_target_is_by_default(const cv_target_spec *spec);

/* It follows the name of the configuration file. */
#define CV_DEFAULT_TARGET_WARNING "names no target, so this tests covet's BUILT-IN node, not yours."

/*
 * For a configuration file that gives the command no target: fails if it gives another command
 * one, and else prints that warning.
 */
bool cv_target_is_meant(const cv_call *call, cv_error *error);

#endif
