/* Turns a node's entry in the network file and its description into the master's plan for it. */
#ifndef HARNESS_TARGET_NETWORK_PLANNING_H
#define HARNESS_TARGET_NETWORK_PLANNING_H

#include "harness/engine/settings.h"
#include "harness/target/network/file.h"

/*
 * Fills the place in `network` that the entry has in the file. `dictionary` may be NULL. `settings`
 * is what may be done to hardware, or NULL on the simulated bus.
 */
bool cv_plan_node(cv_network_file *file, size_t position, const cv_dictionary *dictionary,
                  const cv_settings *settings, cv_network_plan *network, cv_error *error);

#endif
