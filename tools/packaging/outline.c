#include "tools/covet/command.h"
#include "tools/packaging/pages.h"

void cv_write_outline(FILE *stream)
{
    fputs("#include \"tools/common/call.h\"\nstatic const cv_command commands[] = {\n", stream);
    for (size_t i = 0; cv_command_at(i) != NULL; i++) {
        const cv_command *command = cv_command_at(i);
        fprintf(stream, "{.name = \"%s\", .groups = {\n", command->name);
        for (size_t j = 0; j < cv_group_count(command); j++) {
            const cv_option_group *group = command->groups[j];
            fprintf(stream,
                    "&(const cv_option_group){.count = %zu, .options = (const cv_option[]){\n",
                    group->count);
            for (size_t k = 0; k < group->count; k++) {
                fprintf(stream, "{.name = \"%s\"},\n", group->options[k].name);
            }
            fputs("}},\n", stream);
        }
        fputs("NULL}},\n", stream);
    }
    fputs("};\nconst cv_command *cv_command_outline_at(size_t position);\n"
          "const cv_command *cv_command_outline_at(size_t position)\n"
          "{ return position < CV_COUNT(commands) ? &commands[position] : NULL; }\n",
          stream);
}
