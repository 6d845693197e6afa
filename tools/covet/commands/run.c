#include "harness/engine/scenario/retell.h"
#include "tools/common/gates.h"
#include "tools/common/output_options.h"
#include "tools/common/target_options.h"
#include "tools/covet/command.h"
#include "tools/covet/job.h"

static bool conclude(cv_job *job, const char *directory, cv_error *error)
{
    (void)directory;
    (void)error;
    cv_retell_failures(&job->session.run, job->session.opened.dictionary);
    cv_gates_judge(job->context, &job->session.run);
    return true;
}

static int run(const cv_call *call)
{
    cv_gates gates = {0};
    cv_job job = {.brief = true, .conclude = conclude, .context = &gates};
    cv_error error;
    const bool ready = cv_check_plan_of(call, &job.plan, &error) &&
                       cv_gates_prepare(&gates, call, &job.plan, &error);
    job.baseline = job.plan.baseline;
    const int status = ready ? cv_job_do(call, &job) : cv_unable(&error);
    cv_gates_free(&gates);
    cv_check_plan_free(&job.plan);
    return status;
}

const cv_command cv_command_run = {
    CV_RUN_SYNTAX,
    .summary = "Run the conformance suites on a node",
    .about = "The target is a built-in node (the default), a SocketCAN program after --, a\n"
             "--plugin, or hardware on a --bus. For your own node, give --node and --eds too.",
    .examples = "covet run\n"
                "covet run --only guarding --defect toggle-stuck\n"
                "covet run --require guarding,nmt\n"
                "covet run --node 4 --eds node.eds -- ./node can0",
    .run = run,
};
