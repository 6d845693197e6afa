/* Numbers as people type them. On failure the result is left as it was. */
#ifndef HARNESS_BASE_NUMBER_H
#define HARNESS_BASE_NUMBER_H

#include "harness/base/error.h"

/* 0x1A or 26, from `low` to `high`. A leading zero does not make it octal. */
bool cv_parse_number(const char *text, uint64_t low, uint64_t high, uint64_t *number,
                     cv_error *error);

/* 500k, 500000, 1M or 62.5 kbit/s, from 10 kbit/s to 1 Mbit/s. */
bool cv_parse_bitrate(const char *text, uint32_t *bitrate, cv_error *error);

/* For parsers: moves `*text` past digits of a base up to 16. False if none, or beyond 64 bits. */
bool cv_take_digits(const char **text, unsigned base, uint64_t *number);

/* For parsers: moves `*text` past `word`, in any case, if it stands there. */
bool cv_take_word(const char **text, const char *word);

/* The rest is inline, because reading a trace is little else. None of it heeds the locale. */
static inline bool cv_is_blank(char character)
{
    return character == ' ' || character == '\t';
}

static inline const char *cv_skip_blanks(const char *text)
{
    while (cv_is_blank(*text)) {
        text++;
    }
    return text;
}

static inline int cv_lower_case(char character)
{
    return character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character;
}

/* For each character, 16 more than its value as a hexadecimal digit; 0 if it is none. */
extern const uint8_t cv_digit_table[256];

/* 0 to 15; 16 for any other character. */
static inline unsigned cv_digit_value(char character)
{
    return cv_digit_table[(uint8_t)character] ^ 16U;
}

static inline bool cv_take_hex_pair(const char **at, uint8_t *byte)
{
    const unsigned high = cv_digit_value((*at)[0]);
    if (high > 15 || cv_digit_value((*at)[1]) > 15) {
        return false;
    }
    *byte = (uint8_t)(high << 4 | cv_digit_value((*at)[1]));
    *at += 2;
    return true;
}

#endif
