#include <stdlib.h>
#include <string.h>

#include "harness/base/file.h"
#include "harness/base/memory.h"
#include "harness/device/description.h"
#include "harness/engine/scenario/play.h"
#include "harness/target/reading/scenario_file.h"
#include "reports/scenarios.h"
#include "tools/common/output_options.h"
#include "tools/common/target_options.h"
#include "tools/covet/command.h"
#include "tools/covet/job.h"

typedef struct {
    const cv_words *paths;
    cv_text *contents;
    cv_scenario_check *cases;
    cv_words texts; /* the cases' ids and titles */
} programme;

static const char *keep(programme *files, char *text)
{
    cv_words_adopt(&files->texts, text);
    return text;
}

static const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

/* The file's name without its directory, unless only that tells it from another. */
static char *id_of(const cv_words *paths, size_t position)
{
    const char *path = paths->items[position];
    const char *name = base_name(path);
    for (size_t i = 0; i < paths->count; i++) {
        name = i != position && strcmp(base_name(paths->items[i]), name) == 0 ? path : name;
    }
    const char *dot = strrchr(name, '.');
    const bool has_ending = dot != NULL && dot != name && strcmp(dot, CV_SCENARIO_ENDING) == 0;
    return cv_format(CV_SCENARIO_SUITE ".%.*s",
                     (int)(has_ending ? (size_t)(dot - name) : strlen(name)), name);
}

/* Each is read once, because it may be a pipe. */
static bool load(programme *files, cv_selection *checks, cv_error *error)
{
    const cv_words *paths = files->paths;
    checks->checks = cv_alloc(paths->count + 1, sizeof(const cv_check *));
    for (size_t i = 0; i < paths->count; i++) {
        cv_check *check = &files->cases[i].check;
        *check = (cv_check){.id = keep(files, id_of(paths, i)),
                            .run = cv_play_check,
                            .title = "The node does what the scenario says",
                            .source = paths->items[i]};
        for (size_t k = 0; k < i; k++) {
            if (strcmp(files->cases[k].check.id, check->id) == 0) {
                return cv_error_set(error, "%s and %s would be the same case. Give only one.",
                                    paths->items[k], paths->items[i]);
            }
        }
        if (!cv_file_read(paths->items[i], CV_LARGEST_SCENARIO_FILE, &files->contents[i], error)) {
            return false;
        }
        checks->checks[checks->count++] = check;
    }
    return paths->count > 0 ||
           cv_error_set(error, "give a scenario file, as in: covet play heartbeat.scenario");
}

static void take_title(programme *files, cv_scenario_check *played)
{
    const cv_scenario *scenario = &played->scenario;
    for (size_t i = 0; i < scenario->count && scenario->steps[i].kind == CV_STEP_COMMENT; i++) {
        const char *comment = scenario->steps[i].comment;
        const size_t length = strlen(comment);
        if (length > 1 && strncmp(comment, CV_SCENARIO_MARK, strlen(CV_SCENARIO_MARK)) != 0) {
            const int shown = (int)length - (comment[length - 1] == '.');
            played->check.title = keep(files, cv_format("%.*s", shown, comment));
            return;
        }
    }
}

/* Tells the first mistake of every file, so that one run is enough to find them. */
static bool parse(programme *files, cv_scenario_node node, cv_error *error)
{
    bool all_read = true;
    for (size_t i = 0; i < files->paths->count; i++) {
        cv_scenario_check *played = &files->cases[i];
        cv_error mistake;
        cv_scenario_free(&played->scenario);
        if (!cv_scenario_parse(played->check.source, &files->contents[i], node, &played->scenario,
                               &mistake)) {
            all_read = cv_error_set(error, "%s%s%s", all_read ? "" : error->text,
                                    all_read ? "" : "\n", mistake.text);
        }
        take_title(files, played);
    }
    return all_read;
}

/* Opening a target whose node-ID is not known sends frames, to find it. */
static bool parse_before_search(programme *files, const cv_target_spec *spec, cv_error *error)
{
    if (spec->node_id != 0 || (spec->bus == NULL && spec->program == NULL)) {
        return true;
    }
    cv_dictionary *dictionary = spec->eds != NULL ? cv_description_load(spec->eds, 1, error) : NULL;
    const bool read = (spec->eds == NULL || dictionary != NULL) &&
                      parse(files, (cv_scenario_node){dictionary, 1}, error);
    cv_dictionary_free(dictionary);
    return read;
}

static bool prepare(cv_job *job, cv_error *error)
{
    const cv_target *target = &job->session.opened.target;
    return parse(job->context, (cv_scenario_node){target->dictionary, target->node_id}, error);
}

static int run(const cv_call *call)
{
    const size_t count = call->operands.count;
    programme files = {.paths = &call->operands,
                       .contents = cv_alloc(count + 1, sizeof(cv_text)),
                       .cases = cv_alloc(count + 1, sizeof(cv_scenario_check))};
    cv_job job = {.brief = true, .plays_files = true, .prepare = prepare, .context = &files};
    const cv_target_spec spec = cv_target_of(call);
    cv_error error;
    const bool ready = cv_check_plan_passive_of(call, &job.plan, &error) &&
                       load(&files, &job.plan.checks, &error) &&
                       parse_before_search(&files, &spec, &error);
    const int status = ready ? cv_job_do(call, &job) : cv_unable(&error);
    for (size_t i = 0; i < count; i++) {
        cv_scenario_free(&files.cases[i].scenario);
        cv_text_free(&files.contents[i]);
    }
    free(files.cases);
    free(files.contents);
    cv_words_free(&files.texts);
    cv_check_plan_free(&job.plan);
    return status;
}

const cv_command cv_command_play = {
    .name = "play",
    .usage = "FILE... [OPTIONS] [-- PROGRAM ARGUMENTS]",
    .summary = "Run scenarios: tests that are written as text",
    .about = "Each file is a case, and the target is chosen as for covet run, which also writes\n"
             "scenarios for its failures. A scenario has one step on each line, such as:\n"
             "\n"
             "  write 1017:00 100\n"
             "  read \"Producer heartbeat time\" = 100\n"
             "  nmt start\n"
             "  expect 700+$NODEID#05 within 110ms\n"
             "\n"
             "The other steps are send, stop, wait, silence, map, input, output, power-cycle,\n"
             "state, alive and repeat.",
    .examples = "covet play examples/scenarios/heartbeat.scenario\n"
                "covet play examples/scenarios/*.scenario --sim cia401\n"
                "covet play outputs.scenario --bus can0 --node 4 --eds node.eds --allow outputs",
    .groups = {&cv_target_options, &cv_own_check_options, &cv_output_options},
    .most_operands = SIZE_MAX,
    .takes_program = true,
    .run = run,
};
