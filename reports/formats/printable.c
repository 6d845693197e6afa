#include "reports/formats/printable.h"

#include <stdbool.h>
#include <string.h>

static bool is_printable(uint32_t code)
{
    static const uint32_t refused[][2] = {
        {0x0000, 0x001F},       {0x007F, 0x009F}, /* controls */
        {0x2028, 0x202E},       {0x2066, 0x2069}, /* separators and writing direction */
        {0xD800, 0xDFFF},       {0xFFFE, 0xFFFF}, /* no characters */
        {0x110000, UINT32_MAX},
    };
    for (size_t i = 0; i < CV_COUNT(refused); i++) {
        if (code >= refused[i][0] && code <= refused[i][1]) {
            return false;
        }
    }
    return true;
}

/* The length of the character at `bytes`, or 0 if it is malformed or not printable. */
static size_t printable_length(const uint8_t *bytes)
{
    static const uint32_t lowest_code[] = {0, 0, 0x80, 0x800, 0x10000};
    if (bytes[0] < 0x80) {
        return is_printable(bytes[0]) ? 1 : 0;
    }
    size_t length = 0;
    while ((bytes[0] & (0x80U >> length)) != 0) {
        length++;
    }
    if (length < 2 || length >= CV_COUNT(lowest_code)) {
        return 0;
    }
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0U) != 0x80) {
            return 0;
        }
        code = code << 6U | (bytes[i] & 0x3FU);
    }
    return code >= lowest_code[length] && is_printable(code) ? length : 0;
}

void cv_append_printable(cv_text *text, const char *bytes, const char *line_break)
{
    while (*bytes != '\0') {
        const size_t length = printable_length((const uint8_t *)bytes);
        if (length > 0) {
            cv_text_append(text, bytes, length);
        } else if (*bytes == '\n') {
            cv_text_append(text, line_break, strlen(line_break));
        } else {
            cv_text_printf(text, "\\x%02X", (uint8_t)*bytes);
        }
        bytes += cv_max(length, 1);
    }
}

char *cv_printable(const char *bytes, const char *line_break)
{
    cv_text text = {0};
    cv_append_printable(&text, bytes, line_break);
    return cv_text_take(&text);
}

char *cv_printable_vformat(const char *line_break, const char *format, va_list arguments)
{
    cv_text raw = {0};
    cv_text_vprintf(&raw, format, arguments);
    char *text = cv_printable(cv_text_string(&raw), line_break);
    cv_text_free(&raw);
    return text;
}
