#include "harness/base/encoding.h"

#include <stdbool.h>
#include <string.h>

enum {
    OTHER_SCRIPT_RUN = 4,
    DOS_END_OF_FILE = 0x1A,
    HIGH_SURROGATE = 0xD800,
    LOW_SURROGATE = 0xDC00,
    BYTE_ORDER_MARK = 0xFEFF,
    REPLACEMENT = 0xFFFD,
    FIRST_PAIRED = 0x10000,
    LAST_CODE_POINT = 0x10FFFF
};

typedef struct cursor {
    const uint8_t *at;
    const uint8_t *end;
} cursor;

/* Takes one character from a cursor that is not at its end. */
typedef uint32_t decoder(cursor *input);

static bool is_surrogate(uint32_t code)
{
    return (code & ~UINT32_C(0x7FF)) == HIGH_SURROGATE;
}

static uint32_t next_windows_1252(cursor *input)
{
    static const uint16_t from_80[32] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    const uint8_t byte = *input->at++;
    return byte >= 0x80 && byte < 0xA0 ? from_80[byte - 0x80] : byte;
}

/* Leaves the cursor where it is unless a valid sequence stands there. */
static bool take_utf8(cursor *input, uint32_t *code)
{
    static const uint32_t smallest[] = {0, 0x80, 0x800, FIRST_PAIRED};
    const uint8_t lead = *input->at;
    *code = lead;
    if (lead < 0x80) {
        input->at++;
        return true;
    }
    const int following = (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
    if (following == 0 || lead > 0xF4 || following >= input->end - input->at) {
        return false;
    }
    *code &= 0x3FU >> following;
    for (int i = 1; i <= following; i++) {
        if ((input->at[i] & 0xC0) != 0x80) {
            return false;
        }
        *code = *code << 6 | (input->at[i] & 0x3FU);
    }
    if (*code < smallest[following] || *code > LAST_CODE_POINT || is_surrogate(*code)) {
        return false;
    }
    input->at += following + 1;
    return true;
}

/* A stray byte in a UTF-8 file comes from an older editor. */
static uint32_t next_utf8(cursor *input)
{
    uint32_t code = 0;
    return take_utf8(input, &code) ? code : next_windows_1252(input);
}

static uint32_t next_unit(cursor *input, bool big_endian)
{
    if (input->end - input->at < 2) {
        input->at = input->end;
        return REPLACEMENT;
    }
    const uint32_t first = *input->at++;
    const uint32_t second = *input->at++;
    return big_endian ? first << 8 | second : second << 8 | first;
}

static uint32_t next_utf16(cursor *input, bool big_endian)
{
    const uint32_t unit = next_unit(input, big_endian);
    if (!is_surrogate(unit)) {
        return unit;
    }
    cursor ahead = *input;
    const uint32_t low = next_unit(&ahead, big_endian);
    if (unit >= LOW_SURROGATE || !is_surrogate(low) || low < LOW_SURROGATE) {
        return REPLACEMENT;
    }
    *input = ahead;
    return FIRST_PAIRED + ((unit - HIGH_SURROGATE) << 10) + (low - LOW_SURROGATE);
}

static uint32_t next_utf16_le(cursor *input)
{
    return next_utf16(input, false);
}

static uint32_t next_utf16_be(cursor *input)
{
    return next_utf16(input, true);
}

/* Windows-1252 text forms a valid sequence only by rare chance, so the majority tells. */
static bool is_mostly_utf8(cursor input)
{
    ptrdiff_t lead = 0;
    while (input.at < input.end) {
        uint32_t code = 0;
        if (*input.at < 0x80) {
            input.at++;
        } else if (take_utf8(&input, &code)) {
            lead++;
        } else {
            lead--;
            input.at++;
        }
    }
    return lead >= 0;
}

static decoder *choose_decoder(cursor input)
{
    const uint8_t *start = input.at;
    const ptrdiff_t size = input.end - start;
    if (size >= 2 && (start[1] == 0 || memcmp(start, "\xFF\xFE", 2) == 0)) {
        return next_utf16_le;
    }
    if (size >= 2 && (start[0] == 0 || memcmp(start, "\xFE\xFF", 2) == 0)) {
        return next_utf16_be;
    }
    const bool marked = size >= 3 && memcmp(start, "\xEF\xBB\xBF", 3) == 0;
    return marked || is_mostly_utf8(input) ? next_utf8 : next_windows_1252;
}

static void append_utf8(cv_text *text, uint32_t code)
{
    static const uint8_t leads[] = {0x00, 0xC0, 0xE0, 0xF0};
    const int following = (code >= 0x80) + (code >= 0x800) + (code >= FIRST_PAIRED);
    uint8_t bytes[4];
    for (int i = following; i > 0; i--, code >>= 6) {
        bytes[i] = (uint8_t)(0x80 | (code & 0x3F));
    }
    bytes[0] = (uint8_t)(leads[following] | code);
    cv_text_append(text, (const char *)bytes, (size_t)following + 1);
}

static bool is_plain_ascii(uint8_t byte)
{
    return byte != 0 && byte != DOS_END_OF_FILE && byte < 0x80;
}

/* Most of any file is ASCII, which needs no work. */
static void copy_ascii(cursor *input, cv_text *text)
{
    const uint8_t *start = input->at;
    while (input->at < input->end && is_plain_ascii(*input->at)) {
        input->at++;
    }
    cv_text_append(text, (const char *)start, (size_t)(input->at - start));
}

char *cv_decode_text(const char *bytes, size_t size)
{
    cursor input = {(const uint8_t *)bytes, (const uint8_t *)bytes + size};
    decoder *next = choose_decoder(input);
    cv_text text = {0};
    bool ended = false; /* a file read out of a node may be padded with zeros */
    while (input.at < input.end) {
        const uint32_t code = next(&input);
        if (code == 0) {
            ended = true;
        } else if (ended) {
            cv_text_free(&text);
            return NULL;
        } else if (code != BYTE_ORDER_MARK && code != DOS_END_OF_FILE) {
            append_utf8(&text, code);
            if (next == next_utf8 || next == next_windows_1252) {
                copy_ascii(&input, &text);
            }
        }
    }
    return cv_text_take(&text);
}

/* Takes bytes beyond ASCII. Those of a double-byte code page are often valid UTF-8 in part. */
static bool take_other_script(cursor *input)
{
    const uint8_t *start = input->at;
    bool is_utf8 = true;
    while (input->at < input->end && *input->at >= 0x80) {
        uint32_t code = 0;
        if (!take_utf8(input, &code)) {
            is_utf8 = false;
            input->at++;
        }
    }
    return !is_utf8 && input->at - start >= OTHER_SCRIPT_RUN;
}

uint32_t cv_line_in_other_script(const char *bytes, size_t size)
{
    cursor input = {(const uint8_t *)bytes, (const uint8_t *)bytes + size};
    decoder *next = choose_decoder(input);
    if (next == next_utf16_le || next == next_utf16_be) {
        return 0;
    }
    uint32_t line = 1;
    for (uint8_t last = 0; input.at < input.end; last = input.at[-1]) {
        if (*input.at < 0x80) {
            line += *input.at == '\r' || (*input.at == '\n' && last != '\r');
            input.at++;
        } else if (take_other_script(&input)) {
            return line;
        }
    }
    return 0;
}

static void append_unit(cv_text *text, uint32_t unit)
{
    const uint8_t bytes[] = {(uint8_t)unit, (uint8_t)(unit >> 8)};
    cv_text_append(text, (const char *)bytes, sizeof bytes);
}

void cv_append_utf16(cv_text *text, const char *utf8, size_t size)
{
    cursor input = {(const uint8_t *)utf8, (const uint8_t *)utf8 + size};
    while (input.at < input.end) {
        const uint32_t code = next_utf8(&input);
        if (code >= FIRST_PAIRED) {
            append_unit(text, HIGH_SURROGATE + ((code - FIRST_PAIRED) >> 10));
            append_unit(text, LOW_SURROGATE + (code & 0x3FF));
        } else {
            append_unit(text, code);
        }
    }
}
