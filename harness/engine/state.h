/*
 * What all of the engine knows about a run. Each concern keeps the rest to itself, behind its own
 * header. Checks include none of this: they go through the verbs of test.h.
 */
#ifndef HARNESS_ENGINE_STATE_H
#define HARNESS_ENGINE_STATE_H

#include "harness/engine/target.h"
#include "harness/engine/test.h"
#include "harness/master/link.h"

struct cv_test {
    const cv_target *target;
    cv_settings settings;
    cv_run *run;
    cv_link link;
    cv_traits traits;

    /* Each check gets a node that has just been switched on, so that none depends on another. */
    bool starts_fresh;

    struct cv_case *current;          /* case.h */
    struct cv_clean_up *clean_up;     /* restore/restore.h */
    struct cv_bus_map *bus_map;       /* contact/bus_map.h */
    struct cv_watch *watch;           /* judge/passive.c */
    struct cv_known_sources *sources; /* verbs/events.c */
};

#endif
