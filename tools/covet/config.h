/* The configuration file. docs/configuration.md gives its format. */
#ifndef TOOLS_COVET_CONFIG_H
#define TOOLS_COVET_CONFIG_H

#include "harness/base/ini.h"
#include "harness/base/words.h"
#include "harness/engine/settings.h"

/* Owns the text that the options' values, and the members below, point into. Start from {0}. */
typedef struct cv_config {
    const char *path;
    char *text;
    cv_ini ini;
    cv_words strings;
    cv_words program; /* ends in NULL, if it is not empty */

    cv_waiver *waivers;
    size_t waiver_count;
    cv_wire *wires;
    size_t wire_count;
} cv_config;

struct cv_call;

/* Reads the file at `call->config.path`, and sets the options that the command line has not. */
bool cv_config_apply(struct cv_call *call, cv_error *error);
void cv_config_free(cv_config *config);

#endif
