/* Each check of the bk51xx and cia401 suites passes on a sound node and catches its defect. */
#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

#include "defects/defect.h"
#include "suites/suites.h"
#include "tests/stations/run.h"

static bool names(const cv_defect *defect, const char *id)
{
    const char *found = strstr(defect->shown_by, id);
    return found != NULL && (found[strlen(id)] == ',' || found[strlen(id)] == '\0');
}

static cv_verdict verdict_of(const char *id, const char *model, const char *defect)
{
    cv_run run = run_checks(&(cv_target_spec){.model = model, .defect = defect}, id);
    cv_verdict verdict = CV_ERROR;
    for (size_t i = 0; i < run.result_count; i++) {
        if (strcmp(run.results[i].check->id, id) == 0) {
            verdict = is_known_warning(&run.results[i]) ? CV_PASS : run.results[i].verdict;
        }
    }
    cv_run_free(&run);
    return verdict;
}

static void expect_proof(const char *id)
{
    unsigned defects = 0;
    for (size_t i = 0; cv_defect_at(i) != NULL; i++) {
        const cv_defect *defect = cv_defect_at(i);
        if (names(defect, id)) {
            const cv_verdict verdict = verdict_of(id, defect->model, defect->name);
            cr_expect(verdict == CV_FAIL || verdict == CV_WARN, "%s misses %s", id, defect->name);
            cr_expect_eq(verdict_of(id, defect->model, NULL), CV_PASS, "%s does not pass", id);
            defects++;
        }
    }
    cr_expect_gt(defects, 0, "%s has no defect", id);
}

Test(defects, every_io_check_can_pass_and_fail)
{
    const cv_plan plan = cv_all_checks();
    for (size_t i = 0; i < plan.count; i++) {
        if (is_io_check(plan.checks[i]->id)) {
            expect_proof(plan.checks[i]->id);
        }
    }
    free(plan.checks);
}
