#include "tests/stations/run.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

#include "harness/engine/runner.h"
#include "suites/suites.h"
#include "tools/common/environment.h"

bool begins_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

void open_node(const cv_target_spec *spec, cv_open_target *opened)
{
    cv_error error;
    cr_assert(cv_target_open(spec, &cv_standard_environment, opened, &error), "%s", error.text);
}

cv_run run_on(const cv_target *target, const char *prefix)
{
    cv_selection plan = cv_all_checks();
    size_t kept = 0;
    for (size_t i = 0; i < plan.count; i++) {
        if (begins_with(plan.checks[i]->id, prefix)) {
            plan.checks[kept++] = plan.checks[i];
        }
    }
    plan.count = kept;

    cv_run run = {0};
    const cv_settings settings = {.catalogue = cv_whole_catalogue()};
    cv_run_checks(target, &plan, &settings, &(cv_progress){0}, &run);
    free(settings.catalogue.checks.checks);
    free(plan.checks);
    return run;
}

cv_run run_checks(const cv_target_spec *spec, const char *prefix)
{
    cv_open_target opened;
    open_node(spec, &opened);
    const cv_run run = run_on(&opened.target, prefix);
    cv_target_close(&opened);
    return run;
}
