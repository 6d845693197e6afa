#include "tools/covet/help.h"

#include <string.h>

enum {
    HELP_COLUMN = 26
};

void cv_print_overview(FILE *stream)
{
    fprintf(stream, "covet tests CANopen nodes.\n\nUsage: covet COMMAND [OPTIONS]\n\nCommands:\n");
    for (size_t i = 0; cv_command_at(i) != NULL; i++) {
        fprintf(stream, "  %-10s %s\n", cv_command_at(i)->name, cv_command_at(i)->summary);
    }
    fprintf(stream, "\n\"covet run\" alone tests the built-in coupler. \"covet COMMAND --help\" "
                    "says more.\nExit status: 0 nothing failed; 1 something failed; 2 covet could "
                    "not do the job.\n");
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
    fprintf(stream, "%s.\n\nUsage: covet %s %s\n", command->summary, command->name, command->usage);
    for (size_t i = 0; i < CV_MOST_GROUPS && command->groups[i] != NULL; i++) {
        print_group(stream, command->groups[i]);
    }
    fprintf(stream, "\nAny option can also stand in an INI file: --config FILE.\n\nExamples:\n");
    for (const char *line = command->examples; *line != '\0';) {
        const size_t length = strcspn(line, "\n");
        fprintf(stream, "  %.*s\n", (int)length, line);
        line += length + (line[length] == '\n');
    }
}
