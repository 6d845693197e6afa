#include "harness/target/session.h"

#include <inttypes.h>
#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/engine/contact/contact.h"
#include "harness/engine/judge/judge.h"
#include "harness/engine/stages.h"

bool cv_session_open(cv_session *session, const cv_target_spec *spec, const cv_settings *settings,
                     const cv_environment *environment)
{
    *session = (cv_session){.settings = *settings};
    cv_open_target *opened = &session->opened;
    cv_run *run = &session->run;
    cv_target_spec timed = *spec;
    timed.search_timeout_ns = settings->boot_timeout_ns;
    cv_error error;
    const bool is_open = cv_target_open(&timed, environment, opened, &error);
    run->target = cv_copy_string(opened->name != NULL ? opened->name : "");
    run->description = cv_copy_string(opened->description != NULL ? opened->description : "");
    if (!is_open) {
        run->node_id = spec->node_id;
        run->bitrate = spec->bitrate != 0 ? spec->bitrate : CV_DEFAULT_BITRATE;
        run->problem = cv_copy_string(error.text);
    }
    return is_open;
}

bool cv_session_run(cv_session *session, const cv_selection *checks, const cv_progress *progress)
{
    cv_run_checks(&session->opened.target, checks, &session->settings, progress, &session->run);
    cv_target_add_caveat(&session->opened, &session->run);
    return session->run.problem == NULL;
}

bool cv_session_begin_case(cv_session *session)
{
    static const cv_check check = {.id = "covet"};
    session->settings.catalogue = (cv_catalogue){0};
    session->t = cv_test_create(&session->opened.target, &session->settings, &session->run);
    cv_test_survey(session->t, &(cv_selection){0});
    if (session->run.problem != NULL) {
        return false;
    }
    cv_case_open(session->t, &check, &session->attempts.items[session->attempts.count++]);
    cv_control(session->t, "", true, ""); /* what a silence shows is for the user to decide */
    return true;
}

cv_verdict cv_session_end_case(cv_session *session, cv_ending ending)
{
    cv_result *result = &session->result;
    cv_case_conclude(session->t, ending);
    *result = cv_judge(&session->attempts, &session->settings, &(cv_witnesses){0});
    char *problem = cv_other_master_problem(session->t, result->first_record);
    if (problem != NULL) {
        cv_result_reword(result, CV_ERROR, "%s", problem);
    }
    free(problem);
    const uint64_t dropped = cv_dropped_frames(session->t);
    if (dropped > 0) {
        cv_run_add_note(&session->run, cv_format("The host has lost %" PRIu64 " frames.", dropped));
    }
    cv_target_add_caveat(&session->opened, &session->run);
    return result->verdict;
}

void cv_session_close(cv_session *session)
{
    if (session->t != NULL) {
        cv_test_destroy(session->t);
    }
    cv_attempts_free(&session->attempts);
    cv_result_free(&session->result);
    cv_run_free(&session->run);
    cv_target_close(&session->opened);
}
