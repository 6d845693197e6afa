#include "harness/base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"

static char *make_room(cv_text *text, size_t length)
{
    text->data = cv_grow(text->data, &text->capacity, text->length + length + 1, 1);
    return text->data + text->length;
}

void cv_text_append(cv_text *text, const char *bytes, size_t length)
{
    char *end = make_room(text, length);
    memcpy(end, bytes, length);
    end[length] = '\0';
    text->length += length;
}

void cv_text_vprintf(cv_text *text, const char *format, va_list arguments)
{
    va_list measured;
    va_copy(measured, arguments);
    const int length = vsnprintf(NULL, 0, format, measured);
    va_end(measured);
    if (length >= 0) {
        vsnprintf(make_room(text, (size_t)length), (size_t)length + 1, format, arguments);
        text->length += (size_t)length;
    }
}

void cv_text_printf(cv_text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    cv_text_vprintf(text, format, arguments);
    va_end(arguments);
}

const char *cv_text_string(const cv_text *text)
{
    return text->data != NULL ? text->data : "";
}

char *cv_text_take(cv_text *text)
{
    char *string = text->data != NULL ? text->data : cv_copy_string("");
    *text = (cv_text){0};
    return string;
}

void cv_text_free(cv_text *text)
{
    free(text->data);
    *text = (cv_text){0};
}

char *cv_format(const char *format, ...)
{
    cv_text text = {0};
    va_list arguments;
    va_start(arguments, format);
    cv_text_vprintf(&text, format, arguments);
    va_end(arguments);
    return cv_text_take(&text);
}
