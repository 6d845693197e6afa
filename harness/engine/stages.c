#include "harness/engine/stages.h"

#include <stdlib.h>

#include "harness/base/interrupt.h"
#include "harness/base/memory.h"
#include "harness/engine/case.h"
#include "harness/engine/contact/bus_map.h"
#include "harness/engine/contact/survey.h"
#include "harness/engine/judge/passive.h"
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

void cv_case_open(cv_test *t, cv_result *result)
{
    result->first_record = t->run->trace.count;
    *t->current = (cv_case){.result = result};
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
    cv_text_free(&current->warnings);
    cv_text_free(&current->notes);
}

static void describe_loss(cv_test *t, void *context)
{
    const cv_ending *before = context;
    if (t->link.lost) {
        cv_lost(t, "%s", t->link.error.text);
    }
    cv_error error;
    cv_error_set(&error, "the node has stopped answering");
    if (before->verdict == CV_FAIL) {
        cv_error_set(&error, "%s (%s)", error.text, before->message);
    }
    cv_explain_silence(t->target, &error);
    cv_lost(t, "%s", error.text);
}

static char *copy_of(const char *text)
{
    return text != NULL ? cv_copy_string(text) : NULL;
}

void cv_case_write_verdict(cv_test *t, cv_ending ending)
{
    cv_case *current = t->current;
    cv_result *result = current->result;
    result->verdict = ending.verdict;
    result->message = copy_of(ending.message);
    result->expected = copy_of(ending.expected);
    result->observed = copy_of(ending.observed);
    result->tolerance = copy_of(ending.tolerance);
    result->end_record = ending.end_record;
    if (current->warning_count > 0 && (ending.verdict == CV_PASS || ending.verdict == CV_SKIP)) {
        free(result->message);
        result->verdict = t->settings.strict ? CV_FAIL : CV_WARN;
        result->message = cv_text_take(&current->warnings);
        result->end_record = current->warned_at_record;
    } else if (ending.verdict == CV_PASS) {
        result->message = cv_text_take(&current->notes);
    }
    if (result->plot.point_count == 0) {
        result->plot.title = NULL;
    }
}

uint64_t cv_dropped_frames(const cv_test *t)
{
    return t->link.bus.dropped != NULL ? t->link.bus.dropped(t->link.bus.context) : 0;
}

bool cv_case_conclude(cv_test *t, cv_ending ending)
{
    cv_result *result = t->current->result;
    const size_t end_record = t->run->trace.count;
    cv_run_deferred(t, true);
    const bool untouched = (ending.verdict == CV_SKIP || cv_check_is_passive(result->check)) &&
                           end_record == result->first_record;
    if (ending.verdict != CV_ERROR && !untouched && !cv_prove_alive(t)) {
        ending = cv_try(t, describe_loss, &ending);
    }
    cv_case_write_verdict(t, ending);
    const bool suspect =
        result->verdict == CV_FAIL || (result->verdict == CV_ERROR && !cv_interrupted());
    const bool restored = cv_restore(t, suspect && !untouched);
    cv_case_close(t);
    return restored;
}

void cv_test_survey(cv_test *t, const cv_selection *selection)
{
    cv_result scratch = {0};
    cv_case_open(t, &scratch);
    t->link.interruptible = true;
    cv_ending ending = cv_try(t, cv_survey, NULL);
    t->link.interruptible = false;
    if (t->link.bus.real_clock && cv_interrupted()) {
        t->link.lost = false;
        cv_undo_all(t);
    } else if (ending.verdict == CV_PASS && !cv_restore(t, false)) {
        ending = cv_try(t, describe_loss, &ending);
    }
    if (ending.verdict != CV_PASS) {
        t->run->problem = cv_copy_string(ending.message);
    } else {
        cv_passive_begin(t, selection);
    }
    cv_case_close(t);
    cv_result_free(&scratch);
}
