/* A short sequence of moves from a fresh node, as plain data that processes can share. */
#ifndef HARNESS_ENGINE_EXPLORE_EPISODE_H
#define HARNESS_ENGINE_EXPLORE_EPISODE_H

#include "harness/engine/explore/observer.h"

enum {
    CV_MOST_MOVES = 80,
    CV_LONGEST_STRING = 2000
};

/* A step of a scenario and the pause after it, `repeats` more times. */
typedef struct cv_move {
    cv_step_kind kind;
    cv_step_transfer transfer;
    cv_address address;
    uint16_t size; /* of the value; above 8, or for a string, its bytes come from `number` */
    bool is_text;
    uint8_t recipe;  /* that made it */
    uint64_t number; /* a value, or an NMT command */
    cv_frame frame;
    uint32_t pause_ms;
    uint32_t repeats;
} cv_move;

typedef struct cv_episode {
    cv_move moves[CV_MOST_MOVES];
    size_t count;
} cv_episode;

/* How an episode has ended. A finding has a `rule`. */
typedef struct cv_episode_end {
    char rule[64];
    char text[240];
    cv_demand demand;       /* CV_DEMAND_COUNT if the node was lost */
    uint32_t circumstances; /* one bit for each unusual thing that was done before */
    size_t actions;
} cv_episode_end;

/* An episode that is being played. */
typedef struct cv_playing {
    cv_test *t;
    cv_observer *observer;
    cv_episode played;
    cv_episode_end end;
} cv_playing;

/* Plays the move, adds it to the episode, and fails on a breach. Returns whether it was refused. */
bool cv_play_move(cv_playing *playing, cv_move move);

/* Plays what `moves` makes on a fresh node, inside an open case. A finding is then in `end`. */
cv_ending cv_play_episode(cv_playing *playing, cv_action *moves, void *context);

/* The same for given moves. */
cv_ending cv_replay_episode(cv_playing *playing, const cv_episode *episode);

/* Closes the case and puts the node back. Sets the run's problem if nothing more may be sent. */
void cv_conclude_episode(cv_test *t, cv_ending ending);

/* Plays in a case of its own, and drops the frames. False if the episode says nothing. */
bool cv_try_episode(cv_playing *playing, cv_action *moves, void *context);
bool cv_retry_episode(cv_playing *playing, const cv_episode *episode);

/* "explore.heartbeat.due.after-guard-time", which the caller frees. */
char *cv_finding_id(const cv_episode_end *end);

void cv_episode_tell(const cv_episode *episode, cv_scenario *scenario);

/* Takes out and simplifies moves for as long as the same rule is broken. False if it is not. */
bool cv_shrink(cv_playing *playing, cv_episode *episode, cv_episode_end *end);

#endif
