/*
 * Makes up an episode while it is played. A recipe is a few moves that belong together, such as
 * disabling, changing and enabling a PDO; it reads the node's present settings from the model. Each
 * episode uses only a few services and PDOs, so that its moves meet.
 */
#ifndef HARNESS_ENGINE_EXPLORE_RECIPES_H
#define HARNESS_ENGINE_EXPLORE_RECIPES_H

#include "harness/engine/explore/episode.h"

/* What an episode is about. */
typedef struct cv_theme {
    unsigned services;
    uint16_t tpdo; /* the index of its communication parameters, or 0 */
    uint16_t rpdo;
} cv_theme;

typedef struct cv_improviser {
    cv_playing *playing;
    uint64_t random;
    cv_theme theme;
    uint64_t avoided; /* a bit for each recipe */
    uint8_t recipe;   /* the one at work */
} cv_improviser;

/* A number below `bound`, which is above 0. */
uint32_t cv_draw(cv_improviser *im, uint64_t bound);
cv_theme cv_draw_theme(cv_improviser *im);

/* Plays one recipe of the theme. */
void cv_improvise(cv_improviser *im);

/* Whether nearly every episode needs it, so that avoiding it would steer round everything. */
bool cv_recipe_is_basic(uint8_t recipe);

/* For the files with the recipes. Those that write return whether the node agreed. */
#define CV_ONE_OF(im, ...) \
    ((const uint32_t[]){__VA_ARGS__}[cv_draw(im, CV_COUNT(((const uint32_t[]){__VA_ARGS__})))])

bool cv_do(cv_improviser *im, cv_move move);
bool cv_do_write(cv_improviser *im, cv_address address, uint64_t value);
void cv_do_read(cv_improviser *im, cv_address address);
void cv_do_send(cv_improviser *im, cv_frame frame, uint32_t pause_ms);
void cv_do_settle(cv_improviser *im);
uint32_t cv_settle_ms(const cv_improviser *im);
uint32_t cv_draw_time_ms(cv_improviser *im);
uint64_t cv_present_value(const cv_improviser *im, cv_address address, uint64_t otherwise);
const cv_entry *cv_draw_kept(cv_improviser *im, const cv_kept_entries *kept);
uint64_t cv_draw_value(cv_improviser *im, const cv_entry *entry);

/* Whether it may be asked for what would harm a machine, if it wrongly agreed. */
bool cv_may_provoke(const cv_improviser *im);

typedef void cv_recipe(cv_improviser *im);

/* sdo_recipes.c */
cv_recipe cv_recipe_read, cv_recipe_write_number, cv_recipe_write_string, cv_recipe_block_transfer,
    cv_recipe_wrong_access, cv_recipe_wrong_length, cv_recipe_stray_segment,
    cv_recipe_segments_by_hand, cv_recipe_blocks_by_hand, cv_recipe_poll, cv_recipe_second_server;

/* pdo_recipes.c */
cv_recipe cv_recipe_set_up_tpdo, cv_recipe_set_up_rpdo, cv_recipe_move_pdo, cv_recipe_extend_pdo,
    cv_recipe_toggle_pdo, cv_recipe_retime_tpdo, cv_recipe_wrong_pdo_parameter,
    cv_recipe_wrong_mapping, cv_recipe_send_rpdo, cv_recipe_send_wrong_rpdo, cv_recipe_remote_frame,
    cv_recipe_inputs, cv_recipe_sync;

#endif
