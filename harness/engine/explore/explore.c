#include "harness/engine/explore/explore.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/interrupt.h"
#include "harness/base/memory.h"
#include "harness/engine/case.h"
#include "harness/engine/explore/search.h"
#include "harness/engine/stages.h"
#include "harness/engine/state.h"

enum {
    TRIES_FOR_EVIDENCE = 3
};

static const cv_demand_info survival = {"node-lost", "The node survives whatever it is sent",
                                        "covet"};

static void learn(cv_test *t, void *context)
{
    cv_observer_learn(t, context);
}

static void learn_node(cv_test *t, cv_observer *observer)
{
    cv_attempt attempt;
    cv_case_open(t, NULL, &attempt);
    const cv_ending ending = cv_try(t, learn, observer);
    char *problem = ending.verdict != CV_PASS
                        ? cv_format("covet cannot explore the node: %s", ending.message)
                        : NULL;
    cv_conclude_episode(t, ending);
    if (t->run->problem == NULL) {
        t->run->problem = problem;
    } else {
        free(problem);
    }
    cv_attempt_free(&attempt);
}

static void tell_progress(const cv_exploration *exploration, const cv_search *search)
{
    if (exploration->progress != NULL) {
        exploration->progress(exploration->context,
                              &(cv_explored){search->episodes, search->actions,
                                             search->situation_count, search->cause_count});
    }
}

static void play_rounds(const cv_exploration *exploration, cv_search *search)
{
    const uint64_t start_ns = cv_clock_ns(CLOCK_MONOTONIC);
    cv_error error;
    while (search->t->run->problem == NULL && search->episodes < exploration->episodes &&
           (exploration->duration_ns == 0 ||
            cv_clock_ns(CLOCK_MONOTONIC) - start_ns < exploration->duration_ns)) {
        if (!cv_search_round(search, exploration->episodes - search->episodes, &error) &&
            !cv_interrupted()) {
            cv_run_add_problem(search->t->run, error.text);
            return;
        }
        if (cv_interrupted()) {
            free(search->t->run->problem);
            search->t->run->problem =
                cv_format("interrupted after %" PRIu64 " episodes", search->episodes);
            return;
        }
        tell_progress(exploration, search);
    }
}

/* Takes over `id`. */
static const cv_check *add_check(cv_exploration *exploration, const char *id, cv_demand demand)
{
    const cv_demand_info *info = demand < CV_DEMAND_COUNT ? cv_demand_info_of(demand) : &survival;
    cv_check *check = &exploration->checks[exploration->check_count++];
    *check = (cv_check){.id = id, .title = info->title, .source = info->source};
    return check;
}

/* The frames of the search are gone, so the finding is played once more for its evidence. */
static cv_result repeat_finding(const cv_search *search, const cv_cause *cause,
                                const cv_check *check)
{
    cv_test *t = search->t;
    cv_playing playing = {.t = t, .observer = search->observer};
    for (unsigned tries = 0;
         tries < TRIES_FOR_EVIDENCE && t->run->problem == NULL && !cv_interrupted(); tries++) {
        cv_attempt attempt;
        cv_result result = {0};
        cv_case_open(t, check, &attempt);
        const cv_ending ending = cv_replay_episode(&playing, &cause->episode);
        const bool repeats = strcmp(playing.end.rule, cause->end.rule) == 0;
        if (repeats) {
            cv_write_ending(t, ending, &result);
            result.first_record = search->observer->first_record;
        }
        cv_conclude_episode(t, ending);
        cv_attempt_free(&attempt);
        if (repeats) {
            result.verdict = CV_FAIL;
            return result;
        }
    }
    return (cv_result){.check = check,
                       .verdict = t->link.bus.real_clock ? CV_INCONCLUSIVE : CV_FAIL,
                       .message =
                           cv_format("%s\n%s, so there are no frames to show.", cause->end.text,
                                     t->run->problem != NULL ? "The exploration was cut short"
                                                             : "It does not come every time")};
}

static void add_finding(cv_exploration *exploration, const cv_search *search, const cv_cause *cause)
{
    cv_test *t = search->t;
    const cv_check *check = add_check(exploration, cv_finding_id(&cause->end), cause->end.demand);
    cv_result result = repeat_finding(search, cause, check);
    char *heading =
        cv_format("%s: %.*s", check->id, (int)strcspn(result.message, "\n"), result.message);
    cv_scenario scenario = {0};
    cv_scenario_add(&scenario, (cv_scenario_step){.kind = CV_STEP_COMMENT, .comment = heading});
    cv_episode_tell(&cause->episode, &scenario);
    result.scenario = cv_scenario_text(&scenario, cv_dictionary_of(t));
    cv_scenario_free(&scenario);
    free(heading);
    const cv_figure figures[] = {{"actions", (double)cause->episode.count, "actions"},
                                 {"first_episode", (double)cause->first_episode + 1, "episodes"},
                                 {"hits", (double)cause->hits, "episodes"}};
    result.figures = memcpy(cv_alloc(1, sizeof figures), figures, sizeof figures);
    result.figure_count = CV_COUNT(figures);
    cv_apply_waivers(t->settings.waivers, &result);
    cv_run_add_result(t->run, &result);
}

static void add_kept_demand(cv_exploration *exploration, const cv_search *search, cv_demand demand)
{
    const uint64_t judged =
        demand < CV_DEMAND_COUNT ? search->tally.judged[demand] : search->episodes;
    const char *id = demand < CV_DEMAND_COUNT ? cv_demand_info_of(demand)->id : survival.id;
    cv_run_add_result(search->t->run,
                      &(cv_result){
                          .check = add_check(exploration, cv_format("explore.%s", id), demand),
                          .verdict = judged > 0 ? CV_PASS : CV_SKIP,
                          .message = cv_copy_string(judged > 0 ? "" : "no episode has come to it"),
                      });
}

static int by_id(const void *a, const void *b)
{
    const cv_episode_end *one = &((const cv_cause *)a)->end;
    const cv_episode_end *other = &((const cv_cause *)b)->end;
    const int order = strcmp(one->rule, other->rule);
    return order != 0 ? order : (int)one->circumstances - (int)other->circumstances;
}

static void add_results(cv_exploration *exploration, cv_search *search)
{
    exploration->checks = cv_alloc(search->cause_count + CV_DEMAND_COUNT + 1, sizeof(cv_check));
    qsort(search->causes, search->cause_count, sizeof(cv_cause), by_id);
    for (cv_demand demand = 0; demand <= CV_DEMAND_COUNT; demand++) {
        const size_t before = exploration->check_count;
        for (size_t i = 0; i < search->cause_count; i++) {
            if (search->causes[i].end.demand == demand) {
                add_finding(exploration, search, &search->causes[i]);
            }
        }
        if (exploration->check_count == before) {
            add_kept_demand(exploration, search, demand);
        }
    }
}

static void add_tables(cv_run *run, const cv_search *search)
{
    static const cv_table totals = {.title = "Exploration",
                                    .key = "exploration",
                                    .columns = {{"Seed", "seed", true},
                                                {"Episodes", "episodes", true},
                                                {"Actions", "actions", true},
                                                {"Situations", "situations", true},
                                                {"Not repeated", "unrepeated", true}}};
    static const cv_table tolerances = {.title = "What the model has let pass",
                                        .key = "tolerances",
                                        .columns = {{"Tolerance", "name", false},
                                                    {"Uses", "uses", true},
                                                    {"Allows", "allows", false},
                                                    {"Because", "reason", false}},
                                        .is_detail = true};
    const uint64_t numbers[] = {search->seed, search->episodes, search->actions,
                                search->situation_count, search->unrepeated};
    cv_table *table = cv_attach_table(&run->attachments, &totals);
    for (size_t i = 0; i < CV_COUNT(numbers); i++) {
        cv_table_add_cell(table, "%" PRIu64, numbers[i]);
    }
    table = cv_attach_table(&run->attachments, &tolerances);
    for (cv_tolerance tolerance = 0; tolerance < CV_TOLERANCE_COUNT; tolerance++) {
        const cv_tolerance_info *info = cv_tolerance_info_of(tolerance);
        cv_table_add_cell(table, "%s", info->name);
        cv_table_add_cell(table, "%" PRIu64, search->tally.tolerated[tolerance]);
        cv_table_add_cell(table, "%s", info->allows);
        cv_table_add_cell(table, "%s", info->reason);
    }
}

void cv_explore(const cv_target *target, const cv_settings *settings, cv_exploration *exploration,
                cv_run *run)
{
    cv_test *t = cv_test_create(target, settings, run);
    cv_observer observer = {0};
    cv_search *search = cv_alloc(1, sizeof *search);
    search->t = t;
    search->observer = &observer;
    search->copies = cv_is_renewed_by_power(t) ? exploration->copies : NULL;
    search->jobs = cv_max(exploration->jobs, 1);
    search->seed = exploration->seed;
    cv_test_survey(t, &(cv_selection){0});
    tell_progress(exploration, search);
    if (run->problem == NULL) {
        learn_node(t, &observer);
    }
    if (run->problem == NULL) {
        play_rounds(exploration, search);
        add_results(exploration, search);
        add_tables(run, search);
    }
    if (run->problem != NULL && !cv_interrupted()) {
        cv_run_add_result(run, &(cv_result){.check = &cv_check_of_run,
                                            .verdict = CV_ERROR,
                                            .message = cv_copy_string(run->problem)});
    }
    run->bus_time_ns = cv_link_now_ns(&t->link);
    free(search);
    cv_observer_free(&observer);
    cv_test_destroy(t);
}

void cv_exploration_free(cv_exploration *exploration)
{
    for (size_t i = 0; i < exploration->check_count; i++) {
        free((char *)exploration->checks[i].id);
    }
    free(exploration->checks);
}
