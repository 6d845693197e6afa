/* A cv_node whose members call those of the plug-in in its process. */

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "harness/base/memory.h"
#include "harness/bus/cpus.h"
#include "harness/bus/hosted/loss.h"
#include "harness/bus/plugin/remote.h"

struct cv_plugin {
    cv_remote remote;
    cv_cpus cpus;
    cv_sim *sim;
    cv_mount *mount;
    cv_port *alarm; /* a mounted node cannot fail, so a station of its own reports the loss */
};

/* The reply is all zero if the plug-in is lost, or has no such member. */
static cv_plugin_message forward(cv_plugin *plugin, cv_plugin_message call)
{
    cv_plugin_message reply;
    if (plugin->remote.child.pid != 0 && cv_remote_has(&plugin->remote, call.call)) {
        if (cv_remote_call(&plugin->remote, &call, &reply)) {
            return reply;
        }
        cv_port_wake_at(plugin->alarm, 0);
    }
    return (cv_plugin_message){0};
}

static void power_on(void *context, const cv_node_host *host, uint64_t now_ns)
{
    ((cv_plugin *)context)->remote.host = host;
    forward(context, (cv_plugin_message){.call = CV_CALL_POWER_ON, .now_ns = now_ns});
}

static void receive(void *context, const cv_frame *frame, uint64_t now_ns)
{
    forward(context,
            (cv_plugin_message){.call = CV_CALL_RECEIVE, .frame = *frame, .now_ns = now_ns});
}

static uint64_t advance(void *context, uint64_t now_ns)
{
    const cv_plugin_message reply =
        forward(context, (cv_plugin_message){.call = CV_CALL_ADVANCE, .now_ns = now_ns});
    return reply.call == CV_RETURN ? reply.value : CV_NEVER;
}

static void sent(void *context, const cv_frame *frame, uint64_t now_ns)
{
    forward(context, (cv_plugin_message){.call = CV_CALL_SENT, .frame = *frame, .now_ns = now_ns});
}

static size_t describe(void *context, char *text, size_t capacity)
{
    cv_plugin *plugin = context;
    const cv_plugin_message reply =
        forward(plugin, (cv_plugin_message){.call = CV_CALL_DESCRIBE, .value = capacity});
    snprintf(text, capacity, "%.*s", (int)reply.size, plugin->remote.bytes);
    return reply.value;
}

static bool set_input(void *context, uint16_t index, uint8_t sub, uint64_t value, uint64_t now_ns)
{
    const cv_plugin_message call = {
        .call = CV_CALL_SET_INPUT, .index = index, .sub = sub, .value = value, .now_ns = now_ns};
    return forward(context, call).done;
}

static bool get_output(void *context, uint16_t index, uint8_t sub, uint64_t *value)
{
    const cv_plugin_message reply = forward(
        context, (cv_plugin_message){.call = CV_CALL_GET_OUTPUT, .index = index, .sub = sub});
    *value = reply.value;
    return reply.done;
}

static void can_event(void *context, cv_can_event event, uint64_t now_ns)
{
    forward(context,
            (cv_plugin_message){.call = CV_CALL_CAN_EVENT, .value = event, .now_ns = now_ns});
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the signature is cv_station's */
static bool raise_alarm(void *context, uint64_t *now_ns, uint64_t horizon_ns, cv_error *error)
{
    (void)now_ns;
    (void)horizon_ns;
    *error = ((const cv_plugin *)context)->remote.loss;
    return false;
}

static bool check_file(const char *path, cv_error *error)
{
    struct stat file;
    if (stat(path, &file) != 0 || access(path, R_OK) != 0) {
        return cv_error_set(error,
                            "cannot read the plug-in \"%s\": %s. Give --plugin the path of a "
                            "shared object.",
                            path, strerror(errno));
    }
    return S_ISREG(file.st_mode) ||
           cv_error_set(error, "%s is not a file. Give --plugin the path of a shared object.",
                        path);
}

static bool mount(cv_plugin *plugin, cv_error *error)
{
    const cv_node node = {sizeof node, plugin,   power_on,  receive,    advance,
                          sent,        describe, set_input, get_output, can_event};
    if (cv_remote_start(&plugin->remote)) {
        plugin->alarm = cv_sim_attach(plugin->sim, &(cv_station){plugin, NULL, raise_alarm, NULL});
        plugin->mount = cv_mount_create(plugin->sim, &node);
    }
    return cv_plugin_is_running(plugin, error);
}

cv_plugin *cv_plugin_start(cv_sim *sim, const cv_plugin_options *options, cv_error *error)
{
    cv_plugin *plugin = cv_alloc(1, sizeof *plugin);
    plugin->sim = sim;
    plugin->remote.options = *options;
    plugin->remote.options.hang_ms = options->hang_ms != 0 ? options->hang_ms : CV_DEFAULT_HANG_MS;
    plugin->remote.log_fd = -1;
    cv_share_one_cpu(&plugin->cpus);
    if (!check_file(options->path, error) ||
        !cv_log_open(options->log_path, &plugin->remote.log_fd, error) || !mount(plugin, error)) {
        cv_plugin_stop(plugin);
        return NULL;
    }
    return plugin;
}

void cv_plugin_stop(cv_plugin *plugin)
{
    cv_child_end(&plugin->remote.child);
    if (plugin->remote.log_fd >= 0) {
        close(plugin->remote.log_fd);
    }
    cv_release_cpus(&plugin->cpus);
    cv_mount_destroy(plugin->mount);
    free(plugin->remote.bytes);
    free(plugin);
}

bool cv_plugin_power_cycle(cv_plugin *plugin, cv_error *error)
{
    cv_child_end(&plugin->remote.child);
    if (plugin->remote.log_fd >= 0) {
        dprintf(plugin->remote.log_fd, "[covet: power cycle at %.6f s]\n",
                cv_to_seconds(cv_sim_now_ns(plugin->sim)));
    }
    if (cv_remote_start(&plugin->remote)) {
        cv_mount_power_cycle(plugin->mount);
    }
    if (cv_plugin_is_running(plugin, error)) {
        return true;
    }
    cv_port_wake_at(plugin->alarm, CV_NEVER);
    return false;
}

cv_mount *cv_plugin_mount(cv_plugin *plugin)
{
    return plugin->mount;
}

bool cv_plugin_has_inputs(const cv_plugin *plugin)
{
    return cv_remote_has(&plugin->remote, CV_CALL_SET_INPUT);
}

bool cv_plugin_is_running(const cv_plugin *plugin, cv_error *error)
{
    return plugin->remote.child.pid != 0 || cv_error_set(error, "%s", plugin->remote.loss.text);
}

char *cv_plugin_last_output(const cv_plugin *plugin)
{
    return cv_log_tail(plugin->remote.log_fd);
}
