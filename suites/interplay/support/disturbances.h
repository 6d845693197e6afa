/*
 * What can happen to an Operational node while one of its services runs: writes to communication
 * objects, NMT commands, other nodes' frames, an RPDO, an error. Each disturbance leaves the node
 * Operational and configured as before, so that any number of them can follow each other.
 */
#ifndef SUITES_INTERPLAY_SUPPORT_DISTURBANCES_H
#define SUITES_INTERPLAY_SUPPORT_DISTURBANCES_H

#include "suites/support/states.h"

/* What a disturbance involves. A service names those under which it need not run on. */
enum {
    CV_WITH_PRE_OPERATIONAL = 0x01,
    CV_WITH_STOPPED = 0x02,
    CV_WITH_START = 0x04,
    CV_WITH_SDO = 0x08,
    CV_WITH_SYNC = 0x10,
    CV_WITH_ERROR = 0x20,
    CV_WITH_POLLING = 0x40 /* many requests, under which a node's clock may lose time */
};

/* The `nth` of cv_absent_node() for the nodes that covet imitates. */
enum {
    CV_WATCHED_NODE,
    CV_SECOND_WATCHED_NODE,
    CV_UNWATCHED_NODE
};

/* What the disturbances need to know of the node as it is set up now. */
typedef struct cv_scene {
    uint64_t polling_ns; /* how long a series of SDO reads lasts */
    bool has_rpdo;
    cv_frame rpdo;
} cv_scene;

typedef struct cv_disturbance {
    const char *name; /* "a write to 100Dh:00" */
    unsigned involves;
    void (*apply)(cv_test *t, const struct cv_disturbance *disturbance, const cv_scene *scene);

    cv_address address; /* the entry that is written, or 0 */
    bool keeps_value;   /* it is given only the value that it holds */
    cv_frame frames[2];
} cv_disturbance;

/* Valid until the check ends. */
typedef struct cv_disturbances {
    cv_disturbance *items;
    size_t count;
} cv_disturbances;

/* In Pre-operational: sets up an RPDO where covet may send one. Call it again after a reset. */
void cv_prepare_rpdo(cv_test *t, cv_scene *scene);

/* All that fit this node. The one with an error is last, because the error may outlast it. */
cv_disturbances cv_list_disturbances(cv_test *t, const cv_scene *scene);

#endif
