#include "tools/covet/job.h"

#include <stdlib.h>

#include "harness/base/interrupt.h"
#include "harness/base/memory.h"
#include "harness/engine/runner.h"
#include "harness/measure/shares.h"
#include "reports/logs.h"
#include "tools/covet/conclusion.h"
#include "tools/covet/output_options.h"
#include "tools/covet/target_options.h"
#include "tools/target/target.h"

static void contact(void *context)
{
    cv_job *it = context;
    cv_console_begin(&it->console, &it->run, it->agenda.plan.count);
}

static void starting(void *context, const cv_check *check)
{
    cv_console_starting(&((cv_job *)context)->console, check);
}

static void finished(void *context, const cv_result *result)
{
    cv_job *it = context;
    cv_console_result(&it->console, &it->run, result);
}

static void name_run(cv_run *run, const cv_call *call, const cv_open_target *opened)
{
    static const char *const selection[] = {"only", "skip", "shuffle", "shard"};
    run->target = cv_copy_string(opened->name != NULL ? opened->name : "");
    run->description = cv_copy_string(opened->description != NULL ? opened->description : "");
    run->rerun_before = cv_call_text(call, selection, CV_COUNT(selection));
    run->rerun_after = cv_program_text(call);
}

static void attach_traffic(cv_job *it)
{
    cv_attachments *attachments = &it->run.attachments;
    const size_t first = attachments->table_count;
    cv_attach_bus_load(&it->run);
    for (size_t i = first; i < attachments->table_count; i++) {
        attachments->tables[i].is_detail = it->brief || !it->run.identity.known;
    }
}

static int report(cv_job *it, const cv_output_choice *output, const cv_dictionary *dictionary)
{
    const cv_report_options how = cv_report_options_of(output, dictionary);
    attach_traffic(it);
    return cv_conclude(&it->console, &it->run, output->directory, &how);
}

/* A target that cannot be opened still leaves reports, so that a CI server shows the cause. */
static int test_target(const cv_call *call, cv_job *it, const cv_output_choice *output)
{
    char *log_path = NULL;
    cv_target_spec spec = cv_target_of(call);
    spec.search_timeout_ns = it->agenda.settings.boot_timeout_ns;
    cv_open_target opened = {0};
    cv_error error;
    const bool is_open = cv_output_log(output->directory, CV_LOG_NAME, &spec, &log_path, &error) &&
                         cv_target_open(&spec, &opened, &error);
    it->console = cv_console_on(is_open ? stdout : stderr, output->verbose, opened.dictionary);
    it->console.brief = it->brief;
    name_run(&it->run, call, &opened);
    if (is_open) {
        const cv_progress progress = {it, contact, starting, finished};
        cv_run_checks(&opened.target, &it->agenda.plan, &it->agenda.settings, &progress, &it->run);
        cv_target_add_caveat(&opened, &it->run);
    } else {
        it->run.node_id = spec.node_id;
        it->run.bitrate = spec.bitrate != 0 ? spec.bitrate : CV_DEFAULT_BITRATE;
        it->run.problem = cv_copy_string(error.text);
    }
    cv_target_stop(&opened);
    const bool concluded = it->conclude == NULL || it->conclude(it, output->directory, &error);
    int status = report(it, output, opened.dictionary);
    if (!concluded) {
        status = cv_unable(&error);
    }
    cv_target_close(&opened);
    free(log_path);
    return status;
}

int cv_job_do(const cv_call *call, cv_job *job)
{
    cv_output_choice output = cv_output_of(call);
    const cv_target_spec spec = cv_target_of(call);
    cv_error error;
    cv_interrupt_hold();
    cv_directory claim = {.baseline = job->baseline};
    const bool ready = cv_target_check(&spec, &error) && cv_output_claim(&output, &claim, &error);
    const int status = ready ? test_target(call, job, &output) : cv_unable(&error);
    cv_directory_release(&claim);
    return status;
}

void cv_job_free(cv_job *job)
{
    cv_run_free(&job->run);
    cv_agenda_free(&job->agenda);
}
