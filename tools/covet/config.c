#include "tools/covet/config.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "harness/base/encoding.h"
#include "harness/base/file.h"
#include "harness/base/memory.h"
#include "harness/engine/selection.h"
#include "harness/master/network/master.h"
#include "suites/suites.h"
#include "tools/covet/command.h"

enum {
    SIZE_LIMIT = 1 << 20
};

static const char *keep(cv_config *config, char *string)
{
    cv_words_add(&config->strings, string);
    free(string);
    return config->strings.items[config->strings.count - 1];
}

const char *cv_config_value(cv_config *config, const char *value)
{
    size_t length = 0;
    for (char quote = '\0'; value[length] != '\0'; length++) {
        const char next = value[length];
        if (quote == '\0' && strchr(";#", next) != NULL &&
            (length == 0 || isblank((unsigned char)value[length - 1]))) {
            break;
        }
        if (next == quote) {
            quote = '\0';
        } else if (quote == '\0' && strchr("\"'", next) != NULL) {
            quote = next;
        }
    }
    while (length > 0 && isblank((unsigned char)value[length - 1])) {
        length--;
    }
    const bool quoted = length >= 2 && strchr("\"'", value[0]) != NULL &&
                        strchr(value + 1, value[0]) == value + length - 1;
    return keep(config, cv_format("%.*s", (int)(quoted ? length - 2 : length), value + quoted));
}

/* A relative path starts at the file's directory. */
static const char *path_from(cv_config *config, const char *path)
{
    const char *slash = strrchr(config->path, '/');
    if (slash == NULL || path[0] == '/' || path[0] == '\0') {
        return path;
    }
    return keep(config, cv_format("%.*s/%s", (int)(slash - config->path), config->path, path));
}

const char *cv_config_name(cv_config *config, const char *name)
{
    char *normal = cv_copy_string(name);
    for (char *at = normal; *at != '\0'; at++) {
        *at = (char)(*at == '_' || *at == ' ' ? '-' : tolower((unsigned char)*at));
    }
    return keep(config, normal);
}

bool cv_config_program(cv_config *config, const char *line, cv_words *program, cv_error *error)
{
    cv_words words = {0};
    const bool read = cv_words_split_quoted(&words, line) && words.count > 0;
    for (size_t i = 0; read && i < words.count; i++) {
        const bool is_path = i == 0 && strchr(words.items[0], '/') != NULL;
        cv_words_add(program, is_path ? path_from(config, words.items[0]) : words.items[i]);
    }
    cv_words_free(&words);
    if (!read) {
        return cv_error_set(error, "the program is empty, or a quote in it is not closed");
    }
    program->items =
        cv_grow(program->items, &program->capacity, program->count + 1, sizeof(char *));
    program->items[program->count] = NULL;
    return true;
}

static bool set_program(cv_call *call, const cv_ini_key *key, cv_error *error)
{
    cv_config *config = &call->config;
    if (call->program != NULL || !call->command->takes_program) {
        return true;
    }
    const bool read = cv_config_program(config, key->value, &config->program, error);
    call->program = config->program.items;
    return read;
}

bool cv_config_set(cv_config *config, const cv_option *option, const cv_ini_key *key, void *values,
                   cv_error *error)
{
    if (key->repeats_line != 0 && option->read != cv_read_list) {
        return cv_error_set(error, "line %u sets %s already", key->repeats_line, option->name);
    }
    const char *text = cv_config_value(config, key->value);
    if (option->value != NULL &&
        (strcmp(option->value, "FILE") == 0 || strcmp(option->value, "DIR") == 0)) {
        text = path_from(config, text);
    }
    return option->read((char *)values + option->offset, text, error) ||
           cv_error_set(error, "%s: %s", option->name, error->text);
}

/* `owner` is the command whose section this is, or NULL in [covet]. */
static bool is_known(const cv_command *owner, const char *name, cv_error *error)
{
    cv_guess guess = {.typed = name};
    cv_guess_offer(&guess, "program");
    for (size_t i = 0; cv_command_at(i) != NULL; i++) {
        if ((owner == NULL || owner == cv_command_at(i)) &&
            cv_find_option(cv_command_at(i), &guess, NULL) != NULL) {
            return true;
        }
    }
    cv_error_set(error, "there is no key \"%s\".", name);
    return strcmp(name, "program") == 0 ||
           cv_guess_advise(&guess, "The keys are the options of covet's commands.", error);
}

static bool set_option(cv_call *call, const cv_command *owner, const cv_ini_key *key,
                       cv_error *error)
{
    cv_config *config = &call->config;
    const char *name = cv_config_name(config, key->name);
    if (!is_known(owner, name, error)) {
        return false;
    }
    if (owner != NULL && owner != call->command) {
        return true;
    }
    if (strcmp(name, "program") == 0) {
        return key->repeats_line == 0
                   ? set_program(call, key, error)
                   : cv_error_set(error, "line %u names the program already", key->repeats_line);
    }
    size_t group = 0;
    const cv_option *option = cv_find_option(call->command, &(cv_guess){.typed = name}, &group);
    return option == NULL || cv_was_given(call, option) ||
           cv_config_set(config, option, key, call->values[group], error);
}

static bool add_waiver(cv_config *config, const cv_ini_key *key, cv_error *error)
{
    const char *pattern = cv_config_name(config, key->name);
    cv_selection all = cv_all_checks();
    const cv_words patterns = {(char **)&pattern, 1, 1};
    const bool known = cv_names_network_case(pattern) ||
                       cv_selection_filter(&all, &patterns, &(cv_words){0}, error);
    free(all.checks);
    config->waivers[config->waiver_count++] = (cv_waiver){pattern, key->value};
    return known && (key->value[0] != '\0' ||
                     cv_error_set(error, "the waiver for %s needs a reason", pattern));
}

static bool add_wire(cv_config *config, const cv_ini_key *key, cv_error *error)
{
    cv_wire *wire = &config->wires[config->wire_count++];
    return cv_parse_address(key->name, &wire->output, error) &&
           cv_parse_address(cv_config_value(config, key->value), &wire->input, error);
}

static bool find_owner(const char *name, const cv_command **owner, cv_error *error)
{
    static const char *const general[] = {"covet", "waivers", "wiring"};
    cv_guess guess = {.typed = name};
    for (size_t i = 0; i < CV_COUNT(general); i++) {
        cv_guess_offer(&guess, general[i]);
    }
    for (size_t i = 0; cv_command_at(i) != NULL; i++) {
        cv_guess_offer(&guess, cv_command_at(i)->name);
        *owner = strcasecmp(name, cv_command_at(i)->name) == 0 ? cv_command_at(i) : *owner;
    }
    cv_error_set(error, "there is no section [%s].", name);
    return (guess.nearest != NULL && guess.distance == 0) ||
           cv_guess_advise(&guess, "Use [covet], [waivers], [wiring] or a command's name.", error);
}

static bool apply_section(cv_call *call, const cv_ini_section *section, uint32_t *line,
                          cv_error *error)
{
    const cv_command *owner = NULL;
    *line = section->line;
    bool applied = find_owner(section->name, &owner, error);
    for (size_t i = 0; applied && i < section->key_count; i++) {
        const cv_ini_key *key = &section->keys[i];
        *line = key->line;
        if (strcasecmp(section->name, "waivers") == 0) {
            applied = add_waiver(&call->config, key, error);
        } else if (strcasecmp(section->name, "wiring") == 0) {
            applied = add_wire(&call->config, key, error);
        } else {
            applied = set_option(call, owner, key, error);
        }
    }
    return applied;
}

bool cv_config_load(cv_config *config, cv_error *error)
{
    cv_text bytes = {0};
    if (!cv_file_read(config->path, SIZE_LIMIT, &bytes, error)) {
        return false;
    }
    config->text = cv_decode_text(cv_text_string(&bytes), bytes.length);
    cv_text_free(&bytes);
    if (config->text == NULL) {
        return cv_error_set(error, "%s is no text file.", config->path);
    }
    config->ini = cv_ini_parse(config->text);
    config->waivers = cv_alloc(config->ini.key_count + 1, sizeof(cv_waiver));
    config->wires = cv_alloc(config->ini.key_count + 1, sizeof(cv_wire));
    return config->ini.flaw_count == 0 ||
           cv_error_set(error, "%s:%u: %s", config->path, config->ini.flaws[0].line,
                        config->ini.flaws[0].problem);
}

/* [covet] goes first, wherever it stands, so that a command's own section has the last word. */
bool cv_config_apply(cv_call *call, cv_error *error)
{
    const cv_ini *ini = &call->config.ini;
    if (!cv_config_load(&call->config, error)) {
        return false;
    }
    for (unsigned pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < ini->section_count; i++) {
            uint32_t line = 0;
            const bool is_general = strcasecmp(ini->sections[i].name, "covet") == 0;
            if (is_general == (pass == 0) &&
                !apply_section(call, &ini->sections[i], &line, error)) {
                return cv_error_set(error, "%s:%u: %s", call->config.path, line, error->text);
            }
        }
    }
    return true;
}

void cv_config_free(cv_config *config)
{
    cv_ini_free(&config->ini);
    cv_words_free(&config->strings);
    cv_words_free(&config->program);
    free(config->waivers);
    free(config->wires);
    free(config->text);
}
