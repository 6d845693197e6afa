#include "reports/formats/finding.h"

#include <stdlib.h>

#include "harness/base/words.h"
#include "reports/formats/evidence.h"
#include "reports/formats/printable.h"

bool cv_is_finding(const cv_result *result)
{
    return result->verdict != CV_PASS && result->verdict != CV_SKIP;
}

static void add_field(cv_text *text, const char *label, const char *value)
{
    if (value != NULL && value[0] != '\0') {
        cv_text_printf(text, "    %-11s", label);
        cv_append_printable(text, value, "\n               ");
        cv_text_printf(text, "\n");
    }
}

/* The file of `played`, or all files for a finding that belongs to none. */
static void add_files(cv_text *text, const cv_run *run, const cv_check *played)
{
    for (size_t i = 0; i < run->result_count; i++) {
        const cv_check *check = run->results[i].check;
        if (cv_check_matches(check, CV_SCENARIO_SUITE) &&
            (check == played || !cv_check_matches(played, CV_SCENARIO_SUITE))) {
            cv_text_printf(text, " ");
            cv_text_append_quoted(text, check->source);
        }
    }
}

char *cv_rerun_command(const cv_run *run, const cv_result *result)
{
    if (result->subject != NULL) {
        result = cv_run_result_of(run, result->subject);
    }
    if (run->rerun_before == NULL || result == NULL ||
        (run->rerun_directory != NULL && result->scenario_file == NULL)) {
        return NULL;
    }
    cv_text text = {0};
    cv_text_printf(&text, "%s", run->rerun_before);
    if (run->rerun_directory != NULL) {
        char *path = cv_format("%s/%s", run->rerun_directory, result->scenario_file);
        cv_text_printf(&text, " ");
        cv_text_append_quoted(&text, path);
        free(path);
    } else if (run->plays_files) {
        add_files(&text, run, result->occasion != NULL ? result->occasion : result->check);
    } else if (result->check != &cv_check_of_run) {
        cv_text_printf(&text, " --only %s%s%s",
                       result->occasion != NULL ? result->occasion->id : "",
                       result->occasion != NULL ? "," : "", result->check->id);
    }
    cv_text_printf(&text, "%s", run->rerun_after != NULL ? run->rerun_after : "");
    return cv_text_take(&text);
}

void cv_describe_finding(cv_text *text, const cv_run *run, const cv_result *result,
                         const cv_dictionary *dictionary)
{
    if (result->message[0] != '\0') {
        cv_text_printf(text, "    ");
        cv_append_printable(text, result->message, "\n    ");
        cv_text_printf(text, "\n");
    }
    add_field(text, "expected", result->expected);
    add_field(text, "observed", result->observed);
    add_field(text, "tolerance", result->tolerance);
    add_field(text, "rule", result->check->source);
    add_field(text, "caused by", result->caused_by != NULL ? result->caused_by->id : NULL);
    add_field(text, "note", result->unselected ? CV_UNSELECTED : NULL);
    cv_describe_frames(text, run, result, dictionary);
    char *command = cv_rerun_command(run, result);
    add_field(text, "scenario", result->scenario_file);
    add_field(text, "rerun", command);
    free(command);
}

void cv_describe_figures(cv_text *text, const cv_result *result)
{
    for (size_t i = 0; i < result->figure_count; i++) {
        const cv_figure *figure = &result->figures[i];
        cv_text_printf(text, "%s%s %.6g%s%s", i == 0 ? "" : ", ", figure->name, figure->value,
                       figure->unit[0] != '\0' ? " " : "", figure->unit);
    }
}
