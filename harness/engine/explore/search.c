#include "harness/engine/explore/search.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/interrupt.h"
#include "harness/base/memory.h"
#include "harness/engine/state.h"

enum {
    BATCHES = 8, /* of a round, whatever the number of jobs */
    FEWEST_IN_A_BATCH = 4,
    MOST_IN_A_BATCH = 256,
    FINDINGS_OF_A_BATCH = 4,
    OPENINGS_OF_A_BATCH = 2,
    USUAL_MOVES = 40,
    LONGEST_OPENING = 30,
    KNOWN_CAUSE_SHARE = 64 /* each known cause may end one episode in so many */
};

typedef struct {
    uint64_t episodes;
    uint64_t actions;
    uint64_t bus_time_ns;
    cv_situations situations;
    cv_model_tally tally;
    uint32_t hits[CV_MOST_CAUSES];
    cv_cause findings[FINDINGS_OF_A_BATCH];
    size_t finding_count;
    cv_opening openings[OPENINGS_OF_A_BATCH];
    size_t opening_count;
    char problem[240];
} batch;

typedef struct {
    const cv_search *search;
    uint64_t batch_size;
    uint64_t episodes;
} round_plan;

/* A cause explains a breach of its rule under all of its circumstances, and any further ones. */
static bool explains(const cv_episode_end *cause, const cv_episode_end *end)
{
    return strcmp(cause->rule, end->rule) == 0 && (cause->circumstances & ~end->circumstances) == 0;
}

static size_t cause_of(const cv_cause *causes, size_t count, const cv_episode_end *end)
{
    size_t at = 0;
    while (at < count && !explains(&causes[at].end, end)) {
        at++;
    }
    return at;
}

/* The more episodes a cause has ended, the more often one of its ingredients is left out. */
static uint64_t draw_avoided(const cv_search *search, cv_improviser *im)
{
    uint64_t avoided = 0;
    for (const cv_cause *cause = search->causes; cause < search->causes + search->cause_count;
         cause++) {
        uint8_t recipes[CV_MOST_MOVES];
        size_t count = 0;
        for (size_t i = 0; i < cause->episode.count; i++) {
            recipes[count] = cause->episode.moves[i].recipe;
            count += !cv_recipe_is_basic(recipes[count]);
        }
        const uint64_t share = search->episodes / KNOWN_CAUSE_SHARE + 1;
        if (count > 0 && cv_draw(im, cause->hits * cause->hits + 1) >= share * share) {
            avoided |= UINT64_C(1) << recipes[cv_draw(im, count)];
        }
    }
    return avoided;
}

typedef struct {
    const cv_search *search;
    cv_improviser im;
    cv_situations *seen; /* by the rounds before, and by this batch */
    size_t opening_length;
} exploration;

static void explore(cv_test *t, void *context)
{
    (void)t;
    exploration *e = context;
    cv_improviser *im = &e->im;
    const cv_search *search = e->search;
    const cv_episode *played = &im->playing->played;
    im->theme = cv_draw_theme(im);
    im->avoided = draw_avoided(search, im);
    if (search->opening_count > 0 && cv_is_renewed_by_power(t) && cv_draw(im, 4) == 0) {
        const cv_opening *opening =
            &search->openings[cv_draw(im, cv_min(search->opening_count, CV_MOST_OPENINGS))];
        im->theme = opening->theme;
        for (size_t i = 0; i < opening->episode.count; i++) {
            cv_play_move(im->playing, opening->episode.moves[i]);
        }
    }
    const size_t enough = played->count / 2 + USUAL_MOVES;
    cv_model *model = im->playing->observer->model;
    for (unsigned tries = 0; tries < 2 * USUAL_MOVES && played->count < enough; tries++) {
        const size_t before = cv_model_record_situations(model, e->seen);
        cv_improvise(im);
        if (cv_model_record_situations(model, e->seen) > before &&
            played->count <= LONGEST_OPENING) {
            e->opening_length = played->count;
        }
    }
    cv_do_settle(im);
}

static void take_episode(const cv_search *search, batch *outcome, const exploration *e,
                         uint64_t number)
{
    const cv_playing *playing = e->im.playing;
    outcome->episodes++;
    outcome->actions += playing->end.actions;
    if (playing->end.rule[0] == '\0') {
        if (e->opening_length > 0) {
            cv_opening *opening =
                &outcome->openings[outcome->opening_count++ % OPENINGS_OF_A_BATCH];
            *opening = (cv_opening){e->im.theme, playing->played};
            opening->episode.count = e->opening_length;
        }
        return;
    }
    const size_t known = cause_of(search->causes, search->cause_count, &playing->end);
    const size_t seen = cause_of(outcome->findings, outcome->finding_count, &playing->end);
    if (known < search->cause_count) {
        outcome->hits[known]++;
    } else if (seen < outcome->finding_count) {
        outcome->findings[seen].hits++;
    } else if (seen < FINDINGS_OF_A_BATCH) {
        outcome->findings[outcome->finding_count++] =
            (cv_cause){playing->end, playing->played, number, 1};
    }
}

static void play_batch(void *context, size_t task, void *place)
{
    const round_plan *plan = context;
    const cv_search *search = plan->search;
    batch *outcome = place;
    cv_playing playing = {.t = search->t, .observer = search->observer};
    cv_model *model = search->observer->model;
    const uint64_t start_ns = cv_link_now_ns(&search->t->link);
    const uint64_t end = cv_min((task + 1) * plan->batch_size, plan->episodes);
    outcome->situations = search->situations;
    search->observer->may_have_stored = true;
    cv_model_take_tally(model, &(cv_model_tally){0});
    for (uint64_t i = task * plan->batch_size; i < end && !cv_interrupted(); i++) {
        const uint64_t number = search->episodes + i;
        exploration e = {
            search, {.playing = &playing, .random = search->seed}, &outcome->situations, 0};
        e.im.random =
            (uint64_t)cv_draw(&e.im, UINT32_MAX) << 32 ^ number * UINT64_C(0xD1342543DE82EF95);
        if (!cv_try_episode(&playing, explore, &e)) {
            memcpy(outcome->problem, playing.end.text, sizeof outcome->problem);
            break;
        }
        take_episode(search, outcome, &e, number);
    }
    cv_model_record_situations(model, NULL);
    cv_model_take_tally(model, &outcome->tally);
    outcome->bus_time_ns = cv_link_now_ns(&search->t->link) - start_ns;
}

typedef struct {
    const cv_search *search;
    const cv_cause *finding;
} shrink_plan;

/* A breach that does not come again leaves an outcome without hits. */
static void shrink(void *context, size_t task, void *place)
{
    (void)task;
    const shrink_plan *plan = context;
    cv_cause *cause = place;
    cv_playing playing = {.t = plan->search->t, .observer = plan->search->observer};
    playing.observer->may_have_stored = true;
    *cause = *plan->finding;
    cause->hits = cv_shrink(&playing, &cause->episode, &cause->end) ? cause->hits : 0;
}

static bool take_finding(cv_search *search, const cv_cause *finding, cv_error *error)
{
    size_t at = cause_of(search->causes, search->cause_count, &finding->end);
    cv_cause cause = *finding;
    if (at == search->cause_count && at < CV_MOST_CAUSES) {
        const cv_tasks task = {
            search->copies, 1, shrink, &(shrink_plan){search, finding}, 1, &cause, sizeof cause};
        if (!cv_run_tasks(search->t, &task, error)) {
            return false;
        }
        search->unrepeated += cause.hits == 0;
        at = cause_of(search->causes, search->cause_count, &cause.end);
    }
    if (at < search->cause_count) {
        search->causes[at].hits += cause.hits;
    } else if (cause.hits > 0 && at < CV_MOST_CAUSES) {
        search->causes[search->cause_count++] = cause;
    }
    return true;
}

/* A plainer way to the same breach shows that the circumstances of an earlier one were chance. */
static void drop_explained(cv_search *search)
{
    for (size_t i = search->cause_count; i-- > 0;) {
        const size_t later = search->cause_count - i - 1;
        const size_t at = cause_of(&search->causes[i + 1], later, &search->causes[i].end);
        if (at < later) {
            search->causes[i + 1 + at].hits += search->causes[i].hits;
            memmove(&search->causes[i], &search->causes[i + 1], later * sizeof(cv_cause));
            search->cause_count--;
        }
    }
}

static bool take_batch(cv_search *search, const batch *outcome, cv_error *error)
{
    search->episodes += outcome->episodes;
    search->actions += outcome->actions;
    search->bus_time_ns += outcome->bus_time_ns;
    const size_t added = cv_situations_merge(&search->situations, &outcome->situations);
    search->situation_count += added;
    cv_model_tally_add(&search->tally, &outcome->tally);
    for (size_t i = 0; i < search->cause_count; i++) {
        search->causes[i].hits += outcome->hits[i];
    }
    for (size_t i = 0; added > 0 && i < cv_min(outcome->opening_count, OPENINGS_OF_A_BATCH); i++) {
        search->openings[search->opening_count++ % CV_MOST_OPENINGS] = outcome->openings[i];
    }
    for (size_t i = 0; i < outcome->finding_count; i++) {
        if (!take_finding(search, &outcome->findings[i], error)) {
            return false;
        }
    }
    return outcome->problem[0] == '\0' || search->t->run->problem != NULL ||
           cv_error_set(error, "the node cannot be started afresh: %s", outcome->problem);
}

bool cv_search_round(cv_search *search, uint64_t most_episodes, cv_error *error)
{
    /* Rounds grow, since the early ones teach the most and each has its cost. */
    const uint64_t grown = cv_min(
        cv_max(search->episodes / (4 * (uint64_t)BATCHES), FEWEST_IN_A_BATCH), MOST_IN_A_BATCH);
    round_plan plan = {search, search->copies != NULL ? grown : 1, 0};
    plan.episodes = cv_min(most_episodes, search->copies != NULL ? BATCHES * grown : 1);
    const size_t count = (size_t)((plan.episodes + plan.batch_size - 1) / plan.batch_size);
    batch *outcomes = cv_alloc(BATCHES, sizeof *outcomes);
    bool is_done = cv_run_tasks(search->t,
                                &(cv_tasks){search->copies, search->jobs, play_batch, &plan, count,
                                            outcomes, sizeof *outcomes},
                                error);
    for (size_t i = 0; is_done && i < count; i++) {
        is_done = take_batch(search, &outcomes[i], error);
    }
    drop_explained(search);
    free(outcomes);
    return is_done;
}
