/*
 * A node in a shared object, on the simulated bus. It runs in a child process, anew after each
 * power cycle. The bus's `receive` gives CV_BUS_LOST once when it crashes, exits or hangs.
 */
#ifndef HARNESS_BUS_PLUGIN_H
#define HARNESS_BUS_PLUGIN_H

#include "harness/bus/mount.h"

typedef struct cv_plugin cv_plugin;

/* The strings must outlive the plug-in. */
typedef struct cv_plugin_options {
    const char *path;
    uint8_t node_id;
    const char *log_path; /* receives its output; NULL: our standard error does */
    uint32_t hang_ms;     /* the wall time that one call may take; 0: the default */
} cv_plugin_options;

/* Loads it and powers it on. After NULL, the bus is good only for cv_sim_destroy(). */
cv_plugin *cv_plugin_start(cv_sim *sim, const cv_plugin_options *options, cv_error *error);
void cv_plugin_stop(cv_plugin *plugin);

/* Also brings back one that was lost. */
bool cv_plugin_power_cycle(cv_plugin *plugin, cv_error *error);

/* For its inputs, outputs and description. */
cv_mount *cv_plugin_mount(cv_plugin *plugin);
bool cv_plugin_has_inputs(const cv_plugin *plugin);

/* False, with the reason, while it is lost. */
bool cv_plugin_is_running(const cv_plugin *plugin, cv_error *error);

/* The last lines of the log, without control characters. The caller frees them. */
char *cv_plugin_last_output(const cv_plugin *plugin);

#endif
