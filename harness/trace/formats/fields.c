#include "harness/trace/formats/fields.h"

const uint8_t cv_digit_table[256] = {
    ['0'] = 1,  ['1'] = 2,  ['2'] = 3,  ['3'] = 4,  ['4'] = 5,  ['5'] = 6,  ['6'] = 7,  ['7'] = 8,
    ['8'] = 9,  ['9'] = 10, ['A'] = 11, ['B'] = 12, ['C'] = 13, ['D'] = 14, ['E'] = 15, ['F'] = 16,
    ['a'] = 11, ['b'] = 12, ['c'] = 13, ['d'] = 14, ['e'] = 15, ['f'] = 16,
};

static int lower(char character)
{
    return character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character;
}

bool cv_take_text(const char **at, const char *text)
{
    const char *end = cv_after_blanks(*at);
    for (; *text; text++) {
        if (*text == ' ' && cv_is_blank(*end)) {
            end = cv_after_blanks(end);
        } else if (lower(*end++) != lower(*text)) {
            return false;
        }
    }
    *at = end;
    return true;
}

bool cv_take_keyword(const char **at, const char *word)
{
    const char *end = *at;
    if (!cv_take_text(&end, word) || !cv_ends_field(*end)) {
        return false;
    }
    *at = end;
    return true;
}

bool cv_take_bytes(const char **at, size_t count, uint8_t data[8])
{
    const char *end = *at;
    for (size_t i = 0; i < count; i++) {
        uint8_t unkept = 0;
        end = cv_after_blanks(end);
        if (!cv_take_hex_pair(&end, i < 8 ? &data[i] : &unkept) || !cv_ends_field(*end)) {
            return false;
        }
    }
    *at = end;
    return true;
}

bool cv_take_time(const char **at, uint64_t unit_ns, cv_stamp *stamp)
{
    const char *end = cv_after_blanks(*at);
    uint64_t count = 0;
    uint64_t whole_ns = 0;
    if (!cv_take_numeral(&end, 10, 16, &count) ||
        __builtin_mul_overflow(count, unit_ns, &whole_ns) || whole_ns > CV_LATEST_NS) {
        return false;
    }
    uint64_t fraction = 0;
    uint64_t resolution_ns = unit_ns;
    if (cv_take_char(&end, '.') || cv_take_char(&end, ',')) {
        for (; cv_digit(*end) < 10 && resolution_ns > 1; end++) {
            resolution_ns /= 10;
            fraction = fraction * 10 + cv_digit(*end);
        }
        while (cv_digit(*end) < 10) {
            end++;
        }
    }
    *stamp = (cv_stamp){whole_ns + fraction * resolution_ns, resolution_ns};
    *at = end;
    return true;
}

bool cv_take_clock(const char **at, cv_stamp *stamp)
{
    const char *end = cv_after_blanks(*at);
    uint64_t hours = 0;
    uint64_t minutes = 0;
    if (!cv_take_numeral(&end, 10, 5, &hours) || !cv_take_char(&end, ':') ||
        !cv_take_numeral(&end, 10, 2, &minutes) || !cv_take_char(&end, ':') ||
        !cv_take_time(&end, CV_SECOND, stamp)) {
        return false;
    }
    stamp->time_ns += (hours * 60 + minutes) * 60 * CV_SECOND;
    *at = end;
    return true;
}

uint32_t cv_bitrate_at(const char *at)
{
    cv_stamp millionths;
    if (!cv_take_time(&at, 1000000, &millionths)) {
        return 0;
    }
    const uint64_t bitrate = cv_take_text(&at, "kbit/s")   ? millionths.time_ns / 1000
                             : cv_take_text(&at, "Mbit/s") ? millionths.time_ns
                                                           : 0;
    return bitrate <= 1000000 ? (uint32_t)bitrate : 0;
}
