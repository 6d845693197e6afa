/* Text as editors save it, into UTF-8. */
#ifndef HARNESS_BASE_ENCODING_H
#define HARNESS_BASE_ENCODING_H

#include "harness/base/text.h"

/*
 * Valid UTF-8 without a byte-order mark, which the caller frees; NULL if the bytes are not text.
 * A mark decides; without one, zero bytes at the start show UTF-16, and what is not mostly UTF-8 is
 * Windows-1252. Line ends stay as they are.
 */
char *cv_decode_text(const char *bytes, size_t size);

/*
 * The first line that seems to be in another script and is not Unicode, or 0.
 * No western language has four letters beyond ASCII in a row.
 */
uint32_t cv_line_in_other_script(const char *bytes, size_t size);

/* Appends the UTF-16LE form of a string that cv_decode_text() gave. */
void cv_append_utf16(cv_text *text, const char *utf8, size_t size);

#endif
