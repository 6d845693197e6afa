/* Text from a node or a file, made safe to show. */
#ifndef REPORTS_FORMATS_PRINTABLE_H
#define REPORTS_FORMATS_PRINTABLE_H

#include "harness/base/text.h"

/*
 * Appends valid UTF-8 that XML 1.0 allows and that cannot steer a terminal: every other byte, and
 * those of the controls of writing direction, become \xNN. A line break becomes `line_break`.
 */
void cv_append_printable(cv_text *text, const char *bytes, const char *line_break);

/* The same as a string that the caller frees. */
char *cv_printable(const char *bytes, const char *line_break);
char *cv_printable_vformat(const char *line_break, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

#endif
