/* Failures that the user has given a reason for. */
#ifndef HARNESS_ENGINE_WAIVERS_H
#define HARNESS_ENGINE_WAIVERS_H

#include "harness/engine/result.h"
#include "harness/engine/settings.h"

/* Makes a failure or warning `waived` if a waiver names its check. An error is never waived. */
void cv_apply_waivers(const cv_settings *settings, cv_result *result);

/* Adds a note for each waiver whose checks have all run and passed. */
void cv_note_stale_waivers(const cv_settings *settings, cv_run *run);

#endif
