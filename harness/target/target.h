/*
 * Opens whichever kind of target a spec describes: a built-in node, a hosted program, a plug-in or
 * hardware (kinds/). An open target owns its node, its bus unless that is shared, its dictionary
 * and its strings. To run checks on one, use session.h; a command that only needs the bus opens it
 * here.
 */
#ifndef HARNESS_TARGET_TARGET_H
#define HARNESS_TARGET_TARGET_H

#include "harness/bus/mount.h"
#include "harness/engine/target.h"
#include "harness/result/result.h"
#include "harness/target/environment.h"
#include "harness/target/kinds/work_directory.h"

typedef struct cv_open_target {
    cv_target target;
    char *name;        /* in words: "built-in bk5120" */
    char *description; /* where the dictionary came from */

    const cv_environment *environment;
    char *log_path;         /* NULL without a log */
    cv_work_directory work; /* of a program that works apart */
    cv_dictionary *dictionary;
    cv_sim *sim; /* NULL where the bus is not simulated */
    bool shares_sim;
    void (*close)(void *context);

    /* For faults on the simulated bus. A program has no `target.mount`, the others no `power_off`.
     */
    cv_port *port;
    void (*power_off)(void *context);
    const cv_built_in *built_in; /* NULL for the other kinds */

    /* Whether its process is gone. NULL if it has none. */
    bool (*has_ended)(void *context);
} cv_open_target;

/* Whether the spec gives anything that only a built-in node has. */
bool cv_asks_for_built_in(const cv_target_spec *spec);

/* Whether the parts of the spec fit together. Opening checks that too. */
bool cv_target_check(const cv_target_spec *spec, cv_error *error);

/* Close the target afterwards, also if this fails. */
bool cv_target_open(const cv_target_spec *spec, const cv_environment *environment,
                    cv_open_target *opened, cv_error *error);
void cv_target_close(cv_open_target *opened);

/* Adds a note to the run if the target knows of something that may have bent its results. */
void cv_target_add_caveat(const cv_open_target *opened, cv_run *run);

/* Ends the node and lets go of the bus, but keeps the dictionary for the reports. */
void cv_target_stop(cv_open_target *opened);

/* For the kinds: joins the spec's simulated bus, or makes one. */
void cv_target_take_sim(const cv_target_spec *spec, cv_open_target *opened);

/* The kinds, for cv_target_open(). Each finds the user's description, if any, already loaded. */
bool cv_open_built_in(const cv_target_spec *spec, cv_open_target *opened, cv_error *error);
bool cv_open_program(const cv_target_spec *spec, cv_open_target *opened, cv_error *error);
bool cv_open_plugin(const cv_target_spec *spec, cv_open_target *opened, cv_error *error);
bool cv_open_hardware(const cv_target_spec *spec, cv_open_target *opened, cv_error *error);

#endif
