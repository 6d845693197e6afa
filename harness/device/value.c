#include "harness/device/value.h"

#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/bytes.h"
#include "harness/base/encoding.h"
#include "harness/base/memory.h"
#include "harness/base/number.h"

typedef struct integer {
    uint64_t magnitude;
    bool negative;
    bool decimal; /* otherwise it may be a bit pattern */
    bool adds_node_id;
} integer;

bool cv_value_ends(const char *text)
{
    text = cv_skip_blanks(text);
    return *text == '\0' || *text == ';';
}

/* CiA 306 makes a leading zero octal. With an 8 or a 9 in it, a number can only be decimal. */
static unsigned take_base(const char **text)
{
    if (cv_take_word(text, "0x")) {
        return 16;
    }
    const bool octal = **text == '0' && strspn(*text, "01234567") == strspn(*text, "0123456789");
    return octal ? 8 : 10;
}

static bool add_term(const char **text, uint8_t node_id, integer *sum)
{
    uint64_t term = node_id;
    *text = cv_skip_blanks(*text);
    if (!sum->adds_node_id && cv_take_word(text, "$NODEID")) {
        sum->adds_node_id = true;
    } else {
        const unsigned base = take_base(text);
        sum->decimal = sum->decimal || base == 10;
        if (!cv_take_digits(text, base, &term)) {
            return false;
        }
    }
    *text = cv_skip_blanks(*text);
    return !__builtin_add_overflow(sum->magnitude, term, &sum->magnitude);
}

/* A number with a sign, or a sum of numbers and $NODEID. */
static bool parse_integer(const char *text, uint8_t node_id, integer *sum)
{
    *sum = (integer){.negative = cv_take_word(&text, "-")};
    if (sum->negative) {
        return add_term(&text, node_id, sum) && !sum->adds_node_id && cv_value_ends(text);
    }
    cv_take_word(&text, "+");
    do {
        if (!add_term(&text, node_id, sum)) {
            return false;
        }
    } while (cv_take_word(&text, "+"));
    return cv_value_ends(text);
}

/* Some tools print a short negative number as a C int or long: 0xFFFF8000 for an INTEGER16. */
static bool is_sign_extended(uint64_t pattern, unsigned bits)
{
    const uint64_t filled = pattern | cv_mask(bits - 1);
    return filled == UINT64_MAX || (bits < 32 && filled == UINT32_MAX);
}

static bool fits(const integer *number, const cv_type *type)
{
    const uint64_t all = cv_mask(type->bits);
    if (type->kind != CV_KIND_SIGNED) {
        return number->magnitude <= (number->negative ? 0 : all);
    }
    if (number->negative || number->decimal) {
        return number->magnitude <= all / 2 + number->negative;
    }
    return number->magnitude <= all || is_sign_extended(number->magnitude, type->bits);
}

static bool read_integer(const char *text, const cv_type *type, uint8_t node_id, cv_value *value)
{
    integer number;
    if (!parse_integer(text, node_id, &number) || !fits(&number, type)) {
        return false;
    }
    value->number = (number.negative ? -number.magnitude : number.magnitude) & cv_mask(type->bits);
    value->adds_node_id = number.adds_node_id;
    return true;
}

static bool read_boolean(const char *text, const cv_type *type, cv_value *value)
{
    value->number = cv_take_word(&text, "true");
    if (value->number != 0 || cv_take_word(&text, "false")) {
        return cv_value_ends(text);
    }
    return read_integer(text, type, 0, value) && !value->adds_node_id;
}

static bool read_real(const char *text, const cv_type *type, cv_value *value)
{
    if (strncasecmp(text, "0x", 2) == 0) {
        return read_integer(text, type, 0, value) && !value->adds_node_id;
    }
    /* A program that uses the library may have set a locale with a decimal comma. */
    locale_t plain = newlocale(LC_NUMERIC_MASK, "C", NULL);
    char *end = NULL;
    const float narrow = strtof_l(text, NULL, plain);
    const double wide = strtod_l(text, &end, plain);
    freelocale(plain);
    if (type->bits == 32) {
        uint32_t pattern = 0;
        memcpy(&pattern, &narrow, sizeof pattern);
        value->number = pattern;
    } else {
        memcpy(&value->number, &wide, sizeof wide);
    }
    const bool decimal = text + strspn(text, "+-.0123456789eE") == end;
    return decimal && cv_value_ends(end) && isfinite(type->bits == 32 ? narrow : wide);
}

/* The 48 bits as one number, or days and milliseconds. */
static bool read_time(const char *text, const cv_type *type, cv_value *value)
{
    const char *at = text;
    integer days = {0};
    integer milliseconds = {0};
    if (!add_term(&at, 0, &days) || cv_value_ends(at)) {
        return read_integer(text, type, 0, value);
    }
    if (cv_digit_value(*at) > 9 || !add_term(&at, 0, &milliseconds)) {
        return false;
    }
    value->number = days.magnitude << 32 | milliseconds.magnitude;
    return cv_value_ends(at) && days.magnitude <= UINT16_MAX &&
           milliseconds.magnitude <= cv_mask(28);
}

static cv_value value_of_bytes(cv_text *bytes)
{
    const uint32_t size = (uint32_t)bytes->length;
    return (cv_value){.present = true, .size = size, .bytes = (uint8_t *)cv_text_take(bytes)};
}

cv_value cv_string_value(const char *text, size_t length, uint16_t type)
{
    cv_text bytes = {0};
    if (type == CV_UNICODE_STRING) {
        cv_append_utf16(&bytes, text, length);
    } else {
        cv_text_append(&bytes, text, length);
    }
    return value_of_bytes(&bytes);
}

/* Quotes around the whole string are not part of it, as in every Windows INI file. */
static bool read_string(const char *text, uint16_t type, cv_value *value)
{
    size_t length = strlen(text);
    if (text[0] == '"' && strchr(text + 1, '"') == text + length - 1) {
        text++;
        length -= 2;
    }
    *value = cv_string_value(text, length, type);
    return true;
}

static bool read_octets(const char *text, cv_value *value)
{
    cv_text bytes = {0};
    for (; !cv_value_ends(text); text = cv_skip_blanks(text)) {
        uint8_t octet = 0;
        cv_take_word(&text, "0x");
        if (!cv_take_hex_pair(&text, &octet)) {
            cv_text_free(&bytes);
            return false;
        }
        cv_text_append(&bytes, (const char *)&octet, 1);
    }
    *value = value_of_bytes(&bytes);
    return true;
}

static bool read_value(const char *text, uint16_t code, uint8_t node_id, cv_value *value)
{
    const cv_type *type = cv_type_of(code);
    switch (type->kind) {
    case CV_KIND_BOOLEAN:
        return read_boolean(text, type, value);
    case CV_KIND_REAL:
        return read_real(text, type, value);
    case CV_KIND_TIME:
        return read_time(text, type, value);
    case CV_KIND_TEXT:
        return read_string(text, code, value);
    case CV_KIND_BYTES:
        return read_octets(text, value);
    default:
        return read_integer(text, type, node_id, value);
    }
}

bool cv_value_parse(const char *text, uint16_t type, uint8_t node_id, cv_value *value)
{
    const cv_type_kind kind = cv_type_of(type)->kind;
    *value = (cv_value){0};
    if (kind == CV_KIND_UNKNOWN || (kind == CV_KIND_TEXT ? *text == '\0' : cv_value_ends(text))) {
        return true;
    }
    cv_value read = {.present = true};
    if (!read_value(text, type, node_id, &read)) {
        return false;
    }
    *value = read;
    return true;
}

cv_value cv_value_copy(cv_value value)
{
    if (value.bytes != NULL) {
        value.bytes = memcpy(cv_alloc(value.size + 1, 1), value.bytes, value.size);
    }
    return value;
}
