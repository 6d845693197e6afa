/* Puts a node that is written against node.h on the simulated bus. */
#ifndef HARNESS_BUS_MOUNT_H
#define HARNESS_BUS_MOUNT_H

#include "harness/bus/sim.h"
#include "harness/device/address.h"

typedef struct cv_mount cv_mount;

/* Powers the node on. The node's context must outlive the mount, and the mount the bus's use. */
cv_mount *cv_mount_create(cv_sim *sim, const cv_node *node);
void cv_mount_destroy(cv_mount *mount);

void cv_mount_power_cycle(cv_mount *mount);

/* False if the node has no such input or output. */
bool cv_mount_set_input(cv_mount *mount, cv_address address, uint64_t value);
bool cv_mount_get_output(cv_mount *mount, cv_address address, uint64_t *value);

/* The node's EDS, which the caller frees, or NULL if it has none. */
char *cv_mount_describe(cv_mount *mount);

#endif
