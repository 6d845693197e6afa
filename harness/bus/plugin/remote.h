/* Calls into a plug-in's process, and says what became of it if one does not return. */
#ifndef HARNESS_BUS_PLUGIN_REMOTE_H
#define HARNESS_BUS_PLUGIN_REMOTE_H

#include "harness/bus/plugin/child.h"

typedef struct cv_remote {
    cv_plugin_options options;
    int log_fd;
    cv_child child;
    uint64_t members;         /* a bit for each cv_plugin_call that the node has */
    const cv_node_host *host; /* NULL until the power is on */
    char *bytes;              /* those of the last message */
    size_t capacity;
    cv_error loss;
} cv_remote;

/* Both are false, with `loss` set and the process gone, if the plug-in is lost. */
bool cv_remote_start(cv_remote *remote);
bool cv_remote_call(cv_remote *remote, const cv_plugin_message *call, cv_plugin_message *reply);

static inline bool cv_remote_has(const cv_remote *remote, cv_plugin_call member)
{
    return (remote->members >> member & 1) != 0;
}

#endif
