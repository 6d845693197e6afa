#include "reports/formats/tally.h"

#include <inttypes.h>
#include <string.h>

#include "harness/base/memory.h"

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

void cv_tally_bus(cv_load *load, const cv_run *run)
{
    if (run->load != NULL) {
        *load = *run->load;
    } else {
        cv_load_of_trace(load, &run->trace, run->bitrate, run->bus_time_ns);
    }
}

bool cv_has_load(const cv_run *run)
{
    return !run->untimed && run->bitrate != 0;
}

char *cv_bus_in_words(const cv_run *run, const cv_load *load)
{
    cv_text text = {0};
    cv_text_printf(&text, "%" PRIu64 " frame%s", load->frames, load->frames == 1 ? "" : "s");
    if (!run->untimed) {
        cv_text_printf(&text, " in %.1f s of bus time", cv_to_seconds(run->bus_time_ns));
    }
    if (cv_has_load(run)) {
        cv_text_printf(&text, "; load %.1f %% on average, %.1f %% at its peak",
                       cv_load_mean_percent(load), cv_load_peak_percent(load));
        cv_text_printf(&text, "%s", run->kind == CV_RUN_NODE ? ", with covet's own traffic" : "");
    } else {
        cv_text_printf(&text, "; the load is unknown without %s",
                       run->untimed ? "timestamps" : "a bit rate");
    }
    return cv_text_take(&text);
}
