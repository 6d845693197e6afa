/* The configuration file. docs/configuration.md gives its format. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "harness/base/memory.h"
#include "harness/engine/explore/explore.h"
#include "harness/engine/selection.h"
#include "harness/master/network/master.h"
#include "suites/suites.h"
#include "tools/common/call.h"

static bool set_program(cv_call *call, const cv_ini_key *key, cv_error *error)
{
    cv_config *config = &call->config;
    if (call->program != NULL || !call->command->takes_program) {
        return true;
    }
    const bool read = cv_config_program(&config->file, key->value, &config->program, error);
    call->program = config->program.items;
    return read;
}

/* `owner` is the command whose section this is, or NULL in [covet]. */
static bool is_known(const cv_call *call, const cv_command *owner, const char *name,
                     cv_error *error)
{
    cv_guess guess = {.typed = name};
    cv_guess_offer(&guess, "program");
    for (size_t i = 0; call->command_at(i) != NULL; i++) {
        if ((owner == NULL || owner == call->command_at(i)) &&
            cv_find_option(call->command_at(i), &guess, NULL) != NULL) {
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
    const char *name = cv_config_name(&config->file, key->name);
    if (!is_known(call, owner, name, error)) {
        return false;
    }
    if (owner != NULL && strcmp(owner->name, call->command->name) != 0) {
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
           cv_config_set(&config->file, option, key, call->values[group], error);
}

static bool add_waiver(cv_config *config, const cv_ini_key *key, cv_error *error)
{
    const char *pattern = cv_config_name(&config->file, key->name);
    cv_selection all = cv_all_checks();
    const cv_words patterns = {(char **)&pattern, 1, 1};
    const bool known = cv_names_network_case(pattern) ||
                       cv_check_matches(&(cv_check){.id = pattern}, CV_SCENARIO_SUITE) ||
                       cv_check_matches(&(cv_check){.id = pattern}, CV_EXPLORE_SUITE) ||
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
           cv_parse_address(cv_config_value(&config->file, key->value), &wire->input, error);
}

static bool find_owner(const cv_call *call, const char *name, const cv_command **owner,
                       cv_error *error)
{
    static const char *const general[] = {"covet", "waivers", "wiring"};
    cv_guess guess = {.typed = name};
    for (size_t i = 0; i < CV_COUNT(general); i++) {
        cv_guess_offer(&guess, general[i]);
    }
    for (size_t i = 0; call->command_at(i) != NULL; i++) {
        cv_guess_offer(&guess, call->command_at(i)->name);
        *owner = strcasecmp(name, call->command_at(i)->name) == 0 ? call->command_at(i) : *owner;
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
    bool applied = find_owner(call, section->name, &owner, error);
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

/* [covet] goes first, wherever it stands, so that a command's own section has the last word. */
bool cv_config_apply(cv_call *call, cv_error *error)
{
    const cv_ini *ini = &call->config.file.ini;
    if (!cv_config_load(&call->config.file, error)) {
        return false;
    }
    call->config.waivers = cv_alloc(ini->key_count + 1, sizeof(cv_waiver));
    call->config.wires = cv_alloc(ini->key_count + 1, sizeof(cv_wire));
    for (unsigned pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < ini->section_count; i++) {
            uint32_t line = 0;
            const bool is_general = strcasecmp(ini->sections[i].name, "covet") == 0;
            if (is_general == (pass == 0) &&
                !apply_section(call, &ini->sections[i], &line, error)) {
                return cv_error_set(error, "%s:%u: %s", call->config.file.path, line, error->text);
            }
        }
    }
    return true;
}

bool cv_config_has(const cv_config *config, const char *section, const char *key)
{
    const cv_ini *ini = &config->file.ini;
    for (size_t i = 0; i < ini->section_count; i++) {
        for (size_t k = 0; k < ini->sections[i].key_count; k++) {
            if (strcasecmp(ini->sections[i].name, section) == 0 &&
                strcasecmp(ini->sections[i].keys[k].name, key) == 0) {
                return true;
            }
        }
    }
    return false;
}

bool cv_config_offers(const cv_call *call, const char *option)
{
    return cv_find_option(call->command, &(cv_guess){.typed = option}, NULL) != NULL &&
           (cv_config_has(&call->config, "covet", option) ||
            cv_config_has(&call->config, call->command->name, option));
}

bool cv_config_decides(const cv_call *call, const char *option)
{
    return cv_config_offers(call, option) &&
           !cv_was_given(call, cv_find_option(call->command, &(cv_guess){.typed = option}, NULL));
}

void cv_config_free(cv_config *config)
{
    cv_config_file_free(&config->file);
    cv_words_free(&config->program);
    free(config->waivers);
    free(config->wires);
}
