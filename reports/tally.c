#include "reports/tally.h"

#include <string.h>

#include "harness/base/memory.h"
#include "harness/base/units.h"

static size_t suite_length(const cv_tally *tally, const cv_result *result)
{
    return cv_min(strcspn(result->check->id, "."), sizeof tally->suite - 1);
}

bool cv_tally_covers(const cv_tally *tally, const cv_result *result)
{
    const size_t length = suite_length(tally, result);
    return tally->suite[length] == '\0' && memcmp(tally->suite, result->check->id, length) == 0;
}

static void add(cv_tally *tally, const cv_result *result)
{
    tally->verdicts[result->verdict]++;
    tally->checks++;
    tally->bus_time_ns += result->bus_time_ns;
}

cv_tally *cv_tally_suites(const cv_run *run, size_t *count)
{
    cv_tally *tallies = cv_alloc(run->result_count, sizeof *tallies);
    *count = 0;
    for (size_t i = 0; i < run->result_count; i++) {
        const cv_result *result = &run->results[i];
        size_t at = 0;
        while (at < *count && !cv_tally_covers(&tallies[at], result)) {
            at++;
        }
        if (at == *count) {
            memcpy(tallies[at].suite, result->check->id, suite_length(&tallies[at], result));
            (*count)++;
        }
        add(&tallies[at], result);
    }
    return tallies;
}

cv_tally cv_tally_run(const cv_run *run)
{
    cv_tally tally = {0};
    for (size_t i = 0; i < run->result_count; i++) {
        add(&tally, &run->results[i]);
    }
    return tally;
}
