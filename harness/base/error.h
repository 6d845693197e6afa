/* Why something could not be done, in words for the user: the cause, then the remedy. */
#ifndef HARNESS_BASE_ERROR_H
#define HARNESS_BASE_ERROR_H

#include <stdbool.h>

#include "harness/base/units.h"

typedef struct cv_error {
    char text[2048];
} cv_error;

/* Always false, so that a caller can return it. The arguments may include `error->text`. */
bool cv_error_set(cv_error *error, const char *format, ...) CV_PRINTF(2);

#endif
