/*
 * Strings and domains that take data of any length, for transfers of many sizes. Find one with
 * cv_need_container(), and download cv_filling() of any size up to its capacity. The engine puts
 * the old content back.
 */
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

#endif
