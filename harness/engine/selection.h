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

/* Keeps every `count`th check from number `shard` on, counted from 1, and all passive rules. */
bool cv_plan_shard(cv_plan *plan, size_t shard, size_t count, cv_error *error);

/* The same seed always gives the same order. The passive rules stay last. */
void cv_plan_shuffle(cv_plan *plan, uint64_t seed);

#endif
