/* What the master has written to a faulty node, beside what the sound node was given instead. */
#ifndef SUITES_DEFECTS_SHADOW_H
#define SUITES_DEFECTS_SHADOW_H

#include "suites/defects/faulty.h"

typedef struct cv_shadowed {
    cv_address address;
    uint32_t shown;
    uint32_t real;
} cv_shadowed;

/* Start from {0}, and free `entries`. */
typedef struct cv_shadow {
    cv_shadowed *entries;
    size_t count;
    size_t capacity;
    cv_shadowed pending; /* the write that waits for its answer; address 0 if none */
} cv_shadow;

/* Each takes every frame of its direction, and changes those that carry a distorted value. */
void cv_shadow_inbound(cv_shadow *shadow, const cv_defect *defect, cv_faulty *node,
                       cv_frame *frame);
void cv_shadow_outbound(cv_shadow *shadow, const cv_faulty *node, cv_frame *frame);

cv_shadowed *cv_shadow_find(const cv_shadow *shadow, cv_address address);

#endif
