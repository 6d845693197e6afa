#include "harness/result/coverage.h"

#include "harness/base/text.h"

bool cv_verdict_is_judged(cv_verdict verdict)
{
    return verdict != CV_SKIP && verdict != CV_INCONCLUSIVE;
}

static bool is_blocked_by_waived(const cv_run *run, const cv_result *result)
{
    const cv_result *cause = cv_run_result_of(run, result->blocked_by);
    return cv_result_is_blocked(result) && cause != NULL && cause->verdict == CV_WAIVED;
}

cv_coverage cv_coverage_of(const cv_run *run)
{
    cv_coverage coverage = {0};
    for (size_t i = 0; i < run->result_count; i++) {
        const cv_result *result = &run->results[i];
        if (result->check == &cv_check_of_run || result->subject != NULL) {
            continue;
        }
        coverage.checks++;
        coverage.judged += cv_verdict_is_judged(result->verdict);
        coverage.inconclusive += result->verdict == CV_INCONCLUSIVE;
        coverage.skipped[result->obstacle] += result->verdict == CV_SKIP;
        coverage.partial_passes += result->verdict == CV_PASS && result->parts_left_out > 0;
        coverage.waived += result->verdict == CV_WAIVED;
        coverage.blocked_by_waived += is_blocked_by_waived(run, result);
    }
    return coverage;
}

static void add_count(cv_text *list, size_t count, const char *what)
{
    if (count > 0) {
        cv_text_printf(list, "%s%zu %s", list->length > 0 ? ", " : "", count, what);
    }
}

char *cv_coverage_in_words(const cv_run *run)
{
    const cv_coverage of = cv_coverage_of(run);
    cv_text judged = {0};
    add_count(&judged, of.partial_passes, "passed only in part");
    add_count(&judged, of.waived, "waived");
    cv_text rest = {0};
    add_count(&rest, of.skipped[CV_NOT_APPLICABLE], "not applicable");
    add_count(&rest, of.skipped[CV_NOT_ALLOWED], "not allowed");
    add_count(&rest, of.skipped[CV_BLOCKED] - of.blocked_by_waived, "blocked by a fault");
    add_count(&rest, of.blocked_by_waived, "blocked by a waived fault");
    add_count(&rest, of.skipped[CV_NOT_RUN], "not run");
    add_count(&rest, of.inconclusive, "inconclusive");

    cv_text text = {0};
    cv_text_printf(&text, "%zu of %zu check%s judged", of.judged, of.checks,
                   of.checks == 1 ? "" : "s");
    if (judged.length > 0) {
        cv_text_printf(&text, " (%s)", judged.data);
    }
    if (rest.length > 0) {
        cv_text_printf(&text, "; not judged: %s", rest.data);
    }
    if (run->unseen != NULL) {
        cv_text_printf(&text, "; %s", run->unseen);
    }
    cv_text_free(&judged);
    cv_text_free(&rest);
    return cv_text_take(&text);
}
