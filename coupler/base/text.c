#include "coupler/base/text.h"

#include <stdarg.h>

cpl_writer cpl_writer_into(char *text, size_t capacity)
{
    if (capacity > 0) {
        text[0] = '\0';
    }
    return (cpl_writer){.text = text, .capacity = capacity};
}

void cpl_put(cpl_writer *out, char character)
{
    if (out->length + 1 < out->capacity) {
        out->text[out->length] = character;
        out->text[out->length + 1] = '\0';
    }
    out->length++;
}

static void put_number(cpl_writer *out, unsigned value, unsigned base, size_t width)
{
    char digits[3 * sizeof value];
    size_t count = 0;
    do {
        digits[count++] = "0123456789ABCDEF"[value % base];
        value /= base;
    } while (value > 0 || count < width);
    while (count > 0) {
        cpl_put(out, digits[--count]);
    }
}

static void put_text(cpl_writer *out, const char *text)
{
    while (*text != '\0') {
        cpl_put(out, *text++);
    }
}

void cpl_print(cpl_writer *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    for (; *format != '\0'; format++) {
        if (*format != '%') {
            cpl_put(out, *format);
            continue;
        }
        size_t width = 0;
        if (*++format == '0') {
            width = (size_t)(format[1] - '0');
            format += 2;
        }
        if (*format == 's') {
            put_text(out, va_arg(arguments, const char *));
        } else {
            put_number(out, va_arg(arguments, unsigned), *format == 'X' ? 16 : 10, width);
        }
    }
    va_end(arguments);
}

size_t cpl_text_length(const char *text)
{
    size_t length = 0;
    while (text[length] != '\0') {
        length++;
    }
    return length;
}

static int upper(char character)
{
    return character >= 'a' && character <= 'z' ? character - 'a' + 'A' : character;
}

bool cpl_is_name(const char *name, const char *text, size_t length)
{
    size_t same = 0;
    while (same < length && name[same] != '\0' && upper(name[same]) == upper(text[same])) {
        same++;
    }
    return same == length && name[same] == '\0';
}
