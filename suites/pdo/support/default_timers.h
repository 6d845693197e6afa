/* The event timers that a node has at power-on. They take another path in it than written ones. */
#ifndef SUITES_PDO_SUPPORT_DEFAULT_TIMERS_H
#define SUITES_PDO_SUPPORT_DEFAULT_TIMERS_H

#include "harness/engine/test.h"

/*
 * Starts the node, and expects each TPDO that has an event timer at that period. Call it before any
 * write. Leaves the node Pre-operational. False if there is no such TPDO.
 */
bool cv_expect_default_timers(cv_test *t);

#endif
