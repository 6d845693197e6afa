#include "harness/device/lint/lint.h"

#include <stdlib.h>

#include "harness/device/age.h"
#include "harness/device/lint/rules.h"

static void (*const groups[])(const cv_linter *linter) = {
    cv_lint_mandatory, cv_lint_standard,    cv_lint_sub_zero, cv_lint_limits,
    cv_lint_mappings,  cv_lint_identifiers, cv_lint_reserved, cv_lint_device,
};

cv_findings cv_lint(const cv_dictionary *dictionary)
{
    return cv_lint_by(dictionary,
                      cv_sign_of_age(dictionary) != NULL ? CV_EDITION_4_0 : CV_EDITION_4_2);
}

cv_findings cv_lint_by(const cv_dictionary *dictionary, cv_edition edition)
{
    /* A builder bounds and sorts findings, and makes them printable. */
    cv_builder builder = cv_builder_start(dictionary->node_id);
    for (size_t i = 0; i < dictionary->finding_count; i++) {
        const cv_finding *finding = &dictionary->findings[i];
        (finding->is_error ? cv_builder_error : cv_builder_warn)(
            &builder, finding->line, finding->rule, "%s", finding->message);
    }
    const cv_linter linter = {dictionary, &builder, edition};
    for (size_t i = 0; i < CV_COUNT(groups); i++) {
        groups[i](&linter);
    }
    cv_dictionary *holder = cv_builder_finish(&builder);
    const cv_findings findings = {holder->findings, holder->finding_count};
    holder->findings = NULL;
    holder->finding_count = 0;
    cv_dictionary_free(holder);
    return findings;
}

void cv_findings_free(cv_findings *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        free(findings->items[i].message);
    }
    free(findings->items);
    *findings = (cv_findings){0};
}
