/* The value of an entry as a user writes it, on a command line or in a network file. */
#ifndef HARNESS_TARGET_READING_TYPED_VALUE_H
#define HARNESS_TARGET_READING_TYPED_VALUE_H

#include "harness/base/text.h"
#include "harness/device/dictionary.h"

/* An option's reader, into a uint16_t: UNSIGNED16, or u16, i32, r32, bool, string, octets. */
bool cv_read_type(void *member, const char *text, cv_error *error);

/* The description's type of the entry, or else that of CiA 301, or 0. `dictionary` may be NULL. */
uint16_t cv_type_at(const cv_dictionary *dictionary, cv_address address);

/* Appends the bytes that stand for `text` in an entry of a known type. */
bool cv_value_from_argument(const char *text, const cv_entry *entry, uint8_t node_id,
                            cv_text *bytes, cv_error *error);

#endif
