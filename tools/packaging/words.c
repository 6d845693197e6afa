/* The words that bash can complete. */
#include <stdlib.h>
#include <string.h>

#include "suites/defects/defect.h"
#include "suites/measurements/study.h"
#include "suites/suites.h"
#include "tools/covet/help.h"
#include "tools/packaging/pages.h"

static void print_commands(FILE *stream)
{
    for (size_t i = 0; cv_command_at(i) != NULL; i++) {
        fprintf(stream, " %s", cv_command_at(i)->name);
    }
}

static void print_defects(FILE *stream)
{
    for (size_t i = 0; cv_defect_at(i) != NULL; i++) {
        fprintf(stream, " %s", cv_defect_at(i)->name);
    }
}

/* Each suite stands before its first check. */
static void print_checks(FILE *stream)
{
    const cv_selection plan = cv_all_checks();
    for (size_t i = 0; i < plan.count; i++) {
        const char *id = plan.checks[i]->id;
        const size_t length = strcspn(id, ".");
        if (i == 0 || strncmp(id, plan.checks[i - 1]->id, length + 1) != 0) {
            fprintf(stream, " %.*s", (int)length, id);
        }
        fprintf(stream, " %s", id);
    }
    free(plan.checks);
}

static void print_measurements(FILE *stream)
{
    cv_study *study = cv_study_create(&(cv_method){0});
    for (size_t i = 0; i < CV_SUBJECT_COUNT; i++) {
        fprintf(stream, " %s", study->subjects[i].name);
    }
    cv_study_destroy(study);
}

/* Each as --name, or as --name=VALUE with the value's name in the help. */
static void print_options(FILE *stream, const cv_command *command)
{
    for (size_t i = 0; cv_help_group_at(command, i) != NULL; i++) {
        const cv_option_group *group = cv_help_group_at(command, i);
        for (size_t j = 0; j < group->count; j++) {
            const cv_option *option = &group->options[j];
            fprintf(stream, " --%s%s%s", option->name, option->value != NULL ? "=" : "",
                    option->value != NULL ? option->value : "");
        }
    }
}

void cv_write_words(FILE *stream)
{
    static const struct {
        const char *name;
        void (*print)(FILE *stream);
    } lists[] = {{"commands", print_commands},
                 {"models", cv_print_models},
                 {"defects", print_defects},
                 {"checks", print_checks},
                 {"measurements", print_measurements}};
    fputs("# shellcheck shell=bash\n_covet_words() {\n    case $1 in\n", stream);
    for (size_t i = 0; i < CV_COUNT(lists); i++) {
        fprintf(stream, "    %s) echo '", lists[i].name);
        lists[i].print(stream);
        fputs("' ;;\n", stream);
    }
    for (size_t i = 0; cv_command_at(i) != NULL; i++) {
        fprintf(stream, "    options-of-%s) echo '", cv_command_at(i)->name);
        print_options(stream, cv_command_at(i));
        fputs(" ' ;;\n", stream);
        fprintf(stream, "    usage-of-%s) echo '%s' ;;\n", cv_command_at(i)->name,
                cv_command_at(i)->usage);
    }
    fputs("    esac\n}\n\n", stream);
}
