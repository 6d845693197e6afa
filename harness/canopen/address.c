#include "harness/canopen/address.h"

#include "harness/base/number.h"

/* Indices are hexadecimal wherever CANopen is written down, with or without 0x or h. */
static bool take_hex(const char **text, uint64_t highest, uint64_t *number)
{
    *text = cv_skip_blanks(*text);
    cv_take_word(text, "0x");
    const bool taken = cv_take_digits(text, 16, number) && *number <= highest;
    cv_take_word(text, "h");
    *text = cv_skip_blanks(*text);
    return taken;
}

static bool take_address(const char **text, cv_address_range *range)
{
    uint64_t index = 0;
    uint64_t sub = 0;
    if (!take_hex(text, UINT16_MAX, &index)) {
        return false;
    }
    const bool has_sub =
        cv_take_word(text, ":") || cv_take_word(text, "sub") || cv_take_word(text, ".");
    if (has_sub && !take_hex(text, UINT8_MAX, &sub)) {
        return false;
    }
    *range = (cv_address_range){CV_AT(index, sub), CV_AT(index, has_sub ? sub : UINT8_MAX)};
    return true;
}

bool cv_parse_address(const char *text, cv_address *address, cv_error *error)
{
    const char *at = text;
    cv_address_range range;
    if (!take_address(&at, &range) || *at != '\0') {
        return cv_error_set(error,
                            "\"%s\" is no entry; write it like 1018:01 or 0x1018sub1, in "
                            "hexadecimal",
                            text);
    }
    *address = range.first;
    return true;
}

bool cv_parse_address_range(const char *text, cv_address_range *range, cv_error *error)
{
    const char *at = text;
    cv_address_range from;
    bool read = take_address(&at, &from);
    cv_address_range to = read ? from : (cv_address_range){0};
    if (read && cv_take_word(&at, "-")) {
        read = take_address(&at, &to);
    }
    if (!read || *at != '\0' || from.first > to.last) {
        return cv_error_set(error,
                            "\"%s\" is no entry, object or range; write it like 2100:01, "
                            "2100 or 2100-21FF, in hexadecimal",
                            text);
    }
    *range = (cv_address_range){from.first, to.last};
    return true;
}
