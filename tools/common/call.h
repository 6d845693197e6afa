/*
 * Reads a command's words, and the configuration file that they name, into the structures of its
 * option groups. Fill `command`, `self` and `command_at`, then call cv_call_read(). The call owns
 * the values, but their strings point into the arguments, which must outlive it.
 */
#ifndef TOOLS_COMMON_CALL_H
#define TOOLS_COMMON_CALL_H

#include "harness/engine/settings.h"
#include "harness/target/reading/config_file.h"

enum {
    CV_MOST_GROUPS = 6
};

/* The configuration file. It owns the text that the options' values, and the members below, point
 * into. Start from {0}. */
typedef struct cv_config {
    cv_config_file file;
    cv_words program; /* ends in NULL, if it is not empty */

    cv_waiver *waivers;
    size_t waiver_count;
    cv_wire *wires;
    size_t wire_count;
} cv_config;

typedef struct cv_call cv_call;

typedef struct cv_command {
    const char *name;
    const char *usage; /* what follows the name */
    const char *summary;
    const char *about;    /* what a new user needs to know first, in lines of up to 80 columns */
    const char *examples; /* one command a line */
    const cv_option_group *groups[CV_MOST_GROUPS];
    size_t most_operands;
    bool takes_program; /* what follows -- is a program, not more operands */
    int (*run)(const cv_call *call);
} cv_command;

/* An option as it stood on the command line. */
typedef struct cv_given {
    const cv_option *option;
    const char *text; /* NULL for a bare flag */
} cv_given;

/* A command with its arguments read. */
struct cv_call {
    const cv_command *command;
    const char *self; /* how covet was called */

    /* All commands, and NULL beyond the last: a configuration file may have keys for any of them.
     */
    const cv_command *(*command_at)(size_t position);

    void *values[CV_MOST_GROUPS];
    cv_words operands;
    char *const *program; /* NULL if there is none */
    bool wants_help;
    cv_config config;
    cv_given *given;
    size_t given_count;
};

/* `arguments` follow the command's name and end in NULL. Free the call also if this fails. */
bool cv_call_read(cv_call *call, char *const *arguments, cv_error *error);
void cv_call_free(cv_call *call);

size_t cv_group_count(const cv_command *command);

/* The command's option that is named `guess->typed`, or NULL. `group` may be NULL. */
const cv_option *cv_find_option(const cv_command *command, cv_guess *guess, size_t *group);

/* Whether the option stood on the command line. */
bool cv_was_given(const cv_call *call, const cv_option *option);

/* Whether that section of the configuration file has the key. */
bool cv_config_has(const cv_config *config, const char *section, const char *key);

/* Whether the file gives the command that option; and whether the command line lets it stand. */
bool cv_config_offers(const cv_call *call, const char *option);
bool cv_config_decides(const cv_call *call, const char *option);

/* The structure that one of the command's groups has filled. */
const void *cv_values_of(const cv_call *call, const cv_option_group *group);

/* The call in a shell's words, up to the program and without the options named; and the rest. */
char *cv_call_text(const cv_call *call, const char *const *left_out, size_t count);
char *cv_program_text(const cv_call *call);

/* Reads the file at `call->config.file.path`, and sets the options that the command line has not.
 */
bool cv_config_apply(cv_call *call, cv_error *error);
void cv_config_free(cv_config *config);

#endif
