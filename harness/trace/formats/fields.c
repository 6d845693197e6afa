#include "harness/trace/formats/fields.h"

bool cv_take_text(const char **at, const char *text)
{
    const char *end = cv_skip_blanks(*at);
    for (; *text; text++) {
        if (*text == ' ' && cv_is_blank(*end)) {
            end = cv_skip_blanks(end);
        } else if (cv_lower_case(*end++) != cv_lower_case(*text)) {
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
        end = cv_skip_blanks(end);
        if (!cv_take_hex_pair(&end, i < 8 ? &data[i] : &unkept) || !cv_ends_field(*end)) {
            return false;
        }
    }
    *at = end;
    return true;
}

bool cv_take_time(const char **at, uint64_t unit_ns, cv_stamp *stamp)
{
    const char *end = cv_skip_blanks(*at);
    uint64_t count = 0;
    uint64_t whole_ns = 0;
    if (!cv_take_numeral(&end, 10, 16, &count) ||
        __builtin_mul_overflow(count, unit_ns, &whole_ns) || whole_ns > CV_LATEST_NS) {
        return false;
    }
    uint64_t fraction = 0;
    uint64_t resolution_ns = unit_ns;
    if (cv_take_char(&end, '.') || cv_take_char(&end, ',')) {
        for (; cv_digit_value(*end) < 10 && resolution_ns > 1; end++) {
            resolution_ns /= 10;
            fraction = fraction * 10 + cv_digit_value(*end);
        }
        while (cv_digit_value(*end) < 10) {
            end++;
        }
    }
    *stamp = (cv_stamp){whole_ns + fraction * resolution_ns, resolution_ns};
    *at = end;
    return true;
}

bool cv_take_clock(const char **at, cv_stamp *stamp)
{
    const char *end = cv_skip_blanks(*at);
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
