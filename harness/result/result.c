#include "harness/result/result.h"

#include <stdlib.h>

#include "harness/base/memory.h"

const cv_check cv_check_of_run = {
    .id = "covet.run", .title = "covet can do its job to the end", .source = ""};

const char *cv_verdict_name(cv_verdict verdict)
{
    static const char *const names[CV_VERDICT_COUNT] = {
        [CV_PASS] = "pass",
        [CV_FAIL] = "fail",
        [CV_WARN] = "warn",
        [CV_SKIP] = "skip",
        [CV_INCONCLUSIVE] = "inconclusive",
        [CV_WAIVED] = "waived",
        [CV_ERROR] = "error",
    };
    return names[verdict];
}

size_t cv_run_count(const cv_run *run, cv_verdict verdict)
{
    size_t count = 0;
    for (size_t i = 0; i < run->result_count; i++) {
        count += run->results[i].verdict == verdict;
    }
    return count;
}

void cv_run_add_note(cv_run *run, char *note)
{
    size_t capacity = run->note_count;
    run->notes = cv_grow(run->notes, &capacity, run->note_count + 1, sizeof *run->notes);
    run->notes[run->note_count++] = note;
}

void cv_run_add_problem(cv_run *run, const char *problem)
{
    char *earlier = run->problem;
    run->problem =
        earlier != NULL ? cv_format("%s\n%s", earlier, problem) : cv_copy_string(problem);
    free(earlier);
}

cv_result *cv_run_add_result(cv_run *run, const cv_result *result)
{
    size_t capacity = run->result_count;
    run->results = cv_grow(run->results, &capacity, run->result_count + 1, sizeof *result);
    run->results[run->result_count] = *result;
    return &run->results[run->result_count++];
}

const cv_result *cv_run_headline_of(const cv_run *run, const cv_result *finding)
{
    const cv_result *cause =
        finding->caused_by != NULL ? cv_run_result_of(run, finding->caused_by) : NULL;
    return cause != NULL ? cause : finding;
}

const char *cv_obstacle_name(cv_obstacle obstacle)
{
    static const char *const names[CV_OBSTACLE_COUNT] = {
        [CV_NOT_APPLICABLE] = "not-applicable",
        [CV_NOT_ALLOWED] = "not-allowed",
        [CV_BLOCKED] = "blocked",
        [CV_NOT_RUN] = "not-run",
    };
    return names[obstacle];
}

bool cv_result_is_blocked(const cv_result *result)
{
    return result->verdict == CV_SKIP && result->obstacle == CV_BLOCKED;
}

cv_result *cv_run_result_of(const cv_run *run, const cv_check *check)
{
    for (size_t i = 0; i < run->result_count; i++) {
        if (run->results[i].check == check) {
            return &run->results[i];
        }
    }
    return NULL;
}

void cv_result_reword(cv_result *result, cv_verdict verdict, const char *format, ...)
{
    cv_text message = {0};
    va_list arguments;
    va_start(arguments, format);
    cv_text_vprintf(&message, format, arguments);
    va_end(arguments);
    free(result->message);
    result->message = cv_text_take(&message);
    result->verdict = verdict;
}

void cv_result_free(cv_result *result)
{
    free(result->message);
    free(result->expected);
    free(result->observed);
    free(result->tolerance);
    free(result->figures);
    free(result->plot.points);
    free(result->timeline.what);
    free(result->scenario);
    free(result->scenario_file);
    *result = (cv_result){0};
}

void cv_run_free(cv_run *run)
{
    for (size_t i = 0; i < run->result_count; i++) {
        cv_result_free(&run->results[i]);
    }
    for (size_t i = 0; i < run->note_count; i++) {
        free(run->notes[i]);
    }
    free(run->results);
    free(run->notes);
    cv_attachments_free(&run->attachments);
    cv_dictionary_free(run->discovered);
    free(run->target);
    free(run->description);
    free(run->identity.name);
    free(run->rerun_before);
    free(run->rerun_directory);
    free(run->rerun_after);
    free(run->problem);
    free(run->unseen);
    free(run->load);
    free(run->interventions);
    cv_trace_free(&run->trace);
    *run = (cv_run){0};
}
