/* How the reader of a format fills a dictionary. */
#ifndef HARNESS_DEVICE_BUILDER_H
#define HARNESS_DEVICE_BUILDER_H

#include "harness/device/dictionary.h"

/* Compact forms multiply their input, so the size of the file alone bounds nothing. */
enum {
    CV_ENTRY_LIMIT = 250000,
    CV_CONTENT_LIMIT = 32 << 20, /* bytes of all entries' names and values */
    CV_FINDING_LIMIT = 10000
};

typedef struct cv_builder {
    cv_dictionary *dictionary;
    size_t object_capacity;
    size_t entry_capacity;
    size_t finding_capacity;
    size_t content_size;
} cv_builder;

cv_builder cv_builder_start(uint8_t node_id);

/* In any order, but each index and address only once. The name is copied. */
void cv_builder_add_object(cv_builder *builder, uint16_t index, cv_object_kind kind,
                           const char *name, uint32_t line);

/* Only for speed: moving the entries as they grow costs more than reading them. */
void cv_builder_expect_entries(cv_builder *builder, size_t count);

/* Takes over the entry's name and bytes. */
void cv_builder_add_entry(cv_builder *builder, const cv_entry *entry);

/* A limit is passed: the reader should stop, and the description be refused. */
bool cv_builder_overfull(const cv_builder *builder);

/* `rule` must be a literal. */
void cv_builder_error(cv_builder *builder, uint32_t line, const char *rule, const char *format, ...)
    CV_PRINTF(4);
void cv_builder_warn(cv_builder *builder, uint32_t line, const char *rule, const char *format, ...)
    CV_PRINTF(4);

/* Lets the objects and entries added so far be looked up. */
void cv_builder_sort(cv_builder *builder);

/* Sorts the dictionary and hands it over. */
cv_dictionary *cv_builder_finish(cv_builder *builder);

/* CiA 301 4.2, 7.4.1 */
static inline bool cv_is_network_variable(uint16_t index)
{
    return index >= 0xA000 && index <= 0xAFFF;
}

/* For an object type as a file states it, which may be neither. */
static inline bool cv_kind_has_subs(uint64_t kind)
{
    return kind == CV_OBJECT_ARRAY || kind == CV_OBJECT_RECORD || kind == CV_OBJECT_DEFSTRUCT;
}

static inline bool cv_kind_is_single(uint64_t kind)
{
    return kind == CV_OBJECT_VAR || kind == CV_OBJECT_DOMAIN || kind == CV_OBJECT_DEFTYPE;
}

#endif
