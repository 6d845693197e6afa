/* Strings and domains that take data of any length, for transfers of many sizes. */
#ifndef SUITES_SUPPORT_CONTAINERS_H
#define SUITES_SUPPORT_CONTAINERS_H

#include "harness/engine/test.h"

typedef struct cv_container {
    cv_address address;
    bool is_text;
    size_t capacity; /* the largest of the sizes tried that an ordinary download fills */
} cv_container;

/* The roomiest entry that returns what is written to it. It holds at least 16 bytes. */
cv_container cv_need_container(cv_test *t);

/* Data of that size which suits the container. Valid until the check ends. */
const uint8_t *cv_filling(cv_test *t, const cv_container *container, size_t size);

/* Around 4, the multiples of 7, 256 and 889, where transfers go wrong. Ends in 0. */
const size_t *cv_boundary_sizes(void);

void cv_expect_bytes(cv_test *t, cv_reply reply, const uint8_t *bytes, size_t size);

#endif
