/* One built-in node as a spec describes it, not yet on any bus. */
#ifndef TOOLS_TARGET_BUILT_IN_H
#define TOOLS_TARGET_BUILT_IN_H

#include "coupler/coupler.h"
#include "harness/base/error.h"
#include "suites/defects/faulty.h"
#include "tools/target/spec.h"

typedef struct cv_built_in {
    cv_node node;
    uint8_t node_id;
    const char *model;
    cpl_config config;
    void *memory;
    cv_faulty *faulty;
} cv_built_in;

/* Free the result afterwards, also if this fails. */
bool cv_built_in_make(const cv_target_spec *spec, cv_built_in *built_in, cv_error *error);
void cv_built_in_free(cv_built_in *built_in);

/* Lists the device's nodes: 0 is the main one, and its virtual ones follow. 0 beyond the last. */
uint8_t cv_built_in_node_id_at(const cv_built_in *built_in, size_t position);

/* "node 5", or "node 5 and the virtual 11, 12". The caller frees it. */
char *cv_built_in_nodes_text(const cv_built_in *built_in);

/* The EDS of the node at such a position. The caller frees it. */
char *cv_built_in_describe(const cv_built_in *built_in, size_t position);

#endif
