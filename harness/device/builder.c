#include "harness/device/builder.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"

enum {
    MESSAGE_LIMIT = 240
};

cv_builder cv_builder_start(uint8_t node_id)
{
    cv_dictionary *dictionary = cv_alloc(1, sizeof *dictionary);
    dictionary->node_id = node_id;
    return (cv_builder){.dictionary = dictionary};
}

void cv_builder_add_object(cv_builder *builder, uint16_t index, cv_object_kind kind,
                           const char *name, uint32_t line)
{
    cv_dictionary *d = builder->dictionary;
    d->objects =
        cv_grow(d->objects, &builder->object_capacity, d->object_count + 1, sizeof *d->objects);
    d->objects[d->object_count++] = (cv_object){index, kind, cv_copy_string(name), line};
}

void cv_builder_expect_entries(cv_builder *builder, size_t count)
{
    cv_dictionary *d = builder->dictionary;
    d->entries = cv_grow(d->entries, &builder->entry_capacity,
                         d->entry_count + cv_min(count, CV_ENTRY_LIMIT) + 1, sizeof *d->entries);
}

void cv_builder_add_entry(cv_builder *builder, const cv_entry *entry)
{
    cv_dictionary *d = builder->dictionary;
    d->entries =
        cv_grow(d->entries, &builder->entry_capacity, d->entry_count + 1, sizeof *d->entries);
    d->entries[d->entry_count++] = *entry;
    builder->content_size += strlen(entry->name) + entry->default_value.size + entry->value.size;
}

bool cv_builder_overfull(const cv_builder *builder)
{
    return builder->dictionary->entry_count > CV_ENTRY_LIMIT ||
           builder->content_size > CV_CONTENT_LIMIT;
}

/* A message quotes the file, and may end up on a terminal. */
static void make_printable(uint8_t *text)
{
    size_t length = strlen((const char *)text);
    if (length > MESSAGE_LIMIT) {
        length = MESSAGE_LIMIT;
        while ((text[length] & 0xC0) == 0x80) {
            length--;
        }
        text[length] = '\0';
    }
    for (size_t i = 0; i < length; i++) {
        if (text[i] == 0xC2 && text[i + 1] < 0xA0) {
            text[i] = text[i + 1] = '?';
        } else if (text[i] < ' ' || text[i] == 0x7F) {
            text[i] = '?';
        }
    }
}

__attribute__((format(printf, 3, 0))) static void
add_finding(cv_builder *builder, cv_finding finding, const char *format, va_list arguments)
{
    cv_dictionary *d = builder->dictionary;
    if (d->finding_count > CV_FINDING_LIMIT) {
        return;
    }
    char message[MESSAGE_LIMIT + 2];
    vsnprintf(message, sizeof message, format, arguments);
    make_printable((uint8_t *)message);
    if (d->finding_count == CV_FINDING_LIMIT) {
        finding = (cv_finding){.line = finding.line, .is_error = true, .rule = "too-many-findings"};
        snprintf(message, sizeof message, "further findings are left out");
    }
    finding.message = cv_copy_string(message);
    d->findings =
        cv_grow(d->findings, &builder->finding_capacity, d->finding_count + 1, sizeof finding);
    d->findings[d->finding_count++] = finding;
}

void cv_builder_error(cv_builder *builder, uint32_t line, const char *rule, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_finding(builder, (cv_finding){line, true, rule, NULL}, format, arguments);
    va_end(arguments);
}

void cv_builder_warn(cv_builder *builder, uint32_t line, const char *rule, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_finding(builder, (cv_finding){line, false, rule, NULL}, format, arguments);
    va_end(arguments);
}

static int by_index(const void *left, const void *right)
{
    return ((const cv_object *)left)->index - ((const cv_object *)right)->index;
}

static int by_address(const void *left, const void *right)
{
    return (int)((const cv_entry *)left)->address - (int)((const cv_entry *)right)->address;
}

static int by_line(const void *left, const void *right)
{
    const cv_finding *a = left;
    const cv_finding *b = right;
    return a->line != b->line ? (int)a->line - (int)b->line : strcmp(a->message, b->message);
}

static void sort(void *items, size_t count, size_t size, int (*order)(const void *, const void *))
{
    /* Readers mostly add in order, and qsort would still copy everything. */
    for (size_t i = 1; i < count; i++) {
        const char *item = (const char *)items + i * size;
        if (order(item - size, item) > 0) {
            qsort(items, count, size, order);
            return;
        }
    }
}

void cv_builder_sort(cv_builder *builder)
{
    cv_dictionary *d = builder->dictionary;
    sort(d->objects, d->object_count, sizeof *d->objects, by_index);
    sort(d->entries, d->entry_count, sizeof *d->entries, by_address);
}

cv_dictionary *cv_builder_finish(cv_builder *builder)
{
    cv_dictionary *d = builder->dictionary;
    cv_builder_sort(builder);
    sort(d->findings, d->finding_count, sizeof *d->findings, by_line);
    *builder = (cv_builder){0};
    return d;
}
