/* Calls into a plug-in's process, and says what became of it if one does not return. */
#ifndef HARNESS_BUS_PLUGIN_REMOTE_H
#define HARNESS_BUS_PLUGIN_REMOTE_H

#include <sys/types.h>

#include "harness/bus/plugin.h"
#include "harness/bus/plugin/messages.h"

/* A plug-in's process, seen from covet. It ends with covet, however covet ends. */
typedef struct cv_child {
    pid_t pid; /* 0 when nothing runs */
    int fd;
    uint64_t patience_ns; /* what is left of it for the present call */
    uint64_t looked_ns;
} cv_child;

typedef enum cv_child_news {
    CV_CHILD_SPOKE,
    CV_CHILD_ENDED,
    CV_CHILD_HUNG,
    CV_CHILD_INTERRUPTED
} cv_child_news;

bool cv_child_start(cv_child *child, const cv_plugin_options *options, int log_fd, cv_error *error);

/* Starts the time that all hearing until the next call of this may take. */
void cv_child_allow(cv_child *child, uint64_t time_ns);
cv_child_news cv_child_hear(cv_child *child, void *bytes, size_t size);

/* Kills it and its process group, if it runs. Returns the wait status. */
int cv_child_end(cv_child *child);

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
