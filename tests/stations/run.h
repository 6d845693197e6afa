/* Runs the suites on a built-in node, within the test's own process. */
#ifndef TESTS_STATIONS_RUN_H
#define TESTS_STATIONS_RUN_H

#include "harness/engine/result.h"
#include "tools/target/target.h"

/* Close it with cv_target_close(). */
void open_node(const cv_target_spec *spec, cv_open_target *opened);

/* The checks whose ids begin with `prefix`. Free the result with cv_run_free(). */
cv_run run_on(const cv_target *target, const char *prefix);
cv_run run_checks(const cv_target_spec *spec, const char *prefix);

/* Whether the id is of one of the two suites that follow the station: bk51xx and cia401. */
bool is_io_check(const char *id);

/* The warning that the cia401 model earns: its 32-bit analog parameters are not left-aligned. */
bool is_known_warning(const cv_result *result);

#endif
