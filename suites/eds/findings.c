/* The flaws that were found in the description itself. */
#include "harness/device/lint/lint.h"
#include "suites/support/fault_list.h"

static cv_fault_list findings(cv_test *t, bool errors)
{
    cv_need_description(t);
    cv_findings all = cv_lint_by(cv_dictionary_of(t), cv_edition_of(t));
    cv_fault_list found = {0};
    for (size_t i = 0; i < all.count; i++) {
        const cv_finding *finding = &all.items[i];
        if (finding->is_error == errors) {
            cv_list_fault(
                t, &found,
                cv_say(t, "line %u: %s [%s]", finding->line, finding->message, finding->rule));
        }
    }
    cv_findings_free(&all);
    return found;
}

static void no_errors(cv_test *t)
{
    const cv_fault_list errors = findings(t, true);
    cv_fail_on(t, &errors, "the description has errors, which are no fault of the node");
}

static void no_warnings(cv_test *t)
{
    const cv_fault_list warnings = findings(t, false);
    cv_warn_on(t, &warnings, "the description has flaws to which other tools may object");
}

#define SOURCE "CiA 306 1.1, 4 to 6; CiA 301 4.2, 7.4 and 7.5.2"

static const cv_check checks[] = {
    {"eds.no-errors", no_errors, "The description has no errors", SOURCE, "EDS checker"},
    {"eds.no-warnings", no_warnings, "The description has nothing that draws a warning", SOURCE,
     "EDS checker"},
};

CV_CHECKS(eds_findings, checks);
