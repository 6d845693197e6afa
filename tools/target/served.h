/* Runs a built-in node on a real bus: the work of covet serve. */
#ifndef TOOLS_TARGET_SERVED_H
#define TOOLS_TARGET_SERVED_H

#include "tools/target/target.h"

/*
 * Moves the open built-in node from its simulated bus to `bus`, prints a line once it has been
 * powered on, and runs it until Ctrl-C. False if the bus is lost before that.
 */
bool cv_serve(const cv_open_target *opened, const cv_bus *bus, const char *bus_name,
              cv_error *error);

#endif
