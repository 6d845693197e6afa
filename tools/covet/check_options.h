/* The options that say which checks run, and how. */
#ifndef TOOLS_COVET_CHECK_OPTIONS_H
#define TOOLS_COVET_CHECK_OPTIONS_H

#include "harness/engine/settings.h"
#include "tools/covet/command.h"

extern const cv_option_group cv_check_options;

/* Only those of them that protect the node, for a command that brings its own checks. */
extern const cv_option_group cv_care_options;

/* Valid as long as the call is. Start from {0}. */
typedef struct cv_agenda {
    cv_selection plan;
    cv_settings settings;
    cv_address_range *unwritable;
} cv_agenda;

/* Free the agenda afterwards, also if this fails. */
bool cv_agenda_of(const cv_call *call, cv_agenda *agenda, cv_error *error);

/* The same for cv_care_options. It leaves the plan empty. */
bool cv_care_of(const cv_call *call, cv_agenda *agenda, cv_error *error);
void cv_agenda_free(cv_agenda *agenda);

#endif
