#include "tools/common/output_options.h"
#include "tools/common/target_options.h"
#include "tools/covet/command.h"
#include "tools/covet/job.h"

static int run(const cv_call *call)
{
    cv_job job = {.brief = true};
    cv_error error;
    const int status =
        cv_check_plan_of(call, &job.plan, &error) ? cv_job_do(call, &job) : cv_unable(&error);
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
                "covet run --node 4 --eds node.eds -- ./node can0",
    .run = run,
};
