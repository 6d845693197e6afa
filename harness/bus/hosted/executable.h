/*
 * Recognises, before it is started, a program whose calls the preload library would not see, and
 * which could therefore reach a real bus. The library has a copy of this, for wrappers.
 */
#ifndef HARNESS_BUS_HOSTED_EXECUTABLE_H
#define HARNESS_BUS_HOSTED_EXECUTABLE_H

#include <stdbool.h>

/* Takes the program's name and the obstacle. */
#define CV_OBSTACLE_FORMAT                                                                 \
    "%s was not started, because it would bypass the simulated bus: %s. You can start it " \
    "yourself "                                                                            \
    "on a vcan interface, and use --bus vcan0 with covet run or covet serve"

/* The cause and its remedy. NULL if there is none, or no such file. `searched`: on the PATH. */
const char *cv_hosting_obstacle(const char *file, bool searched);

#endif
