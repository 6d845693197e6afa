/* Reading a command's arguments. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "tools/common/call.h"

size_t cv_group_count(const cv_command *command)
{
    size_t count = 0;
    while (count < CV_MOST_GROUPS && command->groups[count] != NULL) {
        count++;
    }
    return count;
}

const cv_option *cv_find_option(const cv_command *command, cv_guess *guess, size_t *group)
{
    for (size_t i = 0; i < cv_group_count(command); i++) {
        for (size_t j = 0; j < command->groups[i]->count; j++) {
            const cv_option *option = &command->groups[i]->options[j];
            cv_guess_offer(guess, option->name);
            if (strcmp(option->name, guess->typed) == 0) {
                if (group != NULL) {
                    *group = i;
                }
                return option;
            }
        }
    }
    return NULL;
}

bool cv_was_given(const cv_call *call, const cv_option *option)
{
    for (size_t i = 0; i < call->given_count; i++) {
        if (call->given[i].option == option) {
            return true;
        }
    }
    return false;
}

/* The option and the member that takes its value, or NULL with `error` set. */
static const cv_option *find_option(cv_call *call, const char *name, void **member, cv_error *error)
{
    static const cv_option config = {"config", "FILE", cv_read_text, 0, ""};
    cv_guess guess = {.typed = name};
    size_t group = 0;
    const cv_option *option = cv_find_option(call->command, &guess, &group);
    if (option != NULL) {
        *member = (char *)call->values[group] + option->offset;
        return option;
    }
    cv_guess_offer(&guess, config.name);
    cv_guess_offer(&guess, "help");
    if (strcmp(name, config.name) == 0) {
        *member = &call->config.file.path;
        return &config;
    }
    cv_error_set(error, "covet %s has no option --%s.", call->command->name, name);
    if (guess.nearest != NULL) {
        cv_error_set(error, "%s Did you mean --%s?", error->text, guess.nearest);
    } else {
        cv_error_set(error, "%s See covet %s --help.", error->text, call->command->name);
    }
    return NULL;
}

/* Moves `*at` to the last argument that belongs to the option. */
static bool read_option(cv_call *call, char *const **at, cv_error *error)
{
    const char *word = **at + strspn(**at, "-");
    const size_t length = strcspn(word, "=");
    char *name = cv_format("%.*s", (int)length, word);
    void *member = NULL;
    const cv_option *option = find_option(call, name, &member, error);
    free(name);
    if (option == NULL) {
        return false;
    }
    const char *text = word[length] == '=' ? word + length + 1 : NULL;
    if (text == NULL && option->value != NULL) {
        text = (*at)[1];
        if (text == NULL || strncmp(text, "--", 2) == 0) {
            return cv_error_set(error, "--%s needs a value: --%s %s.", option->name, option->name,
                                option->value);
        }
        ++*at;
    }
    call->given[call->given_count++] = (cv_given){option, text};
    return option->read(member, text != NULL ? text : "yes", error) ||
           cv_error_set(error, "--%s: %s", option->name, error->text);
}

static bool add_operand(cv_call *call, const char *word, cv_error *error)
{
    const cv_command *command = call->command;
    if (call->operands.count == command->most_operands) {
        return cv_error_set(error, "covet %s does not expect \"%s\".%s Usage: covet %s %s",
                            command->name, word,
                            command->takes_program ? " A program goes after --." : "",
                            command->name, command->usage);
    }
    cv_words_add(&call->operands, word);
    return true;
}

static bool read_rest(cv_call *call, char *const *rest, cv_error *error)
{
    if (call->command->takes_program) {
        call->program = rest;
        return *rest != NULL || cv_error_set(error, "a program must follow --.");
    }
    for (; *rest != NULL; rest++) {
        if (!add_operand(call, *rest, error)) {
            return false;
        }
    }
    return true;
}

/* A negative number is an operand. */
static bool is_option(const char *word)
{
    return word[0] == '-' && word[1] != '\0' && strchr("0123456789.", word[1]) == NULL;
}

static bool read_arguments(cv_call *call, char *const *arguments, cv_error *error)
{
    size_t count = 0;
    while (arguments[count] != NULL) {
        count++;
    }
    call->given = cv_alloc(count + 1, sizeof *call->given);
    for (size_t i = 0; i < cv_group_count(call->command); i++) {
        call->values[i] = cv_alloc(1, call->command->groups[i]->size);
    }
    for (char *const *at = arguments; *at != NULL && !call->wants_help; at++) {
        if (strcmp(*at, "--") == 0) {
            return read_rest(call, at + 1, error);
        }
        call->wants_help = strcmp(*at, "--help") == 0 || strcmp(*at, "-h") == 0;
        if (!call->wants_help &&
            !(is_option(*at) ? read_option(call, &at, error) : add_operand(call, *at, error))) {
            return false;
        }
    }
    return true;
}

bool cv_call_read(cv_call *call, char *const *arguments, cv_error *error)
{
    return read_arguments(call, arguments, error) &&
           (call->wants_help || call->config.file.path == NULL || cv_config_apply(call, error));
}

void cv_call_free(cv_call *call)
{
    cv_config_free(&call->config);
    for (size_t i = 0; i < cv_group_count(call->command) && call->values[i] != NULL; i++) {
        const cv_option_group *group = call->command->groups[i];
        for (size_t j = 0; j < group->count; j++) {
            if (group->options[j].read == cv_read_list) {
                cv_words_free((void *)((char *)call->values[i] + group->options[j].offset));
            }
        }
        free(call->values[i]);
    }
    cv_words_free(&call->operands);
    free(call->given);
}

const void *cv_values_of(const cv_call *call, const cv_option_group *group)
{
    size_t i = 0;
    while (call->command->groups[i] != group) {
        i++;
        assert(i < CV_MOST_GROUPS);
    }
    return call->values[i];
}

static bool is_among(const char *name, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (strcmp(name, names[i]) == 0) {
            return true;
        }
    }
    return false;
}

char *cv_call_text(const cv_call *call, const char *const *left_out, size_t count)
{
    cv_text text = {0};
    cv_text_append_quoted(&text, call->self);
    cv_text_printf(&text, " %s", call->command->name);
    for (const cv_given *given = call->given; given < call->given + call->given_count; given++) {
        if (is_among(given->option->name, left_out, count)) {
            continue;
        }
        cv_text_printf(&text, " --%s", given->option->name);
        if (given->text != NULL) {
            cv_text_printf(&text, given->option->value != NULL ? " " : "=");
            cv_text_append_quoted(&text, given->text);
        }
    }
    return cv_text_take(&text);
}

char *cv_program_text(const cv_call *call)
{
    cv_text text = {0};
    for (char *const *word = call->program; word != NULL && *word != NULL; word++) {
        cv_text_printf(&text, word == call->program ? " -- " : " ");
        cv_text_append_quoted(&text, *word);
    }
    return cv_text_take(&text);
}
