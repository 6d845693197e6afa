#include "harness/base/number.h"

#include <inttypes.h>

enum {
    LOWEST_BITRATE = 10000,
    HIGHEST_BITRATE = 1000000
};

const uint8_t cv_digit_table[256] = {
    ['0'] = 16, ['1'] = 17, ['2'] = 18, ['3'] = 19, ['4'] = 20, ['5'] = 21, ['6'] = 22, ['7'] = 23,
    ['8'] = 24, ['9'] = 25, ['A'] = 26, ['B'] = 27, ['C'] = 28, ['D'] = 29, ['E'] = 30, ['F'] = 31,
    ['a'] = 26, ['b'] = 27, ['c'] = 28, ['d'] = 29, ['e'] = 30, ['f'] = 31,
};

bool cv_take_word(const char **text, const char *word)
{
    const char *at = *text;
    for (; *word != '\0'; at++, word++) {
        if (cv_lower_case(*at) != cv_lower_case(*word)) {
            return false;
        }
    }
    *text = at;
    return true;
}

bool cv_take_digits(const char **text, unsigned base, uint64_t *number)
{
    const char *at = *text;
    uint64_t sum = 0;
    for (; cv_digit_value(*at) < base; at++) {
        if (__builtin_mul_overflow(sum, base, &sum) ||
            __builtin_add_overflow(sum, cv_digit_value(*at), &sum)) {
            return false;
        }
    }
    if (at == *text) {
        return false;
    }
    *text = at;
    *number = sum;
    return true;
}

bool cv_parse_number(const char *text, uint64_t low, uint64_t high, uint64_t *number,
                     cv_error *error)
{
    const char *at = cv_skip_blanks(text);
    const unsigned base = cv_take_word(&at, "0x") ? 16 : 10;
    uint64_t read = 0;
    if (!cv_take_digits(&at, base, &read) || *cv_skip_blanks(at) != '\0' || read < low ||
        read > high) {
        return cv_error_set(error,
                            "'%s' is not a number from %" PRIu64 " to %" PRIu64
                            ". Write it in decimal, or in hexadecimal after 0x.",
                            text, low, high);
    }
    *number = read;
    return true;
}

/* A decimal number in millionths, which keeps 62.5k exact. */
static bool take_millionths(const char **text, uint64_t *millionths)
{
    uint64_t whole = 0;
    if (!cv_take_digits(text, 10, &whole) || whole > HIGHEST_BITRATE) {
        return false;
    }
    *millionths = whole * 1000000;
    if (cv_take_word(text, ".")) {
        for (uint64_t weight = 100000; weight > 0 && cv_digit_value(**text) < 10; weight /= 10) {
            *millionths += weight * cv_digit_value(*(*text)++);
        }
    }
    return true;
}

static uint64_t take_unit(const char **text)
{
    static const char *const spellings[] = {"bit/s", "bit", "bps", "baud"};
    uint64_t factor = 1;
    if (cv_take_word(text, "k")) {
        factor = 1000;
    } else if (cv_take_word(text, "M")) {
        factor = 1000000;
    }
    for (size_t i = 0; i < CV_COUNT(spellings); i++) {
        if (cv_take_word(text, spellings[i])) {
            break;
        }
    }
    return factor;
}

bool cv_parse_bitrate(const char *text, uint32_t *bitrate, cv_error *error)
{
    const char *at = cv_skip_blanks(text);
    uint64_t millionths = 0;
    if (take_millionths(&at, &millionths)) {
        at = cv_skip_blanks(at);
        millionths *= take_unit(&at);
    }
    const uint64_t rate = millionths / 1000000;
    if (*cv_skip_blanks(at) != '\0' || millionths % 1000000 != 0 || rate < LOWEST_BITRATE ||
        rate > HIGHEST_BITRATE) {
        return cv_error_set(
            error, "'%s' is not a bit rate from 10k to 1M. Write it like 500k, 500000 or 1M.",
            text);
    }
    *bitrate = (uint32_t)rate;
    return true;
}
