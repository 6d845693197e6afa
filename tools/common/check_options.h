/* The options that say which checks run, and how. */
#ifndef TOOLS_COMMON_CHECK_OPTIONS_H
#define TOOLS_COMMON_CHECK_OPTIONS_H

#include "tools/common/call.h"

extern const cv_option_group cv_check_options;

/* Only those of them that protect the node, for a command that brings its own checks. */
extern const cv_option_group cv_safety_options;

/* Those and the edition, for a command whose only judge is the model. */
extern const cv_option_group cv_model_options;

/* Those, and the ones that say how such checks are run and judged. */
extern const cv_option_group cv_own_check_options;

/* The words of covet run, as members of a cv_command. covet_open() takes the same. */
#define CV_RUN_SYNTAX                                                                  \
    .name = "run", .usage = "[OPTIONS] [-- PROGRAM ARGUMENTS]", .takes_program = true, \
    .groups = {&cv_target_options, &cv_check_options, &cv_output_options}

/* As the value of --baseline or --require, it overrules the configuration file. */
#define CV_NO_GATE "none"

/* The checks to run, and how. Valid as long as the call is. Start from {0}. */
typedef struct cv_check_plan {
    cv_selection checks;
    cv_settings settings;
    cv_address_range *unwritable;

    /* As the user gave them, for gates.h. Only cv_check_plan_of() sets them. */
    const char *baseline;
    const cv_words *required;
    const cv_words *only;
    const cv_words *skip;
} cv_check_plan;

/* Free the plan afterwards, also if this fails. */
bool cv_check_plan_of(const cv_call *call, cv_check_plan *plan, cv_error *error);

/* The same for cv_safety_options. It selects no check. */
bool cv_check_plan_safety_of(const cv_call *call, cv_check_plan *plan, cv_error *error);

/* The same for cv_model_options. */
bool cv_check_plan_model_of(const cv_call *call, cv_check_plan *plan, cv_error *error);

/* The same for cv_own_check_options. The catalogue has only the passive rules. */
bool cv_check_plan_passive_of(const cv_call *call, cv_check_plan *plan, cv_error *error);
void cv_check_plan_free(cv_check_plan *plan);

#endif
