#include "tools/common/output_options.h"

#include "tools/common/environment.h"

#define AT(member) offsetof(cv_output_choice, member)

static const cv_option options[] = {
    {"out", "DIR", cv_read_text, AT(directory), "Where the reports go; covet-report by default"},
    {"no-plots", NULL, cv_read_flag, AT(no_plots), "Do not run gnuplot"},
    {"png", NULL, cv_read_flag, AT(png), "Draw each plot as PNG too"},
    {"verbose", NULL, cv_read_flag, AT(verbose), "Print a line for every check"},
};

const cv_option_group cv_output_options = CV_OPTION_GROUP("Output", options, cv_output_choice);

cv_output_choice cv_output_of(const cv_call *call)
{
    cv_output_choice choice = *(const cv_output_choice *)cv_values_of(call, &cv_output_options);
    if (choice.directory == NULL) {
        choice.directory = "covet-report";
    }
    return choice;
}

void cv_output_withdraw(const cv_call *call)
{
    for (size_t i = 0; i < CV_MOST_GROUPS; i++) {
        if (call->command->groups[i] == &cv_output_options) {
            cv_withdraw_verdicts(cv_output_of(call).directory);
        }
    }
}

bool cv_output_hold(cv_output_choice *choice, cv_directory *hold, cv_error *error)
{
    hold->directory = choice->directory;
    if (!cv_directory_take(hold, error)) {
        return false;
    }
    if (hold->aside != NULL) {
        cv_notice("another covet is writing into %s, so these reports go to %s.", choice->directory,
                  hold->aside);
    }
    choice->directory = hold->directory;
    return true;
}
