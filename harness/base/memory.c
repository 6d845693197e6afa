#include "harness/base/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *checked(void *memory)
{
    if (memory == NULL) {
        fputs("covet: out of memory\n", stderr);
        exit(2);
    }
    return memory;
}

void *cv_alloc(size_t count, size_t size)
{
    return checked(calloc(count > 0 ? count : 1, size));
}

char *cv_copy_string(const char *text)
{
    return checked(strdup(text));
}

void *cv_grow(void *items, size_t *capacity, size_t needed, size_t size)
{
    if (items != NULL && needed <= *capacity) {
        return items;
    }
    const size_t doubled = *capacity < 4 ? 8 : *capacity * 2;
    *capacity = needed > doubled ? needed : doubled;
    return checked(reallocarray(items, *capacity, size));
}
