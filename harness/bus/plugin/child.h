/* A plug-in's process, seen from covet. It ends with covet, however covet ends. */
#ifndef HARNESS_BUS_PLUGIN_CHILD_H
#define HARNESS_BUS_PLUGIN_CHILD_H

#include <sys/types.h>

#include "harness/bus/plugin.h"
#include "harness/bus/plugin/messages.h"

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

#endif
