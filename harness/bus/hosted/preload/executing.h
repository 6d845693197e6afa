/* A wrapper may not start what covet itself would refuse to host. */
#ifndef HARNESS_BUS_HOSTED_PRELOAD_EXECUTING_H
#define HARNESS_BUS_HOSTED_PRELOAD_EXECUTING_H

#include <stdbool.h>

/* Explains a refusal on standard error. `searched`: as execvp finds it. */
bool may_execute(const char *file, bool searched);

#endif
