#include "tools/covet/conclusion.h"

#include "reports/reports.h"
#include "tools/covet/command.h"

int cv_conclude(cv_console *console, cv_run *run, const cv_output_choice *output)
{
    const cv_report_options how = {console->dictionary, output->no_plots, output->png};
    cv_error error;
    const bool written = cv_reports_write(run, output->directory, &how, &error);
    console->omits_problem = !written;
    cv_console_summary(console, run, written ? output->directory : NULL);
    if (!written) {
        cv_error_set(&error, "%s", run->problem);
        return cv_unable(&error);
    }
    if (run->problem != NULL) {
        return CV_EXIT_UNABLE;
    }
    return cv_run_count(run, CV_FAIL) + cv_run_count(run, CV_ERROR) > 0 ? CV_EXIT_FAILED
                                                                        : CV_EXIT_OK;
}

int cv_print_and_conclude(cv_console *console, cv_run *run, const cv_output_choice *output)
{
    cv_console_begin(console, run, run->result_count);
    for (size_t i = 0; console->verbose && i < run->result_count; i++) {
        cv_console_result(console, run, &run->results[i]);
    }
    return cv_conclude(console, run, output);
}
