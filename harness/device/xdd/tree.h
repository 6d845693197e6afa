/* An XML document as elements with their lines. Names have no namespace and match in any case. */
#ifndef HARNESS_DEVICE_XDD_TREE_H
#define HARNESS_DEVICE_XDD_TREE_H

#include <stddef.h>
#include <stdint.h>

#include "harness/base/error.h"
#include "harness/base/text.h"

typedef struct cv_xml {
    char *name;
    cv_text attributes; /* name, value, name, value, each with its terminator */
    cv_text text;
    uint32_t line; /* where its start tag begins */
    size_t size;   /* about how many bytes it holds, with its descendants */
    struct cv_xml *parent;
    struct cv_xml *children;
    struct cv_xml *sibling;
    struct cv_xml *following; /* in the order of the document */
} cv_xml;

/* `text` is what cv_decode_text() made of `bytes`. Reads nothing else. NULL on failure. */
cv_xml *cv_xml_parse(const char *name, const char *bytes, const char *text, cv_error *error);
void cv_xml_free(cv_xml *root);

/* All of these take NULL for an element that is not there. */
bool cv_xml_is(const cv_xml *element, const char *name);
const cv_xml *cv_xml_child(const cv_xml *element, const char *name);
const cv_xml *cv_xml_next(const cv_xml *element); /* the next sibling of the same name */
const cv_xml *cv_xml_find(const cv_xml *root, const char *name); /* the first in the document */
const char *cv_xml_attribute(const cv_xml *element, const char *name); /* "" if not given */

/* A copy without white space at its ends, which the caller frees. */
char *cv_xml_trimmed(const char *text);

#endif
