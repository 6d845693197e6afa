/*
 * An INI file whose keys are options: the configuration file and the network file. The file owns
 * every string that these functions return or store in an option's member.
 */
#ifndef HARNESS_TARGET_READING_CONFIG_FILE_H
#define HARNESS_TARGET_READING_CONFIG_FILE_H

#include "harness/base/ini.h"
#include "harness/target/reading/options.h"

/* Start from {.path = path}. */
typedef struct cv_config_file {
    const char *path;
    char *text;
    cv_ini ini;
    cv_words strings;
} cv_config_file;

/* Reads `path` into `ini`, in any encoding. */
bool cv_config_load(cv_config_file *file, cv_error *error);
void cv_config_file_free(cv_config_file *file);

/* Keys are written as people write them: Boot_Timeout and boot-timeout are one key. */
const char *cv_config_name(cv_config_file *file, const char *name);

/* A value without a comment behind it, and without the quotes around it. */
const char *cv_config_value(cv_config_file *file, const char *value);

/* Splits a command line into an empty `program`, whose items then end in NULL. */
bool cv_config_program(cv_config_file *file, const char *line, cv_words *program, cv_error *error);

/* Reads the key's value into the option's member of `values`. */
bool cv_config_set(cv_config_file *file, const cv_option *option, const cv_ini_key *key,
                   void *values, cv_error *error);

#endif
