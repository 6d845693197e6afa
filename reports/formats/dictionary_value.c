#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/bytes.h"
#include "harness/base/encoding.h"
#include "harness/base/memory.h"
#include "reports/formats/dictionary.h"

static char *real_text(double real, const cv_type *type)
{
    char digits[32] = "nan";
    /* %g drops trailing zeros, so starting lower would only turn 100 into 1e+02. */
    for (int count = FLT_DIG; count <= DBL_DECIMAL_DIG && !isnan(real); count++) {
        (void)snprintf(digits, sizeof digits, "%.*g", count, real);
        if ((type->bits == 32 ? strtof(digits, NULL) : strtod(digits, NULL)) == real) {
            break;
        }
    }
    return cv_copy_string(digits);
}

static char *octets_text(const cv_value *value)
{
    cv_text text = {0};
    for (size_t i = 0; i < value->size; i++) {
        cv_text_printf(&text, "%02X", value->bytes[i]);
    }
    return cv_text_take(&text);
}

static char *unicode_text(const cv_value *value)
{
    cv_text marked = {0};
    cv_text_append(&marked, "\xFF\xFE", 2);
    cv_text_append(&marked, (const char *)value->bytes, value->size);
    char *text = cv_decode_text(marked.data, marked.length);
    cv_text_free(&marked);
    return text != NULL ? text : octets_text(value);
}

char *cv_value_text(const cv_value *value, uint16_t type)
{
    const cv_type *form = cv_type_of(type);
    if (form->kind == CV_KIND_REAL) {
        return real_text(cv_real_of(form, value->number), form);
    }
    if (form->kind == CV_KIND_TEXT) {
        return type == CV_UNICODE_STRING
                   ? unicode_text(value)
                   : cv_format("%.*s", (int)value->size, (const char *)value->bytes);
    }
    if (form->kind == CV_KIND_BYTES) {
        return octets_text(value);
    }
    if (form->kind == CV_KIND_SIGNED && value->number > cv_mask(form->bits) / 2) {
        return cv_format("-%" PRIu64, -value->number & cv_mask(form->bits));
    }
    return cv_format("%" PRIu64, value->number);
}

bool cv_value_is_number(const cv_value *value, uint16_t type)
{
    const cv_type *form = cv_type_of(type);
    return form->kind == CV_KIND_REAL ? isfinite(cv_real_of(form, value->number)) : form->size > 0;
}

char *cv_value_eds_text(const cv_value *value, uint16_t type, uint8_t node_id)
{
    const cv_type *form = cv_type_of(type);
    if (value->adds_node_id && form->kind != CV_KIND_TIME) {
        return cv_format("$NODEID+0x%" PRIX64, (value->number - node_id) & cv_mask(form->bits));
    }
    if (form->kind == CV_KIND_UNSIGNED || (form->size > 0 && !cv_value_is_number(value, type))) {
        return cv_format("0x%0*" PRIX64, 2 * form->size, value->number);
    }
    char *text = cv_value_text(value, type);
    const size_t length = strlen(text);
    if (form->kind == CV_KIND_TEXT && strchr(text, '"') == NULL &&
        (length == 0 || (uint8_t)text[0] <= ' ' || (uint8_t)text[length - 1] <= ' ')) {
        char *quoted = cv_format("\"%s\"", text);
        free(text);
        return quoted;
    }
    return text;
}
