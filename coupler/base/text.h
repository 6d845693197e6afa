/* The little text handling that the nodes need, since they have no C library. */
#ifndef COUPLER_BASE_TEXT_H
#define COUPLER_BASE_TEXT_H

#include <stdbool.h>
#include <stddef.h>

/* Fills a buffer as snprintf would: always terminated, and `length` counts what did not fit too. */
typedef struct cpl_writer {
    char *text;
    size_t capacity;
    size_t length;
} cpl_writer;

/* `text` may be NULL if `capacity` is 0. */
cpl_writer cpl_writer_into(char *text, size_t capacity);

void cpl_put(cpl_writer *out, char character);

/* Knows %s, %u, %X and %0nX with a one-digit width. */
void cpl_print(cpl_writer *out, const char *format, ...) __attribute__((format(printf, 2, 3)));

size_t cpl_text_length(const char *text);

/* Whether the `length` characters at `text` spell `name`, in any case. */
bool cpl_is_name(const char *name, const char *text, size_t length);

#endif
