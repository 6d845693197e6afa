/* What the command and libcovet hand to harness/target. */
#ifndef TOOLS_COMMON_ENVIRONMENT_H
#define TOOLS_COMMON_ENVIRONMENT_H

#include "harness/target/environment.h"

extern const cv_environment cv_standard_environment;
extern const cv_built_in_table cv_built_in_nodes;

/* One line on standard error, as text whatever the arguments hold. */
void cv_notice(const char *format, ...) CV_PRINTF(1);

#endif
