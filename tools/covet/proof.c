#include "tools/covet/proof.h"

#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/engine/selection.h"
#include "harness/target/session.h"
#include "suites/defects/defect.h"
#include "suites/suites.h"
#include "tools/common/environment.h"

static bool run_on(const cv_target_spec *spec, const cv_selection *plan, cv_session *session,
                   cv_error *error)
{
    if (!cv_session_open(session, spec, &(cv_settings){0}, &cv_standard_environment)) {
        return cv_error_set(error, "%s", session->run.problem);
    }
    cv_session_run(session, plan, &(cv_progress){0}); /* the verdicts show a run that stopped */
    return true;
}

static cv_result *result_for(const cv_run *proof, const cv_check *check)
{
    for (size_t i = 0; i < proof->result_count; i++) {
        if (proof->results[i].check == check) {
            return &proof->results[i];
        }
    }
    return NULL;
}

/* The checks that the defect names and that are to be proven. */
static bool named_checks(const cv_defect *defect, const cv_run *proof, cv_selection *plan,
                         cv_error *error)
{
    cv_words names = {0};
    cv_words_split(&names, defect->shown_by);
    *plan = cv_all_checks();
    const bool known = cv_selection_filter(plan, &names, &(cv_words){0}, error) ||
                       cv_error_set(error, "the defect %s: %s", defect->name, error->text);
    cv_words_free(&names);
    size_t kept = 0;
    for (size_t i = 0; known && i < plan->count; i++) {
        if (result_for(proof, plan->checks[i]) != NULL) {
            plan->checks[kept++] = plan->checks[i];
        }
    }
    plan->count = kept;
    return known;
}

/* Takes over `message`. A check starts as a skip, and a failure stays one. */
static void conclude(cv_result *result, cv_verdict verdict, char *message)
{
    if (result->verdict == CV_FAIL) {
        free(message);
        return;
    }
    free(result->message);
    result->verdict = verdict;
    result->message = message;
}

static void compare(const cv_defect *defect, const cv_run *sound, const cv_run *faulty,
                    cv_run *proof)
{
    static const cv_table empty = {
        .key = "defects",
        .columns = {[CV_DEFECT_NAME] = {"Defect", "name", false},
                    [CV_DEFECT_MISBEHAVIOUR] = {"Misbehaviour", "misbehaviour", false},
                    [CV_DEFECT_CAUGHT_BY] = {"Caught by", "caught_by", false}},
        .ends_in_list = true};
    cv_text caught_by = {0};
    for (size_t i = 0; i < faulty->result_count; i++) {
        const cv_result *without = &sound->results[i];
        const cv_result *with = &faulty->results[i];
        const bool notices = with->verdict == CV_FAIL || with->verdict == CV_WARN;
        cv_result *result = result_for(proof, with->check);
        if (without->verdict == CV_PASS && notices) {
            cv_text_printf(&caught_by, " %s", with->check->id);
            conclude(result, CV_PASS, cv_format("catches %s", defect->name));
        } else {
            const cv_result *odd = without->verdict != CV_PASS ? without : with;
            conclude(result, CV_FAIL,
                     cv_format("%s %s it gives %s: %s", odd == with ? "with" : "without",
                               defect->name, cv_verdict_name(odd->verdict), odd->message));
        }
    }
    cv_attachments *attached = &proof->attachments;
    cv_table *defects =
        attached->table_count > 0 ? attached->tables : cv_attach_table(attached, &empty);
    cv_table_add_cell(defects, "%s", defect->name);
    cv_table_add_cell(defects, "%s", defect->misbehaviour);
    cv_table_add_cell(defects, "%s", cv_text_string(&caught_by));
    cv_text_free(&caught_by);
}

static bool try_defect(const cv_defect *defect, cv_run *proof, cv_error *error)
{
    cv_selection plan;
    cv_session sound = {0};
    cv_session faulty = {0};
    bool done = named_checks(defect, proof, &plan, error);
    if (done && plan.count > 0) {
        done = run_on(&(cv_target_spec){.model = defect->model}, &plan, &sound, error) &&
               run_on(&(cv_target_spec){.model = defect->model, .defect = defect->name}, &plan,
                      &faulty, error);
        if (done) {
            compare(defect, &sound.run, &faulty.run, proof);
        }
    }
    cv_session_close(&sound);
    cv_session_close(&faulty);
    free(plan.checks);
    return done;
}

bool cv_prove_checks(const cv_selection *plan, cv_run *proof, cv_error *error)
{
    proof->target = cv_copy_string("built-in nodes with defects");
    proof->description = cv_copy_string("each node's own EDS");
    proof->bitrate = CV_DEFAULT_BITRATE;
    proof->results = cv_alloc(plan->count, sizeof *proof->results);
    proof->result_count = plan->count;
    for (size_t i = 0; i < plan->count; i++) {
        proof->results[i] = (cv_result){.check = plan->checks[i], .verdict = CV_SKIP};
    }
    for (size_t i = 0; cv_defect_at(i) != NULL; i++) {
        if (!try_defect(cv_defect_at(i), proof, error)) {
            return false;
        }
    }
    for (size_t i = 0; i < plan->count; i++) {
        if (proof->results[i].verdict == CV_SKIP) {
            conclude(&proof->results[i], CV_FAIL, cv_copy_string("no defect names this check"));
        }
    }
    return true;
}
