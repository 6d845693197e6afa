/* Runs a built-in node on a real bus: the work of covet serve. */
#ifndef HARNESS_TARGET_SERVED_H
#define HARNESS_TARGET_SERVED_H

#include "harness/target/target.h"

typedef void cv_serve_announcer(const cv_open_target *opened, const cv_bus *bus,
                                const char *bus_name);

/*
 * Moves the open built-in node from its simulated bus to `bus`, calls `announce` once it has been
 * powered on, and runs it until Ctrl-C. False if the bus is lost before that.
 */
bool cv_serve(const cv_open_target *opened, const cv_bus *bus, const char *bus_name,
              cv_serve_announcer *announce, cv_error *error);

#endif
