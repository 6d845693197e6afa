/* Names the files that get mistaken for a trace that covet reads. */
#ifndef HARNESS_TRACE_FORMATS_FOREIGN_H
#define HARNESS_TRACE_FORMATS_FOREIGN_H

#include <stddef.h>

/* Both return what the file is and what to do, to follow "FILE is ", or NULL. */
const char *cv_foreign_by_magic(const char *start, size_t size);
const char *cv_foreign_by_line(const char *line);

#endif
