#include "harness/target/reading/typed_value.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "harness/base/bytes.h"
#include "harness/base/encoding.h"
#include "harness/canopen/objects.h"
#include "harness/device/lint/lint.h"
#include "harness/device/value.h"

enum {
    LAST_TYPE = 0x1F
};

static bool is_named(uint16_t code, const char *text)
{
    static const char *const words[LAST_TYPE + 1] = {
        [CV_BOOLEAN] = "bool", [CV_VISIBLE_STRING] = "string", [CV_OCTET_STRING] = "octets"};
    const cv_type *type = cv_type_of(code);
    char brief[8] = "";
    if (type->kind == CV_KIND_UNSIGNED || type->kind == CV_KIND_SIGNED ||
        type->kind == CV_KIND_REAL) {
        snprintf(brief, sizeof brief, "%c%u", type->name[0], type->bits);
    }
    return type->kind != CV_KIND_UNKNOWN && text[0] != '\0' &&
           (strcasecmp(text, type->name) == 0 ||
            strcasecmp(text, words[code] != NULL ? words[code] : brief) == 0);
}

bool cv_read_type(void *member, const char *text, cv_error *error)
{
    for (uint16_t code = 1; code <= (uint16_t)LAST_TYPE; code++) {
        if (is_named(code, text)) {
            *(uint16_t *)member = code;
            return true;
        }
    }
    return cv_error_set(error,
                        "\"%s\" is no data type. Give one such as u8, i16, u32, r32, bool, string "
                        "or octets, or its name in CiA 301.",
                        text);
}

uint16_t cv_type_at(const cv_dictionary *dictionary, cv_address address)
{
    const cv_entry *described = dictionary != NULL ? cv_dictionary_find(dictionary, address) : NULL;
    return described != NULL ? described->type : cv_standard_type(address);
}

static bool is_signature(const char *text, const cv_entry *entry)
{
    const uint16_t index = cv_index_of(entry->address);
    return (index == CV_INDEX_STORE && strcmp(text, "save") == 0) ||
           (index == CV_INDEX_RESTORE && strcmp(text, "load") == 0);
}

/* A description reads 010 as octal, which nobody who types it means. */
static char *without_leading_zeros(const char *text)
{
    const int sign = text[0] == '-' || text[0] == '+';
    const char *digits = text + sign;
    while (digits[0] == '0' && isdigit((unsigned char)digits[1])) {
        digits++;
    }
    return cv_format("%.*s%s", sign, text, digits);
}

static bool read_fixed_or_octets(const char *text, uint16_t code, uint8_t node_id, cv_text *bytes)
{
    const size_t size = cv_type_of(code)->size;
    char *plain = size > 0 ? without_leading_zeros(text) : cv_format("%s", text);
    cv_value value = {0};
    const bool valid = strchr(text, ';') == NULL && cv_value_parse(plain, code, node_id, &value) &&
                       (value.present || size == 0);
    uint8_t number[sizeof value.number];
    cv_put_le(number, size, value.number);
    cv_text_append(bytes, (const char *)(value.bytes != NULL ? value.bytes : number),
                   size > 0 ? size : value.size);
    free(value.bytes);
    free(plain);
    return valid;
}

bool cv_value_from_argument(const char *text, const cv_entry *entry, uint8_t node_id,
                            cv_text *bytes, cv_error *error)
{
    const cv_type *type = cv_type_of(entry->type);
    if (entry->type == CV_VISIBLE_STRING || is_signature(text, entry)) {
        cv_text_append(bytes, text, strlen(text));
    } else if (entry->type == CV_UNICODE_STRING) {
        cv_append_utf16(bytes, text, strlen(text));
    } else if (!read_fixed_or_octets(text, entry->type, node_id, bytes)) {
        return cv_error_set(error, "\"%s\" is not a valid %s. Give %s.", text, type->name,
                            type->size > 0 ? "a number that fits it, such as 26 or 0x1A"
                                           : "pairs of hexadecimal digits");
    }
    return true;
}
