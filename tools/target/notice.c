#include "tools/target/notice.h"

#include <stdio.h>
#include <stdlib.h>

#include "reports/formats/printable.h"

void cv_notice(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = cv_printable_vformat(" ", format, arguments);
    va_end(arguments);
    (void)fprintf(stderr, "covet: %s\n", text);
    free(text);
}
