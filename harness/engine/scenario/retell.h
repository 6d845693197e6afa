/* Turns the evidence of a failed check into a scenario that repeats the failure. */
#ifndef HARNESS_ENGINE_SCENARIO_RETELL_H
#define HARNESS_ENGINE_SCENARIO_RETELL_H

#include "harness/result/result.h"

/*
 * Gives a `scenario` to each failure whose verb has said what it expected, and to each check that
 * lost the node, unless the format cannot tell what led there. `dictionary` may be NULL.
 */
void cv_retell_failures(cv_run *run, const cv_dictionary *dictionary);

#endif
