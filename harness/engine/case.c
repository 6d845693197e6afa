#include "harness/engine/case.h"

#include <string.h>

#include "harness/base/memory.h"

/* FNV-1a over the words of the first line that hold no digit. */
uint32_t cv_add_wording(uint32_t digest, const char *text)
{
    while (*text != '\0' && *text != '\n') {
        const size_t length = strcspn(text, " \n");
        const bool is_word = strcspn(text, "0123456789") >= length;
        for (size_t i = 0; is_word && i < length; i++) {
            digest = (digest ^ (uint8_t)text[i]) * 16777619U;
        }
        text += length + (text[length] == ' ');
    }
    return digest;
}

cv_ending cv_ending_here(const cv_test *t, cv_verdict verdict, const char *message)
{
    cv_marks marks = t->current->marks;
    const size_t step_length = strlen(t->current->step);
    const bool has_step =
        strncmp(message, t->current->step, step_length) == 0 && message[step_length] == ':';
    marks.wording =
        cv_add_wording(1, message + (has_step && step_length > 0 ? step_length + 2 : 0));
    return (cv_ending){.verdict = verdict,
                       .message = message,
                       .end_record = t->run->trace.count,
                       .marks = marks,
                       .timed = marks.offending == 0};
}

cv_unmet *cv_note_expectation(cv_test *t, cv_expected kind, uint64_t value, const cv_seen *from)
{
    cv_unmet *expectation = &t->current->marks.expectation;
    *expectation = (cv_unmet){.kind = kind, .value = value};
    if (from != NULL) {
        expectation->from_ns = from->at_ns;
        expectation->next_record = from->next_record;
    }
    return expectation;
}

void cv_note_intervention(cv_test *t, cv_address input, uint64_t value)
{
    cv_run *run = t->run;
    run->interventions = cv_grow(run->interventions, &run->intervention_capacity,
                                 run->intervention_count + 1, sizeof *run->interventions);
    run->interventions[run->intervention_count++] = (cv_intervention){
        t->current->result->check, run->trace.count, cv_link_now_ns(&t->link), input, value};
}

static char *copy_of(const char *text)
{
    return text != NULL ? cv_copy_string(text) : NULL;
}

void cv_write_ending(const cv_test *t, cv_ending ending, cv_result *result)
{
    result->check = t->current->result->check;
    result->verdict = ending.verdict;
    result->message = cv_copy_string(ending.message != NULL ? ending.message : "");
    result->expected = copy_of(ending.expected);
    result->observed = copy_of(ending.observed);
    result->tolerance = copy_of(ending.tolerance);
    result->first_record = t->current->result->first_record;
    result->end_record = ending.end_record;
    result->marks = ending.marks;
    t->current->attempt->timed |= ending.timed && cv_is_adverse(ending.verdict);
}

/* The same fault in each of 16 PDOs needs telling only once. */
static bool is_noted(const cv_attempt *attempt, const char *owners, cv_verdict verdict)
{
    for (size_t i = 0; i < attempt->side_fault_count; i++) {
        const cv_side_fault *fault = &attempt->side_faults[i];
        if (strcmp(fault->owners, owners) == 0 && fault->finding.verdict == verdict) {
            return true;
        }
    }
    return false;
}

void cv_add_side_fault(cv_test *t, const char *owners, cv_ending ending)
{
    cv_attempt *attempt = t->current->attempt;
    if (is_noted(attempt, owners, ending.verdict)) {
        return;
    }
    size_t capacity = attempt->side_fault_count++;
    attempt->side_faults = cv_grow(attempt->side_faults, &capacity, attempt->side_fault_count,
                                   sizeof *attempt->side_faults);
    cv_side_fault *fault = &attempt->side_faults[attempt->side_fault_count - 1];
    *fault = (cv_side_fault){.owners = owners, .in_clean_up = t->current->cleaning_up};
    cv_write_ending(t, ending, &fault->finding);
}

_Noreturn void cv_block(cv_test *t, const char *owners, cv_ending ending)
{
    cv_add_side_fault(t, owners, ending);
    cv_end(t, cv_ending_here(t, CV_SKIP, ending.message));
}

const char *cv_owners_of(const cv_test *t, cv_basic_fault fault, cv_address address)
{
    const cv_catalogue *catalogue = &t->settings.catalogue;
    for (size_t i = 0; i < catalogue->ownership_count; i++) {
        const cv_ownership *row = &catalogue->ownerships[i];
        if (row->fault == fault && (row->last == 0 || (cv_index_of(address) >= row->first &&
                                                       cv_index_of(address) <= row->last))) {
            return row->owners;
        }
    }
    return "";
}
