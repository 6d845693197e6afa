#include <json.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/engine/selection.h"
#include "suites/suites.h"
#include "tools/covet/command.h"

typedef struct {
    bool json;
} choices;

static const cv_option options[] = {
    {"json", NULL, cv_read_flag, offsetof(choices, json), "Print JSON"},
};

static const cv_option_group checks_options = CV_OPTION_GROUP("Options", options, choices);

static json_object *ctt_cases(const cv_check *check)
{
    json_object *cases = json_object_new_array();
    for (const char *at = check->ctt; at != NULL && *at != '\0';) {
        const size_t length = strcspn(at, ",");
        json_object_array_add(cases, json_object_new_string_len(at, (int)length));
        at += length + (at[length] == ',');
    }
    return cases;
}

static void print_json(const cv_selection *plan)
{
    json_object *list = json_object_new_array();
    for (size_t i = 0; i < plan->count; i++) {
        const cv_check *check = plan->checks[i];
        json_object *item = json_object_new_object();
        json_object_object_add(item, "id", json_object_new_string(check->id));
        json_object_object_add(item, "title", json_object_new_string(check->title));
        json_object_object_add(item, "source", json_object_new_string(check->source));
        json_object_object_add(item, "ctt", ctt_cases(check));
        json_object_array_add(list, item);
    }
    puts(json_object_to_json_string_ext(list, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED |
                                                  JSON_C_TO_STRING_NOSLASHESCAPE));
    json_object_put(list);
}

static void explain(const cv_check *check)
{
    printf("%s\n  %s.\n  Rule: %s\n", check->id, check->title, check->source);
    if (check->ctt != NULL) {
        printf("  Cases of the CiA's test tool: %s\n", check->ctt);
    }
    printf("  Run it alone: covet run --only %s\n", check->id);
}

static void list(const cv_selection *plan)
{
    size_t width = 0;
    for (size_t i = 0; i < plan->count; i++) {
        width = cv_max(width, strlen(plan->checks[i]->id));
    }
    for (size_t i = 0; i < plan->count; i++) {
        printf("%-*s  %s\n", (int)width, plan->checks[i]->id, plan->checks[i]->title);
    }
}

static int run(const cv_call *call)
{
    const choices *chosen = cv_values_of(call, &checks_options);
    cv_selection plan = cv_all_checks();
    cv_error error;
    int status = CV_EXIT_OK;
    if (!cv_selection_filter(&plan, &call->operands, &(cv_words){0}, &error)) {
        status = cv_unable(&error);
    } else if (chosen->json) {
        print_json(&plan);
    } else if (plan.count == 1) {
        explain(plan.checks[0]);
    } else {
        list(&plan);
    }
    free(plan.checks);
    return status;
}

const cv_command cv_command_checks = {
    .name = "checks",
    .usage = "[GLOB...] [--json]",
    .summary = "List the checks, or explain one",
    .about = "A GLOB is a suite, a check's id or a pattern with * and ?. Without one, all\n"
             "checks are listed. A single match is explained.",
    .examples = "covet checks\n"
                "covet checks 'sdo.abort-*' --json\n"
                "covet checks guarding.toggle-alternates",
    .groups = {&checks_options},
    .most_operands = SIZE_MAX,
    .run = run,
};
