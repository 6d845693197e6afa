/* Which checks run, and in which order. */
#ifndef HARNESS_ENGINE_SELECTION_H
#define HARNESS_ENGINE_SELECTION_H

#include "harness/base/words.h"
#include "harness/engine/runner.h"

/* A glob over check ids. A suite's name stands for all of its checks. */
bool cv_check_matches(const cv_check *check, const char *pattern);

/*
 * Keeps the checks that match `only`, or all if that is empty, and none of `skip`. A pattern that
 * matches no check is an error: a typing mistake must not pass for a green run.
 */
bool cv_plan_filter(cv_plan *plan, const cv_words *only, const cv_words *skip, cv_error *error);

#endif
