#include <stdio.h>
#include <stdlib.h>

#include "harness/engine/selection.h"
#include "reports/reports.h"
#include "suites/suites.h"
#include "tools/common/output_options.h"
#include "tools/covet/command.h"
#include "tools/covet/proof.h"

typedef struct {
    cv_words only;
} choices;

static const cv_option options[] = {
    {"only", "GLOBS", cv_read_list, offsetof(choices, only), "Prove only these suites or checks"},
};

static const cv_option_group selftest_options = CV_OPTION_GROUP("Checks", options, choices);

static void print_defect(char *const *row)
{
    printf("%s: %s.\n", row[CV_DEFECT_NAME], row[CV_DEFECT_MISBEHAVIOUR]);
    cv_words ids = {0};
    cv_words_split(&ids, row[CV_DEFECT_CAUGHT_BY]);
    for (size_t i = 0; i < ids.count; i++) {
        printf("    caught by %s\n", ids.items[i]);
    }
    cv_words_free(&ids);
    printf("    headlines: %s\n", row[CV_DEFECT_HEADLINES]);
}

static int report(cv_run *run, const cv_output_choice *output)
{
    const cv_words cells =
        run->attachments.table_count > 0 ? run->attachments.tables->cells : (cv_words){0};
    for (size_t i = 0; i < cells.count; i += CV_DEFECT_COLUMNS) {
        print_defect(&cells.items[i]);
    }
    for (size_t i = 0; i < run->result_count; i++) {
        if (run->results[i].verdict != CV_PASS) {
            printf("NOT PROVEN %s: %s\n", run->results[i].check->id, run->results[i].message);
        }
    }
    const size_t proven = cv_run_count(run, CV_PASS);
    printf("\n%zu of %zu checks catch a defect and pass without it; %zu defects.\n", proven,
           run->result_count, cells.count / CV_DEFECT_COLUMNS);
    cv_error error;
    if (!cv_reports_write(run, output->directory, &(cv_report_options){.no_plots = true}, &error)) {
        return cv_unable(&error);
    }
    return proven == run->result_count ? CV_EXIT_OK : CV_EXIT_FAILED;
}

static int run(const cv_call *call)
{
    const choices *chosen = cv_values_of(call, &selftest_options);
    cv_output_choice output = cv_output_of(call);
    cv_selection plan = cv_all_checks();
    cv_directory hold = {0};
    cv_run proof = {0};
    cv_error error;
    const bool done = cv_selection_filter(&plan, &chosen->only, &(cv_words){0}, &error) &&
                      cv_output_hold(&output, &hold, &error) &&
                      cv_prove_checks(&plan, &proof, &error);
    const int status = done ? report(&proof, &output) : cv_unable(&error);
    cv_directory_release(&hold);
    cv_run_free(&proof);
    free(plan.checks);
    return status;
}

const cv_command cv_command_selftest = {
    .name = "selftest",
    .usage = "[OPTIONS]",
    .summary = "Show that every check fails on a node that has its defect",
    .about = "This tests covet itself, on its built-in nodes. It lists the defects too, which\n"
             "--defect of the other commands takes. Without --only it takes about a minute.",
    .examples = "covet selftest --only guarding.toggle-alternates\n"
                "covet selftest --only 'sdo.abort-too-*'",
    .groups = {&selftest_options, &cv_output_options},
    .run = run,
};
