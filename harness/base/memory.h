/* Allocation that cannot fail: without memory, covet says so and exits with status 2. */
#ifndef HARNESS_BASE_MEMORY_H
#define HARNESS_BASE_MEMORY_H

#include <stddef.h>

/* Zeroed. Everything here is released with free(). */
void *cv_alloc(size_t count, size_t size) __attribute__((returns_nonnull));
char *cv_copy_string(const char *text) __attribute__((returns_nonnull));

/* Returns `items`, moved if need be, with room for at least `needed` elements. */
void *cv_grow(void *items, size_t *capacity, size_t needed, size_t size)
    __attribute__((returns_nonnull));

#endif
