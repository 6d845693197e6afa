/* A string that grows. Start from {0}. */
#ifndef HARNESS_BASE_TEXT_H
#define HARNESS_BASE_TEXT_H

#include <stdarg.h>
#include <stddef.h>

#include "harness/base/units.h"

typedef struct cv_text {
    char *data; /* NULL until something is appended; terminated from then on */
    size_t length;
    size_t capacity;
} cv_text;

void cv_text_append(cv_text *text, const char *bytes, size_t length);
void cv_text_printf(cv_text *text, const char *format, ...) CV_PRINTF(2);
void cv_text_vprintf(cv_text *text, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* Never NULL. Valid until the text changes. */
const char *cv_text_string(const cv_text *text);

/* Hands the string over to the caller, who frees it, and leaves the text empty. */
char *cv_text_take(cv_text *text);
void cv_text_free(cv_text *text);

/* A formatted string that the caller frees. */
char *cv_format(const char *format, ...) CV_PRINTF(1);

#endif
