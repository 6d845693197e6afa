#include "reports/formats/groups.h"

#include <stdlib.h>

#include "harness/base/memory.h"
#include "reports/formats/finding.h"

static const cv_result **new_list(const cv_run *run)
{
    return cv_alloc(run->result_count + 1, sizeof(const cv_result *));
}

size_t cv_count_results(const cv_result *const *results)
{
    size_t count = 0;
    while (results[count] != NULL) {
        count++;
    }
    return count;
}

const cv_result **cv_headlines_of(const cv_run *run)
{
    static const cv_verdict order[] = {CV_FAIL, CV_ERROR, CV_WARN, CV_INCONCLUSIVE, CV_WAIVED};
    const cv_result **headlines = new_list(run);
    bool *listed = cv_alloc(run->result_count + 1, sizeof *listed);
    size_t count = 0;
    for (size_t k = 0; k < CV_COUNT(order); k++) {
        for (size_t i = 0; i < run->result_count; i++) {
            if (run->results[i].verdict != order[k]) {
                continue;
            }
            const cv_result *headline = cv_run_headline_of(run, &run->results[i]);
            if (!listed[headline - run->results]) {
                listed[headline - run->results] = true;
                headlines[count++] = headline;
            }
        }
    }
    free(listed);
    return headlines;
}

const cv_result **cv_consequences_of(const cv_run *run, const cv_result *headline)
{
    const cv_result **list = new_list(run);
    size_t count = 0;
    for (size_t i = 0; i < run->result_count; i++) {
        const cv_result *result = &run->results[i];
        if (result != headline && cv_is_finding(result) &&
            cv_run_headline_of(run, result) == headline) {
            list[count++] = result;
        }
    }
    return list;
}

const cv_result **cv_blocked_by(const cv_run *run, const cv_result *headline)
{
    const cv_result **list = new_list(run);
    size_t count = 0;
    for (size_t i = 0; i < run->result_count; i++) {
        const cv_result *cause = cv_run_result_of(run, run->results[i].blocked_by);
        if (cause != NULL && cv_run_headline_of(run, cause) == headline) {
            list[count++] = &run->results[i];
        }
    }
    return list;
}

char *cv_blocked_in_words(const cv_run *run, const cv_result *headline, size_t most)
{
    const cv_result **blocked = cv_blocked_by(run, headline);
    const size_t count = cv_count_results(blocked);
    cv_text text = {0};
    if (count > 0) {
        cv_text_printf(&text, "%zu check%s", count, count == 1 ? "" : "s");
    }
    for (size_t i = 0; i < cv_min(count, most); i++) {
        cv_text_printf(&text, "%s %s%s", i == 0 ? ":" : ",", blocked[i]->check->id,
                       blocked[i]->verdict != CV_SKIP ? " (in part)" : "");
    }
    if (count > most) {
        cv_text_printf(&text, " and %zu more", count - most);
    }
    free(blocked);
    return text.data;
}
