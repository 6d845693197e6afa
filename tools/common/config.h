/* The configuration file. docs/configuration.md gives its format. */
#ifndef TOOLS_COMMON_CONFIG_H
#define TOOLS_COMMON_CONFIG_H

#include "harness/engine/settings.h"
#include "harness/target/reading/config_file.h"

/* Owns the text that the options' values, and the members below, point into. Start from {0}. */
typedef struct cv_config {
    cv_config_file file;
    cv_words program; /* ends in NULL, if it is not empty */

    cv_waiver *waivers;
    size_t waiver_count;
    cv_wire *wires;
    size_t wire_count;
} cv_config;

struct cv_call;

/* Reads the file at `call->config.file.path`, and sets the options that the command line has not.
 */
bool cv_config_apply(struct cv_call *call, cv_error *error);
void cv_config_free(cv_config *config);

#endif
