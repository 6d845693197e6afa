#include "reports/scenarios.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/text.h"
#include "reports/marks.h"
#include "reports/output.h"

#define FOLDER "scenarios"

static char *mark_of(const char *name)
{
    return cv_format("# " CV_SCENARIO_MARK "%s\n", name);
}

void cv_remove_scenarios(const char *directory)
{
    cv_remove_folder(directory, FOLDER, mark_of);
}

static char *name_of(const cv_result *result)
{
    char *name = cv_format("%s" CV_SCENARIO_ENDING, result->check->id);
    for (char *at = name; *at != '\0'; at++) {
        if (!isalnum((uint8_t)*at) && *at != '.' && *at != '-') {
            *at = '_';
        }
    }
    return name;
}

static bool write_file(const char *folder, const char *name, const char *text, cv_error *error)
{
    char *mark = mark_of(name);
    cv_output output = cv_output_open(folder, name, CV_OTHER_OUT);
    cv_output_write(&output, mark, strlen(mark));
    cv_output_write(&output, text, strlen(text));
    free(mark);
    return cv_output_commit(&output, error);
}

bool cv_write_scenarios(cv_run *run, const char *directory, cv_error *error)
{
    char *folder = cv_format("%s/" FOLDER, directory);
    bool written = true;
    for (size_t i = 0; written && i < run->result_count; i++) {
        cv_result *result = &run->results[i];
        if (result->scenario == NULL) {
            continue;
        }
        char *name = name_of(result);
        cv_error taken;
        if (!cv_make_directory(folder, CV_OTHER_OUT, &taken) ||
            !cv_name_is_free(folder, name, CV_OTHER_OUT, &taken)) {
            /* A user's own file there is no reason to withhold the verdicts. */
            cv_run_add_note(run,
                            cv_format("%s has no scenario: %s", result->check->id, taken.text));
        } else {
            written = write_file(folder, name, result->scenario, error);
            result->scenario_file = written ? cv_format(FOLDER "/%s", name) : NULL;
        }
        free(name);
    }
    free(folder);
    return written;
}
