/* Puts a node that is written against node.h on the simulated bus. */
#ifndef HARNESS_BUS_MOUNT_H
#define HARNESS_BUS_MOUNT_H

#include "harness/base/text.h"
#include "harness/bus/sim.h"
#include "harness/canopen/address.h"

typedef struct cv_mount cv_mount;

/* A node's non-volatile memory. {0} is a blank one that lasts as long as the mount. */
typedef struct cv_storage {
    const void *bytes; /* what it holds at first; copied */
    size_t size;
    void *context;

    /* Is offered each new content, and false fails the node's store. May be NULL. */
    bool (*keep)(void *context, const void *bytes, size_t size);
} cv_storage;

/* What a storage holds by now. The owner frees `content`. */
typedef struct cv_stored {
    cv_storage storage;
    cv_text content;
} cv_stored;

/* The last two are `load` and `store` of a cv_node_host. */
cv_stored cv_stored_in(const cv_storage *storage);
size_t cv_stored_load(const cv_stored *stored, void *bytes, size_t capacity);
bool cv_stored_replace(cv_stored *stored, const void *bytes, size_t size);

/* Powers the node on. The node's context must outlive the mount, and the mount the bus's use. */
cv_mount *cv_mount_create(cv_sim *sim, const cv_node *node);
cv_mount *cv_mount_create_with(cv_sim *sim, const cv_node *node, const cv_storage *storage);
void cv_mount_destroy(cv_mount *mount);

/* A node without power is not called, has no inputs, and its outputs read 0. */
void cv_mount_power_off(cv_mount *mount);

/* Starts the node afresh, whether it was on or off. */
void cv_mount_power_cycle(cv_mount *mount);

/* Whether the node's non-volatile memory holds nothing. */
bool cv_mount_is_blank(const cv_mount *mount);

/* The node's CAN controller, for faults on demand. */
cv_port *cv_mount_port(cv_mount *mount);

/* Has the node do what is due, after it was changed by other means than node.h's. */
void cv_mount_advance(cv_mount *mount);

/* False if the node has no such input or output. */
bool cv_mount_set_input(cv_mount *mount, cv_address address, uint64_t value);
bool cv_mount_get_output(cv_mount *mount, cv_address address, uint64_t *value);

/*
 * What a power cycle does not wipe. Rewinding sets the inputs that were driven to 0, and puts the
 * storage back as it was at the mark, if there is one. Cycle the power afterwards.
 */
void cv_mount_mark(cv_mount *mount);
void cv_mount_rewind(cv_mount *mount);

/* The node's EDS, which the caller frees, or NULL if it has none. */
char *cv_node_describe(const cv_node *node);
char *cv_mount_describe(cv_mount *mount);

#endif
