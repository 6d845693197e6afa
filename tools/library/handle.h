/* What the library's verbs share. They define `(covet_name)`, because the bare name is a macro. */
#ifndef TOOLS_LIBRARY_HANDLE_H
#define TOOLS_LIBRARY_HANDLE_H

#include <covet/covet.h>

#include "harness/engine/test.h"

/* Runs the action. Unless that passes, closes the node and ends the user's test. */
void cv_perform(covet_node *node, cv_action *action, void *context);

/* The rest is for such actions. */

/* Expectations on all identifiers, or on one, count from `point` on. */
void cv_count_from(covet_node *node, cv_seen point);
void cv_count_id_from(covet_node *node, uint32_t id, cv_seen point);
cv_seen cv_start_of(const covet_node *node, uint32_t id);

/*
 * The value in `size` bytes, where 0 is any size. A negative one loses its leading ones. It fails
 * if anything else would be cut off, because another value would then be tested.
 */
uint64_t cv_fitted(cv_test *t, cv_address address, uint64_t value, size_t size);

#endif
