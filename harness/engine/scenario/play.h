/* A scenario as a check, so that the engine runs, guards, puts back and judges it like any other.
 */
#ifndef HARNESS_ENGINE_SCENARIO_PLAY_H
#define HARNESS_ENGINE_SCENARIO_PLAY_H

#include "harness/engine/scenario/scenario.h"
#include "harness/result/check.h"

/* `check.run` is cv_play_check(), and `check.source` the file that failures name. */
typedef struct cv_scenario_check {
    cv_check check;
    cv_scenario scenario;
} cv_scenario_check;

void cv_play_check(cv_test *t);

/* The verb behind it. Each REPEAT must have its END, within the bounds of scenario.h. */
void cv_play(cv_test *t, const cv_scenario *scenario, const char *file);

#endif
