#include "tools/covet/listening.h"

#include <stdlib.h>

#include "harness/device/description.h"
#include "suites/suites.h"
#include "tools/covet/conclusion.h"

cv_dictionary *cv_load_node_description(const char *path, uint8_t node_id, cv_error *error)
{
    cv_dictionary *dictionary = cv_description_load(path, node_id, error);
    if (dictionary != NULL && dictionary->node_id == 0) {
        cv_dictionary_free(dictionary);
        cv_error_set(error, "%s does not say which node it describes. Add --node N.", path);
        return NULL;
    }
    return dictionary;
}

int cv_report_analysis(cv_analysis *analysis, const cv_trace_summary *summary, cv_run *run,
                       const cv_output_choice *output, const cv_dictionary *dictionary)
{
    const cv_selection plan = cv_all_checks();
    cv_analysis_conclude(analysis, summary, &plan, run);
    free(plan.checks);

    cv_console console = cv_console_on(stdout, output->verbose, dictionary);
    return cv_print_and_conclude(&console, run, output);
}
