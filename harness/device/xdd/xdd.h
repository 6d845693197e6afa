/* The reader of XDD and XDC files (CiA 311), and what its parts share. */
#ifndef HARNESS_DEVICE_XDD_XDD_H
#define HARNESS_DEVICE_XDD_XDD_H

#include "harness/device/builder.h"
#include "harness/device/xdd/tree.h"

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
