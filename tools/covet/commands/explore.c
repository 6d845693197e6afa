#include <fcntl.h>
#include <inttypes.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "harness/base/memory.h"
#include "harness/base/number.h"
#include "harness/engine/explore/explore.h"
#include "tools/common/environment.h"
#include "tools/common/output_options.h"
#include "tools/common/target_options.h"
#include "tools/covet/command.h"
#include "tools/covet/job.h"

enum {
    USUAL_EPISODES = 2000,
    USUAL_EPISODES_IN_REAL_TIME = 50,
    MOST_JOBS = 64
};

typedef struct {
    uint64_t seed;
    uint64_t episodes;
    uint64_t duration_ns;
    uint64_t jobs;
} choices;

static bool read_seed(void *member, const char *text, cv_error *error)
{
    return cv_parse_number(text, 0, UINT32_MAX, member, error);
}

static bool read_episodes(void *member, const char *text, cv_error *error)
{
    return cv_parse_number(text, 1, UINT32_MAX, member, error);
}

static bool read_jobs(void *member, const char *text, cv_error *error)
{
    return cv_parse_number(text, 1, MOST_JOBS, member, error);
}

static const cv_option options[] = {
    {"seed", "N", read_seed, offsetof(choices, seed),
     "The same number gives the same episodes; 0 by default"},
    {"episodes", "N", read_episodes, offsetof(choices, episodes),
     "How many to play; 2000 by default, and 50 on a real clock"},
    {"duration", "TIME", cv_read_duration, offsetof(choices, duration_ns),
     "Or for how long by the wall clock, such as 600s"},
    {"jobs", "N", read_jobs, offsetof(choices, jobs),
     "How many cores to use; the findings do not depend on it"},
};

static const cv_option_group explore_options = CV_OPTION_GROUP("Exploring", options, choices);

typedef struct {
    const cv_call *call;
    cv_job job;
    cv_exploration exploration;
    cv_target_spec spec;
    cv_open_target copy;
    cpu_set_t cpus; /* before a hosted node has narrowed them to one */
} explorer;

static const cv_target *open_copy(void *context, cv_error *error)
{
    explorer *e = context;
    sched_setaffinity(0, sizeof e->cpus, &e->cpus);
    if (e->spec.plugin != NULL) {
        /* What it prints before a finding reaches the log when that is repeated. */
        dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO);
    }
    e->spec.node_id = e->job.session.opened.target.node_id;
    return cv_target_open(&e->spec, &cv_standard_environment, &e->copy, error) ? &e->copy.target
                                                                               : NULL;
}

static void close_copy(void *context)
{
    cv_target_close(&((explorer *)context)->copy);
}

static void show_progress(void *context, const cv_explored *so_far)
{
    cv_job *job = context;
    if (so_far->episodes == 0) {
        cv_console_begin_as(&job->console, &job->session.run, "exploring");
    }
    char line[96];
    snprintf(line, sizeof line,
             "%" PRIu64 " episodes, %" PRIu64 " actions, %zu situations, %zu findings",
             so_far->episodes, so_far->actions, so_far->situations, so_far->findings);
    cv_console_progress(&job->console, line);
}

static void explore(cv_job *job)
{
    explorer *e = job->context;
    cv_session *session = &job->session;
    const cv_target *target = &session->opened.target;
    if (e->exploration.episodes == 0) {
        e->exploration.episodes =
            target->bus.real_clock ? USUAL_EPISODES_IN_REAL_TIME : USUAL_EPISODES;
    }
    cv_explore(target, &session->settings, &e->exploration, &session->run);
    cv_target_add_caveat(&session->opened, &session->run);
}

/* A finding is repeated by playing its scenario. */
static bool name_reruns(cv_job *job, const char *directory, cv_error *error)
{
    static const char *const dropped[] = {"seed", "episodes", "duration", "jobs"};
    (void)error;
    cv_call play = *((const explorer *)job->context)->call;
    cv_run *run = &job->session.run;
    play.command = &(cv_command){.name = "play"};
    free(run->rerun_before);
    run->rerun_before = cv_call_text(&play, dropped, CV_COUNT(dropped));
    run->rerun_directory = cv_copy_string(directory);
    return true;
}

static int run(const cv_call *call)
{
    const choices *chosen = cv_values_of(call, &explore_options);
    explorer e = {.call = call, .spec = cv_target_of(call)};
    const cv_copies copies = {&e, open_copy, close_copy};
    e.spec.works_apart = true;
    e.job = (cv_job){.brief = true,
                     .works_apart = true,
                     .instead = explore,
                     .conclude = name_reruns,
                     .context = &e};
    e.exploration = (cv_exploration){
        .seed = chosen->seed,
        .episodes =
            chosen->duration_ns != 0 && chosen->episodes == 0 ? UINT64_MAX : chosen->episodes,
        .duration_ns = chosen->duration_ns,
        .jobs = (size_t)chosen->jobs,
        .copies = &copies,
        .progress = show_progress,
        .context = &e.job,
    };
    sched_getaffinity(0, sizeof e.cpus, &e.cpus);
    cv_error error;
    const int status = cv_check_plan_model_of(call, &e.job.plan, &error) ? cv_job_do(call, &e.job)
                                                                         : cv_unable(&error);
    cv_exploration_free(&e.exploration);
    cv_check_plan_free(&e.job.plan);
    return status;
}

const cv_command cv_command_explore = {
    .name = "explore",
    .usage = "[OPTIONS] [-- PROGRAM ARGUMENTS]",
    .summary = "Try random sequences on a node, and shrink what goes wrong",
    .about = "A model of CiA 301 judges every frame. Each finding is written as a scenario,\n"
             "which covet play repeats. The target is given as for covet run.",
    .examples = "covet explore --sim cia401 --episodes 500\n"
                "covet explore --episodes 200 --defect toggle-stuck\n"
                "covet explore --episodes 20 --jobs 2 --node 4 --eds node.eds -- ./node can0",
    .groups = {&cv_target_options, &explore_options, &cv_model_options, &cv_output_options},
    .takes_program = true,
    .run = run,
};
