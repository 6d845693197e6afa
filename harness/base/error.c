#include "harness/base/error.h"

#include <stdarg.h>
#include <stdio.h>

bool cv_error_set(cv_error *error, const char *format, ...)
{
    cv_error fresh = {{0}};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
    va_end(arguments);
    *error = fresh;
    return false;
}
