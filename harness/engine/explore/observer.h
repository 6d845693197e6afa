/*
 * The model at work on the node under test: it learns the node, starts it afresh, takes steps on
 * it and has every frame judged. Exploring and a scenario's `model` step both use this, so that a
 * finding is repeated by the very code that found it. All but the last three functions are verbs.
 */
#ifndef HARNESS_ENGINE_EXPLORE_OBSERVER_H
#define HARNESS_ENGINE_EXPLORE_OBSERVER_H

#include "harness/engine/scenario/scenario.h"
#include "harness/engine/test.h"
#include "harness/model/model.h"

enum {
    CV_MOST_OF_A_KIND = 10
};

typedef struct cv_kept_entries {
    const cv_entry *items[CV_MOST_OF_A_KIND];
    uint64_t at_rest[CV_MOST_OF_A_KIND]; /* of inputs */
    size_t count;
} cv_kept_entries;

/* Start from {0}. */
typedef struct cv_observer {
    cv_model *model;

    /* The application's entries that have been seen to keep what they are given. */
    cv_kept_entries numbers;
    cv_kept_entries strings;
    cv_kept_entries inputs;

    size_t first_record; /* since the model began */
    size_t next_record;
    bool may_have_stored;
} cv_observer;

/* Finds the kept entries and the power-on values. */
void cv_observer_learn(cv_test *t, cv_observer *observer);

/* Starts the model, on a node that is as fresh as the target allows. */
void cv_observer_begin(cv_test *t, cv_observer *observer);

/* Whether cv_observer_take() is for this step: it acts, and expects nothing of its own. */
bool cv_is_left_to_model(const cv_scenario_step *step);

/* Takes the step. The node may refuse it, as far as the model allows. Returns whether it did. */
bool cv_observer_take(cv_test *t, cv_observer *observer, const cv_scenario_step *step);

/* Fails with the model's breach, if the frames so far have one. */
void cv_observer_judge(cv_test *t, cv_observer *observer);

/* Whether a power cycle costs no real time, and so replaces the undoing of each write. */
bool cv_is_renewed_by_power(const cv_test *t);

/* Whether what an episode stores is gone at the start of the next. */
bool cv_can_take_back_store(const cv_test *t);
void cv_observer_free(cv_observer *observer);

#endif
