/* The reader of XDD and XDC files (CiA 311), and what its parts share. */
#ifndef HARNESS_DEVICE_XDD_XDD_H
#define HARNESS_DEVICE_XDD_XDD_H

#include "harness/base/text.h"
#include "harness/device/builder.h"

/* An XML document as elements with their lines. Names have no namespace and match in any case. */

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

typedef struct cv_xdd_target {
    const char *id;
    const cv_xml *element;
} cv_xdd_target;

typedef struct cv_xdd {
    cv_builder *builder;
    cv_xdd_target *targets; /* the elements with a uniqueID, sorted by it */
    size_t target_count;
    size_t followed_size; /* of all targets, each as often as it was referred to */
} cv_xdd;

/* False if references multiply the file beyond all reason. */
bool cv_xdd_read(cv_builder *builder, const cv_xml *root);

void cv_xdd_read_device(cv_builder *builder, const cv_xml *root);
void cv_xdd_read_objects(cv_xdd *xdd, const cv_xml *list);

/* What an attribute refers to. NULL if it is not given, or, with a finding, leads nowhere. */
const cv_xml *cv_xdd_follow(cv_xdd *xdd, const cv_xml *element, const char *attribute);

/* `parameter` is what the element's uniqueIDRef refers to, or NULL. The caller owns the result. */
cv_entry cv_xdd_entry(cv_xdd *xdd, const cv_xml *element, const cv_xml *parameter);
char *cv_xdd_name(const cv_xml *element, const cv_xml *parameter);

/* These give no value for an attribute that is not given, or, with a finding, is unreadable. */
cv_value cv_xdd_value(cv_builder *builder, const cv_xml *element, const char *attribute,
                      uint16_t type);
cv_value cv_xdd_hex(cv_builder *builder, const cv_xml *element, const char *attribute,
                    uint32_t highest);

void cv_xdd_unreadable(cv_builder *builder, const cv_xml *element, const char *attribute,
                       const char *expected);

#endif
