/* A dictionary written out. Each function appends to `text`. */
#ifndef REPORTS_FORMATS_DICTIONARY_H
#define REPORTS_FORMATS_DICTIONARY_H

#include "harness/base/text.h"
#include "harness/device/dictionary.h"

void cv_dictionary_table(cv_text *text, const cv_dictionary *dictionary);
void cv_dictionary_json(cv_text *text, const cv_dictionary *dictionary);

/* Reading it gives the same dictionary, so names and strings are as they are, not printable. */
void cv_dictionary_eds(cv_text *text, const cv_dictionary *dictionary);

/*
 * A value that is present, as a string that the caller frees: a number in decimal, a string in
 * UTF-8, octets in hexadecimal. A real has the fewest digits that give it back, or is "nan",
 * "inf" or "-inf".
 */
char *cv_value_text(const cv_value *value, uint16_t type);

/* The same in an EDS's spelling: unsigned numbers in hexadecimal, with $NODEID taken out again. */
char *cv_value_eds_text(const cv_value *value, uint16_t type, uint8_t node_id);

/* False for strings and octets, and for a real that is not finite. */
bool cv_value_is_number(const cv_value *value, uint16_t type);

#endif
