#include "tools/covet/command.h"

#include <stdio.h>
#include <stdlib.h>

#include "reports/formats/printable.h"

#define ITEM(name) extern const cv_command cv_command_##name;
#include "commands.inc"
#undef ITEM

static const cv_command *const commands[] = {
#define ITEM(name) &cv_command_##name,
#include "commands.inc"
#undef ITEM
};

const cv_command *cv_command_at(size_t position)
{
    return position < CV_COUNT(commands) ? commands[position] : NULL;
}

int cv_unable(const cv_error *error)
{
    char *text = cv_printable(error->text, "\n  ");
    fflush(stdout);
    fprintf(stderr, "covet: %s\n", text);
    free(text);
    return CV_EXIT_UNABLE;
}
