#include "tools/covet/proof.h"

#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "coupler/coupler.h"
#include "harness/base/interrupt.h"
#include "harness/base/memory.h"
#include "harness/engine/judge/attempt.h"
#include "harness/engine/selection.h"
#include "harness/target/session.h"
#include "suites/defects/defect.h"
#include "suites/suites.h"
#include "tools/common/environment.h"

enum {
    MOST_WORKERS = 16,
    MOST_MODELS = 16
};

/* One defect's run of the whole catalogue. It stands in memory that the workers share. */
typedef struct {
    const cv_defect *defect;
    bool done;
    char shortfall[512]; /* empty if the defect was found as it must be */
    char headlines[1024];
} trial;

typedef struct {
    atomic_size_t next;
    size_t count;
    trial trials[];
} trials;

/* The runs on the nodes without a defect, which the workers inherit. */
typedef struct {
    cv_catalogue catalogue;
    const char *models[MOST_MODELS];
    cv_session sessions[MOST_MODELS];
    size_t count;
} references;

static void run_catalogue(const references *sound, const char *model, const char *defect,
                          cv_session *session)
{
    if (cv_session_open(session, &(cv_target_spec){.model = model, .defect = defect},
                        &(cv_settings){.catalogue = sound->catalogue}, &cv_standard_environment)) {
        cv_session_run(session, &sound->catalogue.checks, &(cv_progress){0});
    }
}

static const char *model_of(const cv_defect *defect)
{
    return defect->model != NULL ? defect->model : cpl_model_name(cpl_model_at(0));
}

static const cv_run *reference_for(references *sound, const cv_defect *defect)
{
    const char *model = model_of(defect);
    size_t at = 0;
    while (at < sound->count && strcmp(sound->models[at], model) != 0) {
        at++;
    }
    if (at == sound->count) {
        sound->models[sound->count++] = model;
        run_catalogue(sound, defect->model, NULL, &sound->sessions[at]);
    }
    return &sound->sessions[at].run;
}

CV_PRINTF(2) static void fall_short(trial *outcome, const char *format, ...)
{
    if (outcome->shortfall[0] == '\0') {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(outcome->shortfall, sizeof outcome->shortfall, format, arguments);
        va_end(arguments);
    }
}

static void expect_named_check(trial *outcome, const cv_result *without, const cv_result *with)
{
    if (without->verdict != CV_PASS) {
        fall_short(outcome, "without it, %s gives %s: %s", without->check->id,
                   cv_verdict_name(without->verdict), without->message);
    } else if (!cv_is_adverse(with->verdict)) {
        fall_short(outcome, "%s gives %s: %s", with->check->id, cv_verdict_name(with->verdict),
                   with->message);
    }
}

static void expect_true_cause(trial *outcome, const cv_run *run, const cv_result *result)
{
    const cv_result *cause = cv_run_result_of(run, result->blocked_by);
    if ((result->blocked_by != NULL || cv_result_is_blocked(result)) &&
        (cause == NULL || !cv_is_adverse(cause->verdict))) {
        fall_short(outcome, "%s is blocked by no finding: %s", result->check->id, result->message);
    }
}

/* Some models have findings of their own, which must not stand in for the defect's. */
static void compare(const cv_run *sound, const cv_run *faulty, trial *outcome)
{
    const cv_defect *defect = outcome->defect;
    cv_text headlines = {0};
    bool leads = false;
    bool fails = false;
    for (size_t i = 0; i < sound->result_count && i < faulty->result_count; i++) {
        const cv_result *without = &sound->results[i];
        const cv_result *with = &faulty->results[i];
        const bool is_named = cv_check_is_among(with->check, defect->shown_by);
        if (is_named) {
            expect_named_check(outcome, without, with);
        }
        expect_true_cause(outcome, faulty, with);
        if (cv_is_adverse(with->verdict) && with->verdict != without->verdict) {
            fails = fails || with->verdict != CV_WARN;
            if (with->caused_by == NULL) {
                leads = leads || is_named;
                cv_text_printf(&headlines, " %s", with->check->id);
            }
        }
    }
    if (sound->problem != NULL || faulty->problem != NULL) {
        fall_short(outcome, "%s", sound->problem != NULL ? sound->problem : faulty->problem);
    } else if (!leads) {
        fall_short(outcome, "none of its checks is a headline, only:%s",
                   cv_text_string(&headlines));
    } else if (fails == defect->only_warns) {
        fall_short(outcome, fails ? "it is worth only a warning, but fails" : "it only warns");
    }
    snprintf(outcome->headlines, sizeof outcome->headlines, "%s", cv_text_string(&headlines));
    cv_text_free(&headlines);
}

static void work(trials *all, references *sound)
{
    for (size_t i = 0; !cv_interrupted() && (i = atomic_fetch_add(&all->next, 1)) < all->count;) {
        trial *outcome = &all->trials[i];
        cv_session faulty;
        run_catalogue(sound, outcome->defect->model, outcome->defect->name, &faulty);
        compare(reference_for(sound, outcome->defect), &faulty.run, outcome);
        cv_session_close(&faulty);
        outcome->done = !cv_interrupted();
    }
}

/* A worker that cannot be started only leaves more to the others. */
static void work_on_all_cores(trials *all, references *sound)
{
    cpu_set_t cpus;
    const size_t cores =
        sched_getaffinity(0, sizeof cpus, &cpus) == 0 ? (size_t)CPU_COUNT(&cpus) : 1;
    pid_t workers[MOST_WORKERS];
    size_t started = 0;
    fflush(NULL);
    while (started + 1 < cv_min(cv_min(cores, all->count), MOST_WORKERS) &&
           (workers[started] = fork()) >= 0) {
        if (workers[started++] == 0) {
            prctl(PR_SET_PDEATHSIG, SIGKILL);
            work(all, sound);
            _exit(0);
        }
    }
    work(all, sound);
    atomic_store(&all->next, all->count);
    for (size_t i = 0; i < started; i++) {
        TEMP_FAILURE_RETRY(waitpid(workers[i], NULL, 0));
    }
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

static void enter(const trial *outcome, cv_table *table, cv_run *proof)
{
    const cv_defect *defect = outcome->defect;
    const char *shortfall = outcome->done ? outcome->shortfall : "its run did not end";
    cv_text caught_by = {0};
    for (cv_result *result = proof->results; result < proof->results + proof->result_count;
         result++) {
        if (!cv_check_is_among(result->check, defect->shown_by)) {
            continue;
        }
        if (shortfall[0] == '\0') {
            cv_text_printf(&caught_by, " %s", result->check->id);
            conclude(result, CV_PASS, cv_format("catches %s", defect->name));
        } else {
            conclude(result, CV_FAIL, cv_format("the defect %s: %s", defect->name, shortfall));
        }
    }
    cv_table_add_cell(table, "%s", defect->name);
    cv_table_add_cell(table, "%s", defect->misbehaviour);
    cv_table_add_cell(table, "%s", model_of(defect));
    cv_table_add_cell(table, "%s", outcome->headlines + (outcome->headlines[0] == ' '));
    cv_table_add_cell(table, "%s", cv_text_string(&caught_by));
    cv_text_free(&caught_by);
}

static void enter_all(const trials *all, const cv_selection *selection, cv_run *proof)
{
    static const cv_table empty = {
        .key = "defects",
        .columns = {[CV_DEFECT_NAME] = {"Defect", "name", false},
                    [CV_DEFECT_MISBEHAVIOUR] = {"Misbehaviour", "misbehaviour", false},
                    [CV_DEFECT_MODEL] = {"Model", "model", false},
                    [CV_DEFECT_HEADLINES] = {"Headlines", "headlines", false},
                    [CV_DEFECT_CAUGHT_BY] = {"Caught by", "caught_by", false}},
        .ends_in_list = true};
    proof->target = cv_copy_string("built-in nodes with defects");
    proof->description = cv_copy_string("each node's own EDS");
    proof->bitrate = CV_DEFAULT_BITRATE;
    proof->results = cv_alloc(selection->count, sizeof *proof->results);
    proof->result_count = selection->count;
    for (size_t i = 0; i < selection->count; i++) {
        proof->results[i] = (cv_result){.check = selection->checks[i], .verdict = CV_SKIP};
    }
    cv_table *table = cv_attach_table(&proof->attachments, &empty);
    for (size_t i = 0; i < all->count; i++) {
        enter(&all->trials[i], table, proof);
    }
    for (size_t i = 0; i < selection->count; i++) {
        if (proof->results[i].verdict == CV_SKIP) {
            conclude(&proof->results[i], CV_FAIL, cv_copy_string("no defect names this check"));
        }
    }
}

static bool names_any(const cv_defect *defect, const cv_selection *selection)
{
    for (size_t i = 0; i < selection->count; i++) {
        if (cv_check_is_among(selection->checks[i], defect->shown_by)) {
            return true;
        }
    }
    return false;
}

static bool names_only_checks(const cv_defect *defect, cv_error *error)
{
    cv_words names = {0};
    cv_words_split(&names, defect->shown_by);
    cv_selection all = cv_all_checks();
    const bool known = cv_selection_filter(&all, &names, &(cv_words){0}, error) ||
                       cv_error_set(error, "the defect %s: %s", defect->name, error->text);
    cv_words_free(&names);
    free(all.checks);
    return known;
}

bool cv_prove_checks(const cv_selection *selection, cv_run *proof, cv_error *error)
{
    size_t defects = 0;
    for (; cv_defect_at(defects) != NULL; defects++) {
        if (!names_only_checks(cv_defect_at(defects), error)) {
            return false;
        }
    }
    const size_t size = sizeof(trials) + defects * sizeof(trial);
    trials *all = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (all == MAP_FAILED) {
        return cv_error_set(error, "cannot share memory with the workers: %s", strerror(errno));
    }
    references *sound = cv_alloc(1, sizeof *sound);
    sound->catalogue = cv_whole_catalogue();
    for (size_t i = 0; i < defects; i++) {
        if (names_any(cv_defect_at(i), selection)) {
            all->trials[all->count++].defect = cv_defect_at(i);
            reference_for(sound, cv_defect_at(i));
        }
    }
    work_on_all_cores(all, sound);
    enter_all(all, selection, proof);
    for (size_t i = 0; i < sound->count; i++) {
        cv_session_close(&sound->sessions[i]);
    }
    free(sound->catalogue.checks.checks);
    free(sound);
    munmap(all, size);
    return !cv_interrupted() || cv_error_set(error, "interrupted");
}
