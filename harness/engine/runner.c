#include "harness/engine/runner.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/interrupt.h"
#include "harness/base/memory.h"
#include "harness/engine/contact/contact.h"
#include "harness/engine/judge/causes.h"
#include "harness/engine/judge/judge.h"
#include "harness/engine/judge/passive.h"
#include "harness/engine/judge/strays.h"
#include "harness/engine/safety/safety.h"
#include "harness/engine/stages.h"
#include "harness/engine/state.h"
#include "harness/trace/rules.h"

/* A node that is lost in this many checks in a row is not worth bringing back again. */
enum {
    LOSSES_IN_A_ROW = 5,
    VIRTUAL_LOSSES_IN_A_ROW = 25 /* where that is only a matter of starting it anew */
};

/* A check of the selection or of the catalogue. Each is run at most once, whoever asks first. */
typedef struct {
    const cv_check *check;
    cv_attempts *attempts; /* NULL until it has been run */
    bool is_cause;         /* it reports a fault that another check has met */
} entry;

typedef struct {
    cv_test *t;
    const cv_progress *progress;
    entry *entries; /* the selection, then the rest of the catalogue */
    size_t entry_count;
    size_t losses;
} runner;

typedef struct {
    cv_action *action;
    void *context;
    uint64_t pause_ns; /* before it */
} turn;

static bool is_virtual(const cv_test *t)
{
    return !t->target->is_hardware && !t->link.bus.real_clock;
}

static void play(cv_test *t, void *context)
{
    const turn *next = context;
    if (next->pause_ns > 0) {
        cv_wait(t, next->pause_ns);
    }
    next->action(t, next->context);
}

/* Ctrl-C ends the action, and then leaves the bus to the clean-up. */
static void make_attempt(cv_test *t, const cv_check *check, turn next, cv_attempt *attempt)
{
    const uint64_t start_ns = cv_link_now_ns(&t->link);
    const uint64_t dropped_before = cv_dropped_frames(t);
    cv_case_open(t, check, attempt);
    cv_passive_enter(t, check);
    cv_link_forget_lateness(&t->link);
    t->link.interruptible = true;
    const cv_ending ending = cv_try(t, play, &next);
    t->link.interruptible = false;
    t->link.lost = t->link.lost && !(t->link.bus.real_clock && cv_interrupted());
    attempt->noise = (cv_noise){t->link.lateness_ns, cv_dropped_frames(t) - dropped_before};
    cv_case_conclude(t, ending);
    attempt->result.bus_time_ns = cv_link_now_ns(&t->link) - start_ns;
}

static void run_check(cv_test *t, void *context)
{
    (void)context;
    cv_running_check(t)->run(t);
}

static bool errs_unprovoked(cv_test *t, const cv_attempt *like)
{
    cv_attempt control;
    uint64_t duration_ns = like->result.bus_time_ns;
    make_attempt(t, like->result.check, (turn){cv_await_own_error, &duration_ns, 0}, &control);
    const bool errs = control.result.verdict == CV_PASS;
    cv_attempt_free(&control);
    return errs;
}

static void attempt_until_settled(cv_test *t, const cv_check *check, cv_attempts *attempts)
{
    const cv_attempt *last = NULL;
    attempts->real_clock = t->link.bus.real_clock;
    do {
        const turn next = {.action = run_check, .pause_ns = cv_pause_ns(attempts)};
        last = &attempts->items[attempts->count];
        make_attempt(t, check, next, &attempts->items[attempts->count++]);
    } while (last->restored && !cv_interrupted() && !cv_check_is_passive(check) &&
             cv_wants_repetition(attempts));
    t->run->lateness_ns = cv_max(t->run->lateness_ns, last->noise.lateness_ns);
    const cv_weight weight = cv_weigh(attempts);
    if (weight.standing == CV_UNEXPLAINED && weight.deciding->strays.count > 0 && last->restored) {
        attempts->errs_unprovoked = errs_unprovoked(t, weight.deciding);
    }
}

static void judge_rule(cv_test *t, void *context)
{
    (void)context;
    cv_expect_rule_kept(t);
}

/* A passive rule's verdict on the frames so far, without the tour that draws more of them. */
static void look_at_rule(cv_test *t, const cv_check *check, cv_attempts *attempts)
{
    cv_attempts_free(attempts);
    cv_case_open(t, check, &attempts->items[attempts->count++]);
    cv_case_write_verdict(t, cv_try(t, judge_rule, NULL));
    cv_case_close(t);
}

/* Sets the run's problem if no check can follow that attempt. */
static void decide_on_going_on(runner *r, const cv_attempt *last, size_t first_record)
{
    cv_test *t = r->t;
    t->run->problem = cv_other_master_problem(t, first_record);
    r->losses = last->result.verdict == CV_ERROR ? r->losses + 1 : 0;
    if (t->run->problem == NULL && !cv_interrupted() &&
        (!last->restored ||
         r->losses == (is_virtual(t) ? VIRTUAL_LOSSES_IN_A_ROW : LOSSES_IN_A_ROW))) {
        t->run->problem = cv_format("the run ended at %s: %s", last->result.check->id,
                                    t->link.lost     ? t->link.error.text
                                    : last->restored ? "the node is lost again in every check"
                                                     : "no reset brings the node back");
    }
}

static void forget(entry *item)
{
    if (item->attempts != NULL) {
        cv_attempts_free(item->attempts);
    }
    free(item->attempts);
    item->attempts = NULL;
}

/* NULL if the run has ended, or another master or Ctrl-C has spoilt the attempt. */
static cv_attempts *attempts_of(runner *r, entry *item)
{
    cv_test *t = r->t;
    if (item->attempts != NULL || t->run->problem != NULL || cv_interrupted()) {
        return item->attempts;
    }
    if (r->progress->starting != NULL) {
        r->progress->starting(r->progress->context, item->check);
    }
    const size_t first_record = t->run->trace.count;
    item->attempts = cv_alloc(1, sizeof *item->attempts);
    attempt_until_settled(t, item->check, item->attempts);
    const cv_attempt *last = &item->attempts->items[item->attempts->count - 1];
    decide_on_going_on(r, last, first_record);
    if (cv_other_master(t, first_record) != NULL ||
        (last->result.verdict == CV_ERROR && cv_interrupted())) {
        forget(item);
    }
    return item->attempts;
}

static entry *entry_of(const runner *r, const char *id)
{
    for (size_t i = 0; i < r->entry_count; i++) {
        if (strcmp(r->entries[i].check->id, id) == 0) {
            return &r->entries[i];
        }
    }
    return NULL;
}

/* A rule that is broken stays so, and one that is not yet must still have its turn. */
static cv_attempts *breach_of(runner *r, entry *item)
{
    if (!cv_passive_is_broken(r->t, item->check)) {
        return NULL;
    }
    if (item->attempts == NULL) {
        item->attempts = cv_alloc(1, sizeof *item->attempts);
        look_at_rule(r->t, item->check, item->attempts);
    }
    return item->attempts;
}

static const cv_attempts *hear_owner(void *context, const char *id)
{
    runner *r = context;
    entry *item = entry_of(r, id);
    if (item == NULL) {
        return NULL;
    }
    return cv_check_is_passive(item->check) ? breach_of(r, item) : attempts_of(r, item);
}

static void call_for(void *context, const cv_check *check)
{
    entry_of(context, check->id)->is_cause = true;
}

/* A passive rule cannot be tried again, and misjudges a conversation of which frames are missing.
 */
static void complete_passive(cv_test *t, cv_attempts *attempts)
{
    cv_attempt *only = &attempts->items[0];
    cv_passive_point_at_breach(t, &only->result);
    only->noise = (cv_noise){.dropped_frames = cv_dropped_frames(t)};
    attempts->real_clock = t->link.bus.real_clock;
}

static void add_result(runner *r, const entry *item)
{
    cv_run *run = r->t->run;
    if (cv_check_is_passive(item->check)) {
        complete_passive(r->t, item->attempts);
    }
    const cv_result judged =
        cv_judge(item->attempts, &r->t->settings, &(cv_witnesses){r, hear_owner, call_for});
    cv_result *result = &run->results[run->result_count++];
    *result = judged;
    if (r->progress->finished != NULL) {
        r->progress->finished(r->progress->context, result);
    }
}

/*
 * The passive rules can judge only the frames that a run has. Where it costs no real time, they
 * get those of the whole catalogue, and so have the same verdicts alone as in a whole run.
 */
static void draw_all_frames(runner *r, const cv_selection *selection)
{
    for (size_t i = 0; i < selection->count; i++) {
        if (!cv_check_is_passive(selection->checks[i])) {
            return;
        }
    }
    for (size_t i = selection->count; is_virtual(r->t) && i < r->entry_count; i++) {
        if (!cv_check_is_passive(r->entries[i].check)) {
            attempts_of(r, &r->entries[i]);
        }
    }
}

static void leave_out(cv_run *run, const cv_check *check)
{
    run->results[run->result_count++] = (cv_result){
        .check = check,
        .verdict = CV_SKIP,
        .obstacle = CV_NOT_RUN,
        .blocked_by = cv_interrupted() ? NULL : &cv_check_of_run,
        .message = cv_format("not run: %s", cv_interrupted() ? "covet was interrupted"
                                                             : "the node is out of reach"),
    };
}

/* Returns how many checks were run. */
static size_t run_selection(runner *r, const cv_selection *selection)
{
    size_t done = 0;
    for (entry *item = r->entries; item < r->entries + selection->count; item++) {
        if (cv_check_is_passive(item->check)) {
            forget(item); /* it may have been heard as an owner, on fewer frames */
        }
        if (attempts_of(r, item) != NULL || breach_of(r, item) != NULL) {
            add_result(r, item);
            done++;
        } else {
            leave_out(r->t->run, item->check);
        }
    }
    return done;
}

static bool has_lost_node(const cv_attempts *attempts)
{
    const cv_attempt *last = &attempts->items[attempts->count - 1];
    bool lost = last->result.verdict == CV_ERROR;
    for (size_t i = 0; i < last->side_fault_count; i++) {
        lost = lost || last->side_faults[i].finding.verdict == CV_ERROR;
    }
    return lost;
}

/*
 * What the run has met must show even if its check was not selected: a broken rule, the fault
 * behind a side fault, and a crash. One such result can call for another.
 */
static void add_unselected(runner *r, size_t first)
{
    cv_run *run = r->t->run;
    for (size_t i = first; i < r->entry_count; i++) {
        entry *item = &r->entries[i];
        if (cv_run_result_of(run, item->check) != NULL) {
            continue;
        }
        if (cv_check_is_passive(item->check)) {
            forget(item);
            breach_of(r, item);
        }
        if (item->attempts != NULL &&
            (cv_check_is_passive(item->check) || item->is_cause || has_lost_node(item->attempts))) {
            add_result(r, item);
            i = first - 1;
        }
    }
}

static void conclude_run(cv_run *run, size_t done, size_t selected)
{
    if (cv_interrupted() && (done < selected || run->problem != NULL)) {
        free(run->problem);
        run->problem = cv_format("interrupted after %zu of %zu checks", done, selected);
    } else if (run->problem != NULL) {
        run->results[run->result_count++] = (cv_result){.check = &cv_check_of_run,
                                                        .verdict = CV_ERROR,
                                                        .message = cv_copy_string(run->problem)};
    }
}

static void list_entries(runner *r, const cv_selection *selection, const cv_selection *catalogue)
{
    r->entries = cv_alloc(selection->count + catalogue->count + 1, sizeof *r->entries);
    for (size_t i = 0; i < selection->count; i++) {
        r->entries[r->entry_count++].check = selection->checks[i];
    }
    for (size_t i = 0; i < catalogue->count; i++) {
        if (entry_of(r, catalogue->checks[i]->id) == NULL) {
            r->entries[r->entry_count++].check = catalogue->checks[i];
        }
    }
}

void cv_run_checks(const cv_target *target, const cv_selection *selection,
                   const cv_settings *settings, const cv_progress *progress, cv_run *run)
{
    runner r = {.t = cv_test_create(target, settings, run), .progress = progress};
    r.t->starts_fresh =
        cv_can_cycle_power(r.t) &&
        (settings->between_checks == CV_BY_TARGET ? is_virtual(r.t)
                                                  : settings->between_checks == CV_BY_POWER_CYCLE);
    list_entries(&r, selection, &settings->catalogue.checks);
    run->results = cv_alloc(r.entry_count + 1, sizeof *run->results);

    cv_test_survey(r.t, selection);
    if (progress->contact != NULL) {
        progress->contact(progress->context);
    }
    draw_all_frames(&r, selection);
    const size_t done = run_selection(&r, selection);
    add_unselected(&r, selection->count);
    conclude_run(run, done, selection->count);
    run->bus_time_ns = cv_link_now_ns(&r.t->link);
    cv_find_causes(run, &settings->catalogue);
    cv_note_stale_waivers(settings->waivers, run);

    for (size_t i = 0; i < r.entry_count; i++) {
        forget(&r.entries[i]);
    }
    free(r.entries);
    cv_test_destroy(r.t);
}
