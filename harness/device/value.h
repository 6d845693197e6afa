/* Values as device descriptions write them. */
#ifndef HARNESS_DEVICE_VALUE_H
#define HARNESS_DEVICE_VALUE_H

#include "harness/device/dictionary.h"

/*
 * Reads trimmed `text` as a value of a data type. No text, or a type that CiA 301 does not define,
 * gives no value. False, also with no value, if the text is not of the type or does not fit it.
 * The caller frees `value->bytes`.
 */
bool cv_value_parse(const char *text, uint16_t type, uint8_t node_id, cv_value *value);

/* The UTF-8 text as it stands, in the encoding of a string type. The caller frees its bytes. */
cv_value cv_string_value(const char *text, size_t length, uint16_t type);

/* Whether only blanks and a comment are left. Holds for numbers and keywords, not for strings. */
bool cv_value_ends(const char *text);

/* With bytes of its own, which the caller frees. */
cv_value cv_value_copy(cv_value value);

#endif
