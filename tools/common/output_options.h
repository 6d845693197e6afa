/* The options of every command that writes reports. */
#ifndef TOOLS_COMMON_OUTPUT_OPTIONS_H
#define TOOLS_COMMON_OUTPUT_OPTIONS_H

#include "reports/directory.h"
#include "tools/common/call.h"

typedef struct cv_output_choice {
    const char *directory;
    bool no_plots;
    bool png;
    bool verbose;
} cv_output_choice;

extern const cv_option_group cv_output_options;

/* With the default directory filled in. */
cv_output_choice cv_output_of(const cv_call *call);

/* Takes the hold for the chosen directory, and changes the choice if another run holds that. */
bool cv_output_hold(cv_output_choice *choice, cv_directory *hold, cv_error *error);

/* For a call of any command, before it runs: see cv_withdraw_verdicts(). */
void cv_output_withdraw(const cv_call *call);

#endif
