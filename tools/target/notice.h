/* What the user should know although the job goes on. */
#ifndef TOOLS_TARGET_NOTICE_H
#define TOOLS_TARGET_NOTICE_H

#include "harness/base/units.h"

/* One line on standard error, as text whatever the arguments hold. */
void cv_notice(const char *format, ...) CV_PRINTF(1);

#endif
