#include "tools/covet/job.h"

#include <stdlib.h>

#include "harness/base/interrupt.h"
#include "harness/measure/shares.h"
#include "reports/logs.h"
#include "tools/common/target_options.h"
#include "tools/covet/command.h"
#include "tools/covet/conclusion.h"

static void contact(void *context)
{
    cv_job *job = context;
    cv_console_begin(&job->console, &job->session.run, job->plan.checks.count);
}

static void starting(void *context, const cv_check *check)
{
    cv_console_starting(&((cv_job *)context)->console, check);
}

static void finished(void *context, const cv_result *result)
{
    cv_job *job = context;
    cv_console_result(&job->console, &job->session.run, result);
}

static void attach_traffic(cv_job *job)
{
    cv_attachments *attachments = &job->session.run.attachments;
    const size_t first = attachments->table_count;
    cv_attach_bus_load(&job->session.run);
    for (size_t i = first; i < attachments->table_count; i++) {
        attachments->tables[i].is_detail = job->brief || !job->session.run.identity.known;
    }
}

/* A rerun is about one check's own verdict, so it also overrules what the file says of the rest. */
static char *rerun_before(const cv_call *call, const cv_job *job)
{
    static const char *const dropped[] = {"only", "shuffle", "shard", "baseline", "require"};
    char *given = cv_call_text(call, dropped, CV_COUNT(dropped));
    const bool has_gates = job->plan.required != NULL;
    char *text =
        cv_format("%s%s%s%s", given, cv_config_offers(call, "shard") ? " --shard 1/1" : "",
                  has_gates && cv_config_offers(call, "baseline") ? " --baseline " CV_NO_GATE : "",
                  cv_config_offers(call, "require") ? " --require " CV_NO_GATE : "");
    free(given);
    return text;
}

/* The engine puts the results of the selection first. */
static void mark_unselected(cv_run *run, size_t selected)
{
    for (size_t i = selected; i < run->result_count; i++) {
        run->results[i].unselected = run->results[i].check != &cv_check_of_run;
    }
}

/* A target that cannot be opened still leaves reports, so that a CI server shows the cause. */
static int test_target(const cv_call *call, cv_job *job, const cv_output_choice *output)
{
    cv_session *session = &job->session;
    cv_target_spec spec = cv_target_of(call);
    spec.log_directory = output->directory;
    spec.log_name = CV_LOG_NAME;
    spec.works_apart = job->works_apart;
    bool is_open = cv_session_open(session, &spec, &job->plan.settings, &cv_standard_environment);
    cv_error error;
    if (is_open && job->prepare != NULL && !job->prepare(job, &error)) {
        cv_run_add_problem(&session->run, error.text);
        is_open = false;
    }
    session->run.plays_files = job->plays_files;
    session->run.rerun_before = rerun_before(call, job);
    session->run.rerun_after = cv_program_text(call);
    if (call->config.file.path != NULL && cv_target_is_by_default(&spec)) {
        cv_run_add_note(&session->run,
                        cv_format("%s " CV_DEFAULT_TARGET_WARNING, call->config.file.path));
    }
    job->console =
        cv_console_on(is_open ? stdout : stderr, output->verbose, session->opened.dictionary);
    job->console.brief = job->brief;
    if (is_open && job->instead != NULL) {
        job->instead(job);
    } else if (is_open) {
        cv_session_run(session, &job->plan.checks,
                       &(cv_progress){job, contact, starting, finished});
    }
    cv_target_stop(&session->opened);
    mark_unselected(&session->run,
                    job->instead != NULL ? session->run.result_count : job->plan.checks.count);
    if (job->conclude != NULL && !job->conclude(job, output->directory, &error)) {
        cv_run_add_problem(&session->run, error.text);
    }
    attach_traffic(job);
    const int status = cv_conclude(&job->console, &session->run, output);
    cv_session_close(session);
    return status;
}

int cv_job_do(const cv_call *call, cv_job *job)
{
    cv_output_choice output = cv_output_of(call);
    const cv_target_spec spec = cv_target_of(call);
    cv_error error;
    cv_interrupt_hold();
    cv_directory hold = {.baseline = job->baseline, .plays = job->plays_files};
    const bool ready = cv_target_is_meant(call, &error) && cv_target_check(&spec, &error) &&
                       cv_output_hold(&output, &hold, &error);
    const int status = ready ? test_target(call, job, &output) : cv_unable(&error);
    cv_directory_release(&hold);
    return status;
}
