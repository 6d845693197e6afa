/*
 * The fields of a terminated line. A cv_take_* function moves `*at` past what it took, and leaves
 * it alone when it fails. They are inline because reading a trace is little else.
 */
#ifndef HARNESS_TRACE_FORMATS_FIELDS_H
#define HARNESS_TRACE_FORMATS_FIELDS_H

#include <stddef.h>

#include "harness/base/number.h"

/* The year 2255, which leaves room to add a span of the same length in 64 bits. */
#define CV_LATEST_NS (UINT64_C(9000000000) * CV_SECOND)

typedef struct cv_field {
    const char *text;
    size_t length;
} cv_field;

static inline bool cv_ends_field(char character)
{
    return cv_is_blank(character) || character == '\0';
}

static inline bool cv_take_char(const char **at, char character)
{
    if (**at != character) {
        return false;
    }
    ++*at;
    return true;
}

/* After any blanks, up to the next blank or control character. Empty at the end of the line. */
static inline cv_field cv_take_field(const char **at)
{
    const char *start = cv_skip_blanks(*at);
    const char *end = start;
    while ((uint8_t)*end > ' ') {
        end++;
    }
    *at = end;
    return (cv_field){start, (size_t)(end - start)};
}

/* Returns how many digits it took: 0 if there are none or more than `limit`, itself at most 16. */
static inline size_t cv_take_numeral(const char **at, unsigned base, size_t limit, uint64_t *value)
{
    const char *end = *at;
    uint64_t sum = 0;
    for (; cv_digit_value(*end) < base; end++) {
        sum = sum * base + cv_digit_value(*end);
    }
    const size_t count = (size_t)(end - *at);
    if (count > limit) {
        return 0;
    }
    *at = end;
    *value = sum;
    return count;
}

/* After any blanks, a whole field that is a number up to `maximum`. Returns its digits, or 0. */
static inline size_t cv_take_number(const char **at, unsigned base, uint64_t maximum,
                                    uint64_t *value)
{
    const char *end = cv_skip_blanks(*at);
    uint64_t number = 0;
    const size_t count = cv_take_numeral(&end, base, 16, &number);
    if (count == 0 || number > maximum || !cv_ends_field(*end)) {
        return 0;
    }
    *at = end;
    *value = number;
    return count;
}

/* After any blanks, `text` in either case. A space in it stands for one or more blanks. */
bool cv_take_text(const char **at, const char *text);

/* The same, where a field ends with it. */
bool cv_take_keyword(const char **at, const char *word);

/* `count` fields of two hexadecimal digits, of which `data` gets the first eight. */
bool cv_take_bytes(const char **at, size_t count, uint8_t data[8]);

typedef struct cv_stamp {
    uint64_t time_ns;
    uint64_t resolution_ns;
} cv_stamp;

/* After any blanks, a count of `unit_ns`, a power of ten, with a decimal point, a comma or none. */
bool cv_take_time(const char **at, uint64_t unit_ns, cv_stamp *stamp);

/* "12:34:56.789", since midnight. */
bool cv_take_clock(const char **at, cv_stamp *stamp);

/* "500 kbit/s" or "1 MBit/s"; 0 for anything else. */
uint32_t cv_bitrate_at(const char *at);

#endif
