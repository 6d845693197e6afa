/*
 * A built-in node, not yet on any bus. The harness shares no code with these nodes, so it reaches
 * them only through a table that the program hands it: see environment.h.
 */
#ifndef HARNESS_TARGET_BUILT_IN_H
#define HARNESS_TARGET_BUILT_IN_H

#include <covet/node.h>

#include "harness/target/spec.h"

typedef struct cv_built_in_state cv_built_in_state; /* the table's own */

typedef struct cv_built_in {
    cv_node node; /* with the spec's defect, if it has one */
    uint8_t node_id;
    const char *model;
    const struct cv_built_in_table *table;
    cv_built_in_state *state;
} cv_built_in;

typedef struct cv_built_in_table {
    /* Call cv_built_in_free() afterwards, also if this fails. */
    bool (*make)(const cv_target_spec *spec, cv_built_in *built_in, cv_error *error);
    void (*release)(cv_built_in_state *state);

    /* The node-ID of a further node of the device, from position 0. Beyond the last, 0 and a {0}
     * node. */
    uint8_t (*virtual_node_at)(cv_built_in_state *state, size_t position, cv_node *node);

    /* For the faults that only some models have, such as "kbus-break:3". */
    bool (*check_fault)(const cv_built_in_state *state, const char *fault, cv_error *error);
    bool (*inject_fault)(cv_built_in_state *state, const char *fault, uint64_t now_ns,
                         cv_error *error);

    /* Writes "RUN on, CAN-ERR off, ...", or "" for a model without LEDs. */
    void (*describe_leds)(const cv_built_in_state *state, char *text, size_t capacity);

    /*
     * Why the device cannot start from these stored parameters, as in "was written by a newer
     * covet"; or NULL. It does start from damaged ones, with its defaults.
     */
    const char *(*refuse_store)(const cv_text *image, const char *device_name, bool *damaged);
} cv_built_in_table;

void cv_built_in_free(cv_built_in *built_in);

/* Lists the device's nodes: 0 is the main one, and its virtual ones follow. 0 beyond the last. */
uint8_t cv_built_in_node_id_at(const cv_built_in *built_in, size_t position);

/* "node 5", or "node 5 and the virtual 11, 12". The caller frees it. */
char *cv_built_in_nodes_text(const cv_built_in *built_in);

/* The EDS of the node at such a position. The caller frees it. */
char *cv_built_in_describe(const cv_built_in *built_in, size_t position);

#endif
