/* A firmware plug-in as a target. */
#include "harness/bus/plugin.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/device/description.h"
#include "harness/target/target.h"

static bool power_cycle(void *context, cv_error *error)
{
    return cv_plugin_power_cycle(context, error);
}

static bool set_input(void *context, cv_address address, uint64_t value)
{
    return cv_mount_set_input(cv_plugin_mount(context), address, value);
}

static bool get_output(void *context, cv_address address, uint64_t *value)
{
    return cv_mount_get_output(cv_plugin_mount(context), address, value);
}

static void explain_silence(void *context, cv_error *error)
{
    char *output = cv_plugin_last_output(context);
    if (output[0] != '\0') {
        cv_error_set(error, "%s. The plug-in's last output:\n%s", error->text, output);
    }
    free(output);
}

static bool has_ended(void *context)
{
    cv_error why;
    return !cv_plugin_is_running(context, &why);
}

static void stop(void *context)
{
    cv_plugin_stop(context);
}

static bool ask_for_eds(cv_plugin *plugin, uint8_t node_id, cv_open_target *opened, cv_error *error)
{
    static const char source[] = "the plug-in's own EDS";
    char *eds = cv_mount_describe(cv_plugin_mount(plugin));
    bool usable = cv_plugin_is_running(plugin, error);
    if (usable && eds[0] != '\0') {
        opened->description = cv_copy_string(source);
        opened->dictionary = cv_description_parse(source, eds, strlen(eds), node_id, error);
        usable = opened->dictionary != NULL;
    }
    free(eds);
    return usable;
}

bool cv_open_plugin(const cv_target_spec *spec, cv_open_target *opened, cv_error *error)
{
    const cv_plugin_options options = {
        .path = spec->plugin,
        .node_id = spec->node_id != 0 ? spec->node_id : 1,
        .log_path = opened->log_path,
    };
    opened->name = cv_format("plug-in %s", spec->plugin);
    cv_target_take_sim(spec, opened);
    cv_plugin *plugin = cv_plugin_start(opened->sim, &options, error);
    if (plugin == NULL) {
        return false;
    }
    opened->close = stop;
    opened->target.mount = cv_plugin_mount(plugin);
    opened->port = cv_mount_port(opened->target.mount);
    opened->has_ended = has_ended;
    opened->target.context = plugin;
    opened->target.bus = cv_sim_bus(opened->sim);
    opened->target.power_cycle = power_cycle;
    opened->target.set_input = cv_plugin_has_inputs(plugin) ? set_input : NULL;
    opened->target.get_output = get_output;
    opened->target.explain_silence = explain_silence;
    return opened->dictionary != NULL || ask_for_eds(plugin, options.node_id, opened, error);
}
