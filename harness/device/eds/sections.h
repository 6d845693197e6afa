/* Gathers the sections that describe one object, wherever in the file they stand. */
#ifndef HARNESS_DEVICE_EDS_SECTIONS_H
#define HARNESS_DEVICE_EDS_SECTIONS_H

#include "harness/base/ini.h"
#include "harness/device/builder.h"

/* NULL for a section that the file does not have. */
typedef struct cv_eds_object {
    uint16_t index;
    uint32_t line;
    const cv_ini_section *head;      /* [1018] */
    const cv_ini_section *subs[256]; /* [1018sub1] */
    unsigned sub_count;
    const cv_ini_section *names;  /* [1018Name] */
    const cv_ini_section *values; /* [1018Value] */
} cv_eds_object;

/* Visits the objects in ascending order, until the builder is overfull. */
void cv_eds_each_object(cv_builder *builder, const cv_ini *ini,
                        void (*visit)(cv_builder *builder, const cv_eds_object *object));

#endif
