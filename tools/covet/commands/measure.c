#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "coupler/coupler.h"
#include "harness/base/memory.h"
#include "harness/base/number.h"
#include "harness/canopen/cia401.h"
#include "reports/earlier.h"
#include "suites/measurements/baseline.h"
#include "suites/measurements/budgets.h"
#include "suites/measurements/presentation.h"
#include "tools/common/output_options.h"
#include "tools/common/target_options.h"
#include "tools/covet/command.h"
#include "tools/covet/job.h"

enum {
    CIA401_WIRES = 2,
    WIRES = CIA401_WIRES + CPL_LOOPBACK_WIRES,
    USUAL_SAMPLES = 100,
    MOST_SAMPLES = 100000,
    HIGHEST_LOAD = 95 /* more would leave the node and covet too little of the bus */
};

typedef struct {
    cv_method method;
    cv_words only;
    cv_words budgets;
    const char *baseline;
} choices;

typedef struct {
    cv_study *study;
    cv_budget *budgets;
    size_t budget_count;
    cv_baseline baseline;
} measure_job;

static bool read_loads(void *member, const char *text, cv_error *error)
{
    bool wanted[HIGHEST_LOAD + 1] = {0};
    cv_words words = {0};
    bool read = cv_read_list(&words, text, error);
    for (size_t i = 0; read && i < words.count; i++) {
        char *last = words.items[i] + strlen(words.items[i]) - 1;
        *last = (char)(*last == '%' ? '\0' : *last);
        uint64_t percent = 0;
        read = cv_parse_number(words.items[i], 0, HIGHEST_LOAD, &percent, error);
        wanted[percent] = true;
    }
    read = read && (words.count <= CV_MOST_LOADS ||
                    cv_error_set(error, "give at most %d loads", CV_MOST_LOADS));
    cv_words_free(&words);
    cv_loads *loads = member;
    loads->count = 0;
    for (unsigned percent = 0; read && percent <= HIGHEST_LOAD; percent++) {
        if (wanted[percent]) {
            loads->percent[loads->count++] = percent;
        }
    }
    return read;
}

static bool read_priority(void *member, const char *text, cv_error *error)
{
    bool *low_priority = member;
    *low_priority = strcasecmp(text, "low") == 0;
    return *low_priority || strcasecmp(text, "high") == 0 ||
           cv_error_set(error, "\"%s\" is neither high nor low", text);
}

static bool read_samples(void *member, const char *text, cv_error *error)
{
    return cv_parse_number(text, 1, MOST_SAMPLES, member, error);
}

#define AT(member) offsetof(choices, member)

static const cv_option options[] = {
    {"only", "GLOBS", cv_read_list, AT(only), "Measure only these, such as sdo,sync,block-*"},
    {"load", "PERCENTS", read_loads, AT(method.loads),
     "Bus loads for covet to add; 0,30,60,90 by default"},
    {"load-priority", "high|low", read_priority, AT(method.low_priority),
     "Whether the load wins the arbitration; high by default"},
    {"samples", "N", read_samples, AT(method.samples), "Samples at each load; 100 by default"},
    {"budget", "LIMITS", cv_read_list, AT(budgets),
     "Fail beyond these, such as sdo.p99=2ms,load.peak=60%"},
    {"baseline", "FILE", cv_read_text, AT(baseline), "Compare with an earlier report.json"},
    {"cycle", "TIME", cv_read_duration, AT(method.cycle_ns),
     "The SYNC period for the worst-case load of the PDOs"},
};

static const cv_option_group measure_options = CV_OPTION_GROUP("Measurements", options, choices);

static cv_study *create_study(cv_method method)
{
    if (method.loads.count == 0) {
        method.loads = (cv_loads){{0, 30, 60, 90}, 4};
    }
    method.samples = method.samples != 0 ? method.samples : USUAL_SAMPLES;
    return cv_study_create(&method);
}

static bool read_budgets(const cv_words *texts, measure_job *measuring, cv_error *error)
{
    measuring->budgets = cv_alloc(texts->count + 1, sizeof(cv_budget));
    measuring->budget_count = texts->count;
    for (size_t i = 0; i < texts->count; i++) {
        if (!cv_budget_parse(measuring->study, texts->items[i], &measuring->budgets[i], error)) {
            return false;
        }
        for (size_t j = 0; j < i; j++) {
            if (strcmp(measuring->budgets[i].id, measuring->budgets[j].id) == 0) {
                return cv_error_set(error, "--budget: %s and %s limit the same figure; keep one",
                                    texts->items[j], texts->items[i]);
            }
        }
    }
    return true;
}

/* A budget's id stands for what it judges, so that every verdict can be rerun by its id. */
static bool selects(const measure_job *measuring, const char *pattern, const cv_subject *subject)
{
    for (size_t i = 0; i < measuring->budget_count; i++) {
        const cv_budget *budget = &measuring->budgets[i];
        if (strcmp(pattern, budget->id) == 0) {
            return budget->subject == NULL || budget->subject == subject;
        }
    }
    return fnmatch(pattern, subject->name, 0) == 0 || cv_check_matches(&subject->check, pattern);
}

static bool choose(const measure_job *measuring, const cv_words *only, cv_selection *plan,
                   cv_error *error)
{
    bool wanted[CV_SUBJECT_COUNT] = {0};
    for (size_t i = 0; i < only->count; i++) {
        bool matched = false;
        for (size_t j = 0; j < CV_SUBJECT_COUNT; j++) {
            if (selects(measuring, only->items[i], &measuring->study->subjects[j])) {
                matched = wanted[j] = true;
            }
        }
        cv_guess guess = {.typed = only->items[i]};
        if (!matched && cv_study_find(measuring->study, &guess) == NULL) {
            cv_error_set(error, "no measurement matches \"%s\".", guess.typed);
            return cv_guess_advise(&guess, "docs/measuring.md lists them.", error);
        }
    }
    *plan = cv_study_plan(measuring->study);
    plan->count = 0;
    for (size_t i = 0; i < CV_SUBJECT_COUNT; i++) {
        if (wanted[i] || only->count == 0) {
            plan->checks[plan->count++] = plan->checks[i];
        }
    }
    return true;
}

/* The first wire whose ends the node has is used. */
static void wire_loopback(const cv_call *call, cv_wire wires[WIRES], cv_settings *settings)
{
    if (settings->wire_count > 0 || !cv_target_of(call).loopback) {
        return;
    }
    wires[0] = (cv_wire){CV_AT(CV_DIGITAL_OUTPUTS, 1), CV_AT(CV_DIGITAL_INPUTS, 1)};
    wires[1] = (cv_wire){CV_AT(CV_ANALOG_OUTPUTS, 1), CV_AT(CV_ANALOG_INPUTS, 1)};
    for (size_t i = 0; i < CPL_LOOPBACK_WIRES; i++) {
        const cpl_wire *own = &cpl_loopback_wires[i];
        wires[CIA401_WIRES + i] =
            (cv_wire){CV_AT(own->output_index, 1), CV_AT(own->input_index, 1)};
    }
    settings->wires = wires;
    settings->wire_count = WIRES;
}

static bool conclude(cv_job *job, const char *directory, cv_error *error)
{
    const measure_job *measuring = job->context;
    job->console.check_count += measuring->budget_count;
    for (size_t i = 0; i < measuring->budget_count; i++) {
        cv_console_result(&job->console, &job->session.run,
                          cv_budget_judge(&measuring->budgets[i], &job->session.run));
    }
    cv_attach_figures(measuring->study, &job->session.run);
    cv_attach_charts(measuring->study, &job->session.run.attachments);
    if (measuring->baseline.figures.measurement_count > 0 && job->session.run.identity.known) {
        cv_attach_changes(&measuring->baseline, &job->session.run);
    }
    return cv_write_samples(measuring->study, directory, error);
}

static int measure(const cv_call *call)
{
    const choices *chosen = cv_values_of(call, &measure_options);
    measure_job measuring = {.study = create_study(chosen->method)};
    cv_job job = {.baseline = chosen->baseline, .conclude = conclude, .context = &measuring};
    cv_error error;
    const bool ready =
        cv_check_plan_safety_of(call, &job.plan, &error) &&
        read_budgets(&chosen->budgets, &measuring, &error) &&
        choose(&measuring, &chosen->only, &job.plan.checks, &error) &&
        (chosen->baseline == NULL ||
         cv_baseline_read(chosen->baseline, CV_BASELINE_OF_MEASURE, &measuring.baseline, &error));
    cv_wire wires[WIRES];
    wire_loopback(call, wires, &job.plan.settings);
    const int status = ready ? cv_job_do(call, &job) : cv_unable(&error);
    cv_check_plan_free(&job.plan);
    cv_baseline_free(&measuring.baseline);
    free(measuring.budgets);
    cv_study_destroy(measuring.study);
    return status;
}

const cv_command cv_command_measure = {
    .name = "measure",
    .usage = "[OPTIONS] [-- PROGRAM ARGUMENTS]",
    .summary = "Measure a node's latency, jitter and bus load",
    .about = "The target is chosen as for covet run. The figures are reported, and fail only\n"
             "against a --budget. In virtual time, computing takes no time.",
    .examples = "covet measure --loopback\n"
                "covet measure --only sdo --load 0,60 --samples 1000 --budget sdo.p99=2ms\n"
                "covet measure --bus can0 --node 4 --eds node.eds --baseline old/report.json",
    .groups = {&cv_target_options, &measure_options, &cv_safety_options, &cv_output_options},
    .takes_program = true,
    .run = measure,
};
