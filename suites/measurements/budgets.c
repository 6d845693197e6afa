#include "suites/measurements/budgets.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "harness/base/memory.h"
#include "harness/base/number.h"
#include "harness/measure/load.h"

typedef enum {
    P50,
    P99,
    MAX,
    JITTER,
    MEAN_LOAD,
    PEAK_LOAD
} figure_kind;

typedef struct cv_budget_figure {
    const char *name;
    figure_kind kind;
    bool of_load;
} figure;

static const figure figures[] = {
    {"p50", P50, false},       {"median", P50, false},    {"p99", P99, false},
    {"max", MAX, false},       {"jitter", JITTER, false}, {"mean", MEAN_LOAD, true},
    {"peak", PEAK_LOAD, true},
};

static bool read_subject(const cv_study *study, const char *name, cv_budget *budget,
                         cv_error *error)
{
    cv_guess guess = {.typed = name};
    cv_guess_offer(&guess, "load");
    budget->subject = cv_study_find(study, &guess);
    if (budget->subject == NULL && strcmp(name, "load") != 0) {
        cv_error_set(error, "there is no measurement \"%s\".", name);
        return cv_guess_advise(&guess, "docs/measuring.md lists them.", error);
    }
    return budget->subject == NULL || budget->subject->kind != CV_CALCULATION ||
           cv_error_set(error, "%s takes no samples, and no budget", name);
}

static bool read_figure(const char *name, cv_budget *budget, cv_error *error)
{
    const bool of_load = budget->subject == NULL;
    for (size_t i = 0; i < CV_COUNT(figures); i++) {
        if (figures[i].of_load == of_load && strcmp(figures[i].name, name) == 0) {
            budget->figure = &figures[i];
            return true;
        }
    }
    return cv_error_set(error, "\"%s\" is none of %s", name,
                        of_load ? "mean and peak" : "p50, p99, max and jitter");
}

/* `text` is NULL for all loads. */
static bool read_level(const cv_loads *loads, const char *text, cv_budget *budget, cv_error *error)
{
    budget->end_level = loads->count;
    if (text == NULL) {
        return true;
    }
    if (budget->subject == NULL) {
        return cv_error_set(error, "the bus load is that of the whole run, so it takes no @");
    }
    uint64_t percent = 0;
    if (!cv_parse_number(text, 0, 100, &percent, error)) {
        return false;
    }
    for (size_t level = 0; level < loads->count; level++) {
        if (loads->percent[level] == percent) {
            budget->first_level = level;
            budget->end_level = level + 1;
            return true;
        }
    }
    return cv_error_set(error, "nothing is measured at %s %% load; add it to --load", text);
}

static bool read_limit(const char *text, cv_budget *budget, cv_error *error)
{
    static const struct {
        const char *name;
        double factor;
        bool of_load;
    } units[] = {{"us", 1, false}, {"ms", 1e3, false}, {"s", 1e6, false}, {"%", 1, true}};
    const bool of_load = budget->subject == NULL;
    char *end = NULL;
    const double number = strtod(text, &end);
    for (size_t i = 0; i < CV_COUNT(units) && end != text && number >= 0 && number < 1e9; i++) {
        if (units[i].of_load == of_load && strcasecmp(end, units[i].name) == 0) {
            budget->limit = round(number * units[i].factor * 1e3) / 1e3;
            return true;
        }
    }
    return cv_error_set(error, "\"%s\" is no limit; write it like %s", text,
                        of_load ? "60%" : "2ms or 500us");
}

/* Ends the text at the mark, and returns what follows it, or NULL. */
static char *cut_at(char *text, char mark)
{
    char *at = text != NULL ? strchr(text, mark) : NULL;
    if (at == NULL) {
        return NULL;
    }
    *at = '\0';
    return at + 1;
}

bool cv_budget_parse(const cv_study *study, const char *text, cv_budget *budget, cv_error *error)
{
    *budget = (cv_budget){.check = {budget->id, NULL, "The figure stays within its budget",
                                    "the user's --budget", NULL}};
    char *name = cv_copy_string(text);
    const char *limit = cut_at(name, '=');
    snprintf(budget->id, sizeof budget->id, "budget.%.*s", (int)strcspn(text, "="), text);
    char *figure_name = cut_at(name, '.');
    const char *level = cut_at(figure_name, '@');
    const bool read = limit != NULL && figure_name != NULL
                          ? read_subject(study, name, budget, error) &&
                                read_figure(figure_name, budget, error) &&
                                read_level(&study->method.loads, level, budget, error) &&
                                read_limit(limit, budget, error)
                          : cv_error_set(error, "write it like sdo.p99=2ms or load.peak=60%%");
    free(name);
    return read || cv_error_set(error, "--budget %s: %s", text, error->text);
}

static double value_of(const figure *which, const cv_series *series)
{
    const cv_statistics of = cv_series_statistics(series);
    const double values[] = {
        [P50] = of.p50, [P99] = of.p99, [MAX] = of.max, [JITTER] = of.max - of.min};
    return round(values[which->kind] * 1e3) / 1e3;
}

/* Why the series cannot show that a budget is kept, or NULL. */
static char *flaw_of(const cv_subject *subject, size_t level, const cv_run *run)
{
    const cv_result *taken = cv_run_result_of(run, &subject->check);
    const cv_series *series = &subject->series[level];
    const unsigned percent = subject->study->method.loads.percent[level];
    if (taken == NULL) {
        return cv_format("%s was not measured: --only leaves it out", subject->name);
    }
    if (series->duration_ns == 0 || series->count == 0 || taken->verdict == CV_ERROR) {
        return cv_format("%s was not measured at %u %% load: %s", subject->name, percent,
                         taken->message);
    }
    if (series->lost > 0) {
        return cv_format("%s lost %zu of %zu samples at %u %% load", subject->name, series->lost,
                         series->count, percent);
    }
    if (cv_series_falls_short(series, percent)) {
        return cv_format("%s was not measured at %u %% load: covet reached only %.0f %%",
                         subject->name, percent, cv_series_load_percent(series));
    }
    return NULL;
}

/* Takes over `where`. */
static void compare(const cv_budget *budget, double value, const char *unit, char *where,
                    cv_result *result)
{
    const bool kept = value <= budget->limit;
    result->verdict = kept ? CV_PASS : CV_FAIL;
    result->message = cv_format("%.6g %s %s is %s the budget of %.6g %s", value, unit, where,
                                kept ? "within" : "over", budget->limit, unit);
    result->expected = cv_format("at most %.3f %s", budget->limit, unit);
    result->observed = cv_format("%.3f %s", value, unit);
    free(where);
}

static void judge_time(const cv_budget *budget, const cv_run *run, cv_result *result)
{
    const cv_subject *subject = budget->subject;
    double worst_us = -1;
    unsigned worst_percent = 0;
    for (size_t level = budget->first_level; level < budget->end_level; level++) {
        result->message = flaw_of(subject, level, run);
        if (result->message != NULL) {
            return;
        }
        const double value_us = value_of(budget->figure, &subject->series[level]);
        if (value_us > worst_us) {
            worst_us = value_us;
            worst_percent = subject->study->method.loads.percent[level];
        }
    }
    compare(budget, worst_us, "us", cv_format("at %u %% load", worst_percent), result);
    if (run->uncertainty_ns > 0) {
        result->tolerance = cv_format("none; a timestamp may be off by %.0f us",
                                      (double)run->uncertainty_ns / CV_US);
    }
}

static void judge_load(const cv_budget *budget, const cv_run *run, cv_result *result)
{
    if (run->problem != NULL) {
        result->message = cv_copy_string("the bus load was not measured: the run is incomplete");
        return;
    }
    cv_load load;
    cv_load_of_trace(&load, &run->trace, run->bitrate, run->bus_time_ns);
    const double percent = budget->figure->kind == PEAK_LOAD ? cv_load_peak_percent(&load)
                                                             : cv_load_mean_percent(&load);
    cv_load_free(&load);
    compare(budget, percent, "%", cv_copy_string("of bus load, covet's own frames included,"),
            result);
}

const cv_result *cv_budget_judge(const cv_budget *budget, cv_run *run)
{
    /* The verdict stays where there is no figure to compare. */
    cv_result result = {.check = &budget->check,
                        .verdict = run->problem != NULL ? CV_ERROR : CV_FAIL};
    if (budget->subject != NULL) {
        judge_time(budget, run, &result);
    } else {
        judge_load(budget, run, &result);
    }
    if (result.verdict == CV_ERROR && cv_run_result_of(run, &cv_check_of_run) != NULL) {
        result.caused_by = &cv_check_of_run;
    }
    return cv_run_add_result(run, &result);
}
