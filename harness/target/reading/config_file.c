#include "harness/target/reading/config_file.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/encoding.h"
#include "harness/base/file.h"
#include "harness/base/memory.h"

enum {
    SIZE_LIMIT = 1 << 20
};

static const char *keep(cv_config_file *file, char *string)
{
    cv_words_adopt(&file->strings, string);
    return string;
}

const char *cv_config_value(cv_config_file *file, const char *value)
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
    return keep(file, cv_format("%.*s", (int)(quoted ? length - 2 : length), value + quoted));
}

/* A relative path starts at the file's directory. */
static const char *path_from(cv_config_file *file, const char *path)
{
    const char *slash = strrchr(file->path, '/');
    if (slash == NULL || path[0] == '/' || path[0] == '\0') {
        return path;
    }
    return keep(file, cv_format("%.*s/%s", (int)(slash - file->path), file->path, path));
}

const char *cv_config_name(cv_config_file *file, const char *name)
{
    char *normal = cv_copy_string(name);
    for (char *at = normal; *at != '\0'; at++) {
        *at = (char)(*at == '_' || *at == ' ' ? '-' : tolower((unsigned char)*at));
    }
    return keep(file, normal);
}

bool cv_config_program(cv_config_file *file, const char *line, cv_words *program, cv_error *error)
{
    cv_words words = {0};
    const bool read = cv_words_split_quoted(&words, line) && words.count > 0;
    for (size_t i = 0; read && i < words.count; i++) {
        const bool is_path = i == 0 && strchr(words.items[0], '/') != NULL;
        cv_words_add(program, is_path ? path_from(file, words.items[0]) : words.items[i]);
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

bool cv_config_set(cv_config_file *file, const cv_option *option, const cv_ini_key *key,
                   void *values, cv_error *error)
{
    if (key->repeats_line != 0 && option->read != cv_read_list) {
        return cv_error_set(error, "line %u sets %s already", key->repeats_line, option->name);
    }
    const char *text = cv_config_value(file, key->value);
    if (option->value != NULL &&
        (strcmp(option->value, "FILE") == 0 || strcmp(option->value, "DIR") == 0)) {
        text = path_from(file, text);
    }
    return option->read((char *)values + option->offset, text, error) ||
           cv_error_set(error, "%s: %s", option->name, error->text);
}

bool cv_config_load(cv_config_file *file, cv_error *error)
{
    cv_text bytes = {0};
    if (!cv_file_read(file->path, SIZE_LIMIT, &bytes, error)) {
        return false;
    }
    file->text = cv_decode_text(cv_text_string(&bytes), bytes.length);
    cv_text_free(&bytes);
    if (file->text == NULL) {
        return cv_error_set(error, "%s is no text file.", file->path);
    }
    file->ini = cv_ini_parse(file->text);
    return file->ini.flaw_count == 0 ||
           cv_error_set(error, "%s:%u: %s", file->path, file->ini.flaws[0].line,
                        file->ini.flaws[0].problem);
}

void cv_config_file_free(cv_config_file *file)
{
    cv_ini_free(&file->ini);
    cv_words_free(&file->strings);
    free(file->text);
}
