/* Every model passes every suite, whatever is plugged in. COVET_STATIONS=N tries N for each. */
#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

#include "coupler/coupler.h"
#include "harness/base/memory.h"
#include "harness/base/text.h"
#include "harness/base/units.h"
#include "harness/canopen/canopen.h"
#include "tests/stations/run.h"

enum {
    USUAL_RANDOM_STATIONS = 2
};

static const char *const terminals[] = {
    "KL1002", "KL1104", "KL1408", "KL9110",   "KL2034",     "KL2124",     "KL2212", "KL2408",
    "KL3002", "KL3064", "KL3202", "KL4002",   "KL4004",     "KL1501",     "KL2502", "KL5001",
    "KL5111", "KL6001", "KL6201", "SPECIAL1", "SPECIAL2IN", "SPECIAL7OUT"};

static const uint32_t bitrates[] = {10000, 1000000, 125000, 20000, 800000, 50000, 250000, 500000};

static uint32_t draw(uint64_t *state, size_t bound)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)((*state >> 33) % bound);
}

static bool model_takes(const cpl_model *model, const char *station, unsigned node_id)
{
    char error[256];
    cpl_config config = cpl_default_config(model);
    config.node_id = (uint8_t)node_id;
    return cpl_parse_terminals(&config, station, error, sizeof error) &&
           cpl_check_config(&config, error, sizeof error);
}

/* Plugs in each of `tries` terminals that the model still takes. The caller frees the list. */
static char *random_station(const cpl_model *model, uint64_t *state, unsigned tries)
{
    char *station = NULL;
    for (unsigned i = 0; i < tries; i++) {
        const char *terminal = terminals[draw(state, CV_COUNT(terminals))];
        char *longer =
            station != NULL ? cv_format("%s,%s", station, terminal) : cv_copy_string(terminal);
        if (model_takes(model, longer, 1)) {
            free(station);
            station = longer;
        } else {
            free(longer);
        }
    }
    return station != NULL ? station : cv_copy_string("none");
}

static uint8_t highest_node_id(const cpl_model *model)
{
    uint8_t node_id = CV_HIGHEST_NODE_ID;
    while (node_id > 1 && !model_takes(model, "none", node_id)) {
        node_id--;
    }
    return node_id;
}

/* Where a model departs from CiA 301, as its manual does. */
static bool is_departure(const char *model, const cv_result *result)
{
    static const char *const of_the_drive[] = {
        "sdo.abort-too-short",    "pdo.mapping-locked-by-count",
        "pdo.event-timer-period", "guarding.life-time",
        "emcy.short-rpdo",        "cia402.reaction-to-nmt"};
    const char *cause = result->blocked_by != NULL ? result->blocked_by->id : result->check->id;
    for (size_t i = 0; strcmp(model, "bmaxx4400") == 0 && i < CV_COUNT(of_the_drive); i++) {
        if (strcmp(cause, of_the_drive[i]) == 0) {
            return true;
        }
    }
    const bool is_responder = strcmp(model, "cx7051") == 0 || strcmp(model, "b510") == 0;
    return is_responder && strcmp(result->check->id, "emcy.identifier-present") == 0;
}

/* A sound node blocks no check, and gives the suites of its own profile nothing to warn of. */
static bool is_sound(const cv_result *result)
{
    const char *id = result->check->id;
    if (result->verdict == CV_WARN) {
        return !(begins_with(id, "bk51xx.") || begins_with(id, "cia401.") ||
                 begins_with(id, "cia402."));
    }
    return result->verdict == CV_PASS ||
           (result->verdict == CV_SKIP && !cv_result_is_blocked(result));
}

static void expect_sound(const cv_target_spec *spec)
{
    char *command = cv_format("covet run --sim %s --node %u --bitrate %u --terminals %s%s",
                              spec->model, spec->node_id, spec->bitrate, spec->terminals,
                              spec->loopback ? " --loopback" : "");
    cv_run run = run_checks(spec, "");
    cr_expect_null(run.problem, "%s: %s", command, run.problem);
    cr_expect_gt(cv_run_count(&run, CV_PASS), 50, "%s", command);
    for (const cv_result *result = run.results; result < run.results + run.result_count; result++) {
        if (!is_sound(result) && !is_departure(spec->model, result)) {
            cr_expect_fail("%s: %s\n%s --only %s", result->check->id, result->message, command,
                           result->check->id);
        }
    }
    cv_run_free(&run);
    free(command);
}

/* Each model gets another bit rate for the same `round`, so that a few rounds cover them all. */
static void try_models(unsigned round, unsigned fewest_tries, unsigned most_tries)
{
    for (size_t i = 0; cpl_model_at(i) != NULL; i++) {
        const cpl_model *model = cpl_model_at(i);
        uint64_t state = (uint64_t)round << 8 | i;
        const unsigned tries = fewest_tries + draw(&state, most_tries - fewest_tries + 1);
        const uint8_t highest = highest_node_id(model);
        char *station = random_station(model, &state, tries);
        expect_sound(&(cv_target_spec){
            .model = cpl_model_name(model),
            .terminals = station,
            .node_id = (round + i) % 3 == 0 ? highest : (uint8_t)(1 + draw(&state, highest)),
            .bitrate = bitrates[(round + i) % CV_COUNT(bitrates)],
            .loopback = draw(&state, 3) == 0,
        });
        free(station);
    }
}

Test(stations, without_terminals)
{
    try_models(0, 0, 0);
}

Test(stations, as_large_as_the_model_takes)
{
    try_models(3, 4 * CPL_MAX_TERMINALS, 4 * CPL_MAX_TERMINALS);
}

Test(stations, of_random_size)
{
    const char *wanted = getenv("COVET_STATIONS");
    const unsigned long count = wanted != NULL ? strtoul(wanted, NULL, 10) : USUAL_RANDOM_STATIONS;
    for (unsigned i = 0; i < count; i++) {
        try_models(6 + i, 1, i % 2 == 0 ? 6 : 60);
    }
}
