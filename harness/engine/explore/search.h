/*
 * The search for findings, in rounds. All episodes of a round are steered by what the rounds before
 * it have found, and their outcomes are taken in order, so the seed alone decides the findings.
 */
#ifndef HARNESS_ENGINE_EXPLORE_SEARCH_H
#define HARNESS_ENGINE_EXPLORE_SEARCH_H

#include "harness/engine/explore/recipes.h"
#include "harness/engine/explore/workers.h"

enum {
    CV_MOST_CAUSES = 128,
    CV_MOST_OPENINGS = 128
};

/* A finding, shrunk. */
typedef struct cv_cause {
    cv_episode_end end;
    cv_episode episode;
    uint64_t first_episode;
    uint64_t hits;
} cv_cause;

/* The first moves of an episode, which led to a new situation and are worth going on from. */
typedef struct cv_opening {
    cv_theme theme;
    cv_episode episode;
} cv_opening;

/* Fill the first five members, and leave the rest 0. */
typedef struct cv_search {
    cv_test *t;
    cv_observer *observer;
    const cv_copies *copies;
    size_t jobs;
    uint64_t seed;

    uint64_t episodes;
    uint64_t actions;
    uint64_t bus_time_ns;
    uint64_t unrepeated; /* breaches that did not come again, and so are no findings */
    size_t situation_count;
    cv_situations situations;
    cv_model_tally tally;
    cv_cause causes[CV_MOST_CAUSES];
    size_t cause_count;
    cv_opening openings[CV_MOST_OPENINGS];
    size_t opening_count; /* ever; the last ones are kept */
} cv_search;

/* Plays a round of at most that many episodes, and shrinks what is new. */
bool cv_search_round(cv_search *search, uint64_t most_episodes, cv_error *error);

#endif
