#include "harness/engine/runner.h"

#include <stdlib.h>

#include "harness/base/interrupt.h"
#include "harness/base/memory.h"
#include "harness/engine/contact/contact.h"
#include "harness/engine/judge/dropped_writes.h"
#include "harness/engine/judge/passive.h"
#include "harness/engine/judge/retry.h"
#include "harness/engine/judge/strays.h"
#include "harness/engine/stages.h"
#include "harness/engine/state.h"
#include "harness/trace/rules.h"

/* A node that is lost in this many checks in a row is not worth bringing back again. */
enum {
    LOSSES_IN_A_ROW = 5
};

typedef struct {
    const cv_check *check;
    uint64_t pause_ns; /* before it */
} turn;

static void play(cv_test *t, void *context)
{
    const turn *next = context;
    if (next->pause_ns > 0) {
        cv_wait(t, next->pause_ns);
    }
    next->check->run(t);
}

/* Ctrl-C ends the check, and then leaves the bus to the clean-up. */
static cv_ending play_until_interrupted(cv_test *t, turn next)
{
    cv_link_forget_lateness(&t->link);
    t->link.interruptible = true;
    const cv_ending ending = cv_try(t, play, &next);
    t->link.interruptible = false;
    t->link.lost = t->link.lost && !(t->link.bus.real_clock && cv_interrupted());
    return ending;
}

/* False if the node could not be brought back afterwards. */
static bool attempt_check(cv_test *t, turn next, cv_result *result, cv_noise *noise)
{
    cv_result_free(result);
    result->check = next.check;
    const uint64_t dropped_before = cv_dropped_frames(t);
    cv_case_open(t, result);
    cv_passive_enter(t, result->check);
    const cv_ending ending = play_until_interrupted(t, next);
    *noise = (cv_noise){t->link.lateness_ns, cv_dropped_frames(t) - dropped_before};
    return cv_case_conclude(t, ending);
}

/* The same, again for as long as an error of the node's own may be what the check has found. */
static bool attempt_past_strays(cv_test *t, cv_result *result, cv_noise *noise)
{
    const cv_check *check = result->check;
    cv_strays strays = {0};
    bool restored = true;
    do {
        restored = attempt_check(t, (turn){check, strays.pause_ns}, result, noise);
    } while (restored && !cv_interrupted() && cv_suspects_stray(t, &strays, result));
    free(strays.first_finding);
    return restored;
}

/* A passive rule cannot be tried again, and misjudges a conversation of which frames are missing.
 */
static void doubt_passive(const cv_test *t, cv_result *result)
{
    if (cv_check_is_passive(result->check) && cv_dropped_frames(t) > 0 &&
        (result->verdict == CV_FAIL || result->verdict == CV_WARN)) {
        cv_result_reword(result, CV_INCONCLUSIVE, "%s\nbut the host lost frames in this run",
                         result->message);
    }
}

static void finish_result(cv_test *t, cv_result *result)
{
    cv_passive_point_at_breach(t, result);
    doubt_passive(t, result);
    cv_apply_waivers(t->settings.waivers, result);
}

static bool run_check(cv_test *t, cv_result *result)
{
    const uint64_t start_ns = cv_link_now_ns(&t->link);
    const cv_check *check = result->check;
    const bool may_retry = t->link.bus.real_clock && !cv_check_is_passive(check);
    cv_attempts attempts = {0};
    cv_noise noise;
    bool restored = attempt_past_strays(t, result, &noise);
    while (may_retry && restored && !cv_interrupted() && cv_wants_retry(&attempts, result, noise)) {
        restored = attempt_past_strays(t, result, &noise);
    }
    free(attempts.first_finding);
    t->run->lateness_ns = cv_max(t->run->lateness_ns, noise.lateness_ns);
    if (restored && !cv_interrupted()) {
        cv_blame_dropped_writes(t, result);
    }
    finish_result(t, result);
    result->bus_time_ns = cv_link_now_ns(&t->link) - start_ns;
    return restored;
}

static void leave_out(cv_result *result, const cv_check *check, bool interrupted)
{
    cv_result_free(result);
    result->check = check;
    result->verdict = interrupted ? CV_SKIP : CV_ERROR;
    result->message = cv_format(CV_NOT_RUN "%s",
                                interrupted ? "covet was interrupted" : "the node is out of reach");
}

/* Returns how many checks have a result. */
static size_t run_selection(cv_test *t, const cv_selection *selection, const cv_progress *progress)
{
    cv_run *run = t->run;
    size_t losses = 0;
    size_t done = 0;
    while (done < selection->count && run->problem == NULL && !cv_interrupted()) {
        cv_result *result = &run->results[done];
        result->check = selection->checks[done];
        if (progress->starting != NULL) {
            progress->starting(progress->context, result->check);
        }
        const size_t first_record = run->trace.count;
        const bool restored = run_check(t, result);
        run->problem = cv_other_master_problem(t, first_record);
        if (run->problem != NULL || (result->verdict == CV_ERROR && cv_interrupted())) {
            break;
        }
        run->result_count = ++done;
        if (progress->finished != NULL) {
            progress->finished(progress->context, result);
        }
        losses = result->verdict == CV_ERROR ? losses + 1 : 0;
        if (!restored || losses == LOSSES_IN_A_ROW) {
            run->problem = cv_format("the run ended at %s: %s", result->check->id,
                                     t->link.lost ? t->link.error.text
                                     : restored   ? "the node is lost again in every check"
                                                  : "no reset brings the node back");
        }
    }
    return done;
}

static void judge_only(cv_test *t, void *context)
{
    (void)context;
    cv_expect_rule_kept(t);
}

/* The check's result, or the free place after the last. */
static cv_result *place_of(const cv_run *run, const cv_check *check)
{
    size_t at = 0;
    while (at < run->result_count && run->results[at].check != check) {
        at++;
    }
    return &run->results[at];
}

static void judge_rule(cv_test *t, cv_result *result)
{
    cv_case_open(t, result);
    cv_case_write_verdict(t, cv_try(t, judge_only, NULL));
    finish_result(t, result);
    cv_case_close(t);
}

/*
 * A fault that the run has met must show, even if its check was not selected or the run ended
 * before it: that of a broken rule, and that of dropped writes.
 */
static void add_known_faults(cv_test *t, size_t done, const cv_progress *progress)
{
    cv_run *run = t->run;
    for (size_t i = 0; i < t->settings.watchers.count; i++) {
        const cv_check *check = t->settings.watchers.checks[i];
        cv_result *result = place_of(run, check);
        const bool must_run = run->problem == NULL && cv_owns_dropped_writes(t, check);
        if (result < &run->results[done] || !(must_run || cv_passive_is_broken(t, check))) {
            continue;
        }
        run->result_count += result == &run->results[run->result_count];
        cv_result_free(result);
        result->check = check;
        if (progress->starting != NULL) {
            progress->starting(progress->context, check);
        }
        if (must_run) {
            run_check(t, result);
        } else {
            judge_rule(t, result);
        }
        if (progress->finished != NULL) {
            progress->finished(progress->context, result);
        }
    }
}

void cv_run_checks(const cv_target *target, const cv_selection *selection,
                   const cv_settings *settings, const cv_progress *progress, cv_run *run)
{
    cv_test *t = cv_test_create(target, settings, run);
    run->results = cv_alloc(selection->count + settings->watchers.count + 1, sizeof *run->results);

    cv_test_survey(t, selection);
    if (progress->contact != NULL) {
        progress->contact(progress->context);
    }
    const size_t done = run_selection(t, selection, progress);
    const bool interrupted = cv_interrupted() && (done < selection->count || run->problem != NULL);
    if (interrupted) {
        free(run->problem);
        run->problem = cv_format("interrupted after %zu of %zu checks", done, selection->count);
    }
    for (size_t i = done; i < selection->count; i++) {
        leave_out(&run->results[i], selection->checks[i], interrupted);
    }
    run->result_count = selection->count;
    add_known_faults(t, done, progress);
    run->bus_time_ns = cv_link_now_ns(&t->link);
    cv_note_stale_waivers(settings->waivers, run);
    cv_test_destroy(t);
}
