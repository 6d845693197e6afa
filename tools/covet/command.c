#include "tools/covet/command.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness/base/file.h"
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

static cv_text for_terminal(const char *bytes, size_t size)
{
    cv_text copy = {0};
    cv_text shown = {0};
    cv_text_append(&copy, bytes, size);
    for (char *rest = copy.data; rest != NULL;) {
        cv_append_printable(&shown, strsep(&rest, "\r"), "\n");
    }
    cv_text_free(&copy);
    return shown;
}

bool cv_print(const char *bytes, size_t size, cv_error *error)
{
    cv_text shown = {0};
    if (isatty(STDOUT_FILENO) != 0) {
        shown = for_terminal(bytes, size);
        bytes = shown.data;
        size = shown.length;
    }
    const int failure = cv_write_all(STDOUT_FILENO, bytes, size);
    cv_text_free(&shown);
    return failure == 0 || failure == EPIPE ||
           cv_error_set(error, "cannot write the output: %s", strerror(failure));
}
