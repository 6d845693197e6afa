#include "tools/covet/help.h"

#include <string.h>

#include "coupler/models/model.h"

enum {
    HELP_COLUMN = 28
};

static const cv_option common[] = {
    {"config", "FILE", NULL, 0, "Read options from an INI file; the command line wins"},
    {"help", NULL, NULL, 0, "Show the options of the command, with examples"},
};

const cv_option_group cv_common_options = {"Every command", common, CV_COUNT(common), 0};

const cv_option_group *cv_help_group_at(const cv_command *command, size_t position)
{
    const size_t count = cv_group_count(command);
    if (position < count) {
        return command->groups[position];
    }
    return position == count ? &cv_common_options : NULL;
}

/* Each of the lines between `before` and `after`. */
static void print_lines(FILE *stream, const char *before, const char *lines, const char *after)
{
    while (*lines != '\0') {
        const size_t length = strcspn(lines, "\n");
        fprintf(stream, "%s%.*s%s", before, (int)length, lines, after);
        lines += length + (lines[length] == '\n');
    }
}

void cv_print_models(FILE *stream)
{
    for (size_t i = 0; cpl_model_at(i) != NULL; i++) {
        fprintf(stream, " %s", cpl_model_at(i)->name);
    }
}

void cv_print_overview(FILE *stream)
{
    fprintf(stream, CV_PURPOSE "\n\nUsage: covet COMMAND [OPTIONS]\n"
                               "       covet COMMAND --help\n"
                               "       covet --version\n\nCommands:\n");
    for (size_t i = 0; cv_command_at(i) != NULL; i++) {
        fprintf(stream, "  %-10s %s\n", cv_command_at(i)->name, cv_command_at(i)->summary);
    }
    fprintf(stream, "\nExamples:\n");
    print_lines(stream, "  ", CV_FIRST_EXAMPLES, "\n");
    fprintf(stream, "\n\"covet run\" alone tests a built-in coupler; its --help lists all models.\n"
                    "Exit status: " CV_EXIT_HELP "\n");
}

static void print_group(FILE *stream, const cv_option_group *group)
{
    fprintf(stream, "\n%s:\n", group->title);
    for (size_t i = 0; i < group->count; i++) {
        const cv_option *option = &group->options[i];
        const int width =
            fprintf(stream, "  --%s %s", option->name, option->value != NULL ? option->value : "");
        fprintf(stream, "%*s%s\n", width < HELP_COLUMN ? HELP_COLUMN - width : 1, "", option->help);
    }
}

void cv_print_help(FILE *stream, const cv_command *command)
{
    fprintf(stream, "%s.\n\nUsage: covet %s %s\n\n%s\n", command->summary, command->name,
            command->usage, command->about);
    for (size_t i = 0; cv_help_group_at(command, i) != NULL; i++) {
        print_group(stream, cv_help_group_at(command, i));
    }
    if (cv_find_option(command, &(cv_guess){.typed = "sim"}, NULL) != NULL) {
        fprintf(stream, "\nModels:");
        cv_print_models(stream);
        fprintf(stream, "\n");
    }
    fprintf(stream, "\nExamples:\n");
    print_lines(stream, "  ", command->examples, "\n");
}
