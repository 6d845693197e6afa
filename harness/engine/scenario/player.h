/* What the files that play a scenario share. */
#ifndef HARNESS_ENGINE_SCENARIO_PLAYER_H
#define HARNESS_ENGINE_SCENARIO_PLAYER_H

#include "harness/engine/explore/observer.h"
#include "harness/engine/scenario/scenario.h"
#include "harness/engine/test.h"

typedef struct cv_played_pdo {
    cv_pdo pdo;
    bool is_known;  /* `pdo` is what the node has now */
    cv_frame frame; /* of an RPDO: the last that was sent, or else the values of its entries */
} cv_played_pdo;

/* Lives until the check ends. */
typedef struct cv_player {
    const cv_scenario *scenario;
    const cv_scenario_step *step;

    cv_seen action;
    cv_seen taken[CV_ID_MASK + 1]; /* up to where the frames of each identifier are dealt with */

    cv_played_pdo *pdos; /* those that the scenario names */
    size_t pdo_count;

    cv_observer observer; /* it has a model from a MODEL step on */
} cv_player;

/* The step's PDO, or NULL if it has none; and the identifier that it sends or waits on. */
cv_played_pdo *cv_player_pdo(const cv_player *player, uint16_t index);
uint32_t cv_player_id(const cv_test *t, const cv_player *player);

/* Where the step's PDO carries the entry. Fails if it does not. */
cv_pdo_field cv_player_field(cv_test *t, const cv_player *player, cv_address address);

/* The steps that judge, in expect.c. */
void cv_play_expect(cv_test *t, cv_player *player);
void cv_play_silence(cv_test *t, cv_player *player);
void cv_play_output(cv_test *t, const cv_player *player);
void cv_play_state(cv_test *t, cv_player *player);
void cv_judge_transfer(cv_test *t, const cv_scenario_step *step, cv_reply reply);

/* Has the engine put back what the verbs cannot know of: raw frames and stores. In undoing.c. */
void cv_prepare_undoing(cv_test *t, const cv_scenario *scenario);

#endif
