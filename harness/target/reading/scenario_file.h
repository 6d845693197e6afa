/* Reads a scenario file, as docs/scenarios.md describes it. */
#ifndef HARNESS_TARGET_READING_SCENARIO_FILE_H
#define HARNESS_TARGET_READING_SCENARIO_FILE_H

#include "harness/engine/scenario/scenario.h"

enum {
    CV_LARGEST_SCENARIO_FILE = 4 << 20
};

/* What gives names, types and $NODEID their meaning. */
typedef struct cv_scenario_node {
    const cv_dictionary *dictionary; /* may be NULL */
    uint8_t node_id;
} cv_scenario_node;

/*
 * Fills an empty scenario from a file's bytes, in any encoding. A mistake leaves it empty, and
 * gives an error that starts with `name` and the line. What passes is within the bounds of
 * scenario.h.
 */
bool cv_scenario_parse(const char *name, const cv_text *bytes, cv_scenario_node node,
                       cv_scenario *scenario, cv_error *error);

#endif
