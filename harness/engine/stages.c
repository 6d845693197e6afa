#include "harness/engine/stages.h"

#include <stdlib.h>

#include "harness/base/interrupt.h"
#include "harness/base/memory.h"
#include "harness/engine/case.h"
#include "harness/engine/contact/bus_map.h"
#include "harness/engine/contact/survey.h"
#include "harness/engine/judge/passive.h"
#include "harness/engine/judge/strays.h"
#include "harness/engine/restore/restore.h"
#include "harness/engine/state.h"
#include "harness/trace/rules.h"

cv_test *cv_test_create(const cv_target *target, const cv_settings *settings, cv_run *run)
{
    cv_test *t = cv_alloc(1, sizeof *t);
    t->target = target;
    t->current = cv_alloc(1, sizeof *t->current);
    t->clean_up = cv_alloc(1, sizeof *t->clean_up);
    t->bus_map = cv_alloc(1, sizeof *t->bus_map);
    t->watch = cv_watch_create();
    t->settings = *settings;
    if (settings->boot_timeout_ns == 0) {
        t->settings.boot_timeout_ns = CV_DEFAULT_BOOT_TIMEOUT_NS;
    }
    t->run = run;
    t->link.bus = target->bus;
    t->link.trace = &run->trace;
    run->node_id = target->node_id;
    run->bitrate = target->bus.bitrate;
    run->real_clock = target->bus.real_clock;
    run->uncertainty_ns = target->bus.uncertainty_ns;
    return t;
}

void cv_test_destroy(cv_test *t)
{
    cv_watch_destroy(t->watch);
    free(t->current);
    free(t->clean_up);
    free(t->bus_map);
    free(t->sources);
    free(t);
}

void cv_case_open(cv_test *t, const cv_check *check, cv_attempt *attempt)
{
    *attempt = (cv_attempt){.result = {.check = check, .first_record = t->run->trace.count}};
    *t->current = (cv_case){.attempt = attempt, .result = &attempt->result};
    *t->clean_up = (cv_clean_up){0};
}

void cv_case_close(cv_test *t)
{
    cv_case *current = t->current;
    for (size_t i = 0; i < current->allocation_count; i++) {
        free(current->allocations[i]);
    }
    free(current->allocations);
    free(t->clean_up->journal.changes);
    if (t->starts_fresh) {
        /* Probing takes little time here, and a check that probes meets what another does not. */
        free(t->sources);
        t->sources = NULL;
    }
    cv_text_free(&current->warnings);
    cv_text_free(&current->notes);
}

/* A node that never sends on an identifier passes every test of silence on it. */
static cv_ending need_control(cv_test *t, cv_ending pass)
{
    const cv_case *current = t->current;
    const cv_seen start = {.next_record = current->result->first_record};
    for (size_t i = 0; i < current->silent_id_count && !current->has_control; i++) {
        if (cv_count(t, start, current->silent_ids[i]) == 0) {
            return cv_ending_here(
                t, CV_SKIP,
                cv_say(t,
                       "the node sent nothing on %03Xh at all, so its silence there shows nothing",
                       current->silent_ids[i]));
        }
    }
    return pass;
}

void cv_case_write_verdict(cv_test *t, cv_ending ending)
{
    cv_case *current = t->current;
    cv_result *result = current->result;
    if (current->warning_count > 0 && (ending.verdict == CV_PASS || ending.verdict == CV_SKIP)) {
        ending = current->first_warning;
        ending.message = cv_text_string(&current->warnings);
    } else if (ending.verdict == CV_PASS) {
        ending.message = cv_text_string(&current->notes);
    }
    cv_write_ending(t, ending, result);
    if (current->met_ban && (ending.verdict == CV_SKIP || result->parts_left_out > 0)) {
        result->obstacle = CV_NOT_ALLOWED;
    }
    if (result->plot.point_count == 0) {
        result->plot.title = NULL;
    }
}

uint64_t cv_dropped_frames(const cv_test *t)
{
    return t->link.bus.dropped != NULL ? t->link.bus.dropped(t->link.bus.context) : 0;
}

void cv_case_conclude(cv_test *t, cv_ending ending)
{
    cv_case *current = t->current;
    cv_attempt *attempt = current->attempt;
    const cv_check *check = attempt->result.check;
    const bool is_passive = check != NULL && cv_check_is_passive(check);
    const bool untouched = (ending.verdict == CV_SKIP || is_passive) &&
                           t->run->trace.count == attempt->result.first_record;
    if (ending.verdict == CV_PASS) {
        ending = need_control(t, ending);
    }
    current->cleaning_up = true;
    current->step[0] = '\0';
    t->clean_up->lost = ending.verdict == CV_ERROR;
    cv_run_deferred(t, true);
    if (!t->clean_up->lost && !untouched && !cv_prove_alive(t)) {
        t->clean_up->lost = true;
        ending = cv_loss(t, ending);
    }
    cv_case_write_verdict(t, ending);
    const bool suspect = ending.verdict == CV_FAIL || (t->clean_up->lost && !cv_interrupted());
    attempt->restored = cv_restore(t, suspect && !untouched);
    if (!is_passive && (attempt->took_stray || cv_attempt_finding(attempt) != NULL)) {
        attempt->strays = cv_look_for_strays(t, &attempt->result);
    }
    cv_case_close(t);
}

/* The faults that it meets are dropped: each check that they concern meets them again. */
void cv_test_survey(cv_test *t, const cv_selection *selection)
{
    cv_attempt scratch;
    cv_case_open(t, NULL, &scratch);
    t->link.interruptible = true;
    cv_ending ending = cv_try(t, cv_survey, NULL);
    t->link.interruptible = false;
    if (t->link.bus.real_clock && cv_interrupted()) {
        t->link.lost = false;
        cv_undo_all(t);
    } else if (ending.verdict == CV_PASS) {
        cv_passive_begin(t, selection);
        ending = cv_restore(t, false) ? ending : cv_loss(t, ending);
    }
    if (t->target->mount != NULL) {
        cv_mount_mark(t->target->mount);
    }
    if (ending.verdict != CV_PASS) {
        t->run->problem = cv_copy_string(ending.message);
    }
    cv_case_close(t);
    cv_attempt_free(&scratch);
}
