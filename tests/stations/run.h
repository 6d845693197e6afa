/* Runs the suites on a built-in node, within the test's own process. */
#ifndef TESTS_STATIONS_RUN_H
#define TESTS_STATIONS_RUN_H

#include "harness/result/result.h"
#include "harness/target/target.h"

/* Close it with cv_target_close(). */
void open_node(const cv_target_spec *spec, cv_open_target *opened);

/* The checks whose ids begin with `prefix`. Free the result with cv_run_free(). */
cv_run run_on(const cv_target *target, const char *prefix);
cv_run run_checks(const cv_target_spec *spec, const char *prefix);

bool begins_with(const char *text, const char *prefix);

#endif
