/* Which checks run, and in which order. */
#ifndef HARNESS_ENGINE_SELECTION_H
#define HARNESS_ENGINE_SELECTION_H

#include "harness/base/words.h"
#include "harness/engine/runner.h"

/*
 * Keeps the checks that match `only`, or all if that is empty, and none of `skip`. A pattern that
 * matches no check is an error: a typing mistake must not pass for a green run.
 */
bool cv_selection_filter(cv_selection *selection, const cv_words *only, const cv_words *skip,
                         cv_error *error);

/* Keeps every `count`th check from number `shard` on, counted from 1, and all passive rules. */
bool cv_selection_shard(cv_selection *selection, size_t shard, size_t count, cv_error *error);

/* The same seed always gives the same order. The passive rules stay last. */
void cv_selection_shuffle(cv_selection *selection, uint64_t seed);

#endif
