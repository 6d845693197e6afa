#include "harness/device/dictionary.h"

#include <stdlib.h>

static int entry_against(const void *key, const void *element)
{
    return (int)*(const cv_address *)key - (int)((const cv_entry *)element)->address;
}

static int object_against(const void *key, const void *element)
{
    return *(const uint16_t *)key - ((const cv_object *)element)->index;
}

const cv_entry *cv_dictionary_find(const cv_dictionary *dictionary, cv_address address)
{
    if (dictionary->entry_count == 0) {
        return NULL;
    }
    return bsearch(&address, dictionary->entries, dictionary->entry_count, sizeof(cv_entry),
                   entry_against);
}

const cv_object *cv_dictionary_object(const cv_dictionary *dictionary, uint16_t index)
{
    if (dictionary->object_count == 0) {
        return NULL;
    }
    return bsearch(&index, dictionary->objects, dictionary->object_count, sizeof(cv_object),
                   object_against);
}

void cv_dictionary_free(cv_dictionary *dictionary)
{
    if (dictionary == NULL) {
        return;
    }
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        free(dictionary->entries[i].name);
        free(dictionary->entries[i].default_value.bytes);
        free(dictionary->entries[i].value.bytes);
    }
    for (size_t i = 0; i < dictionary->object_count; i++) {
        free(dictionary->objects[i].name);
    }
    for (size_t i = 0; i < dictionary->finding_count; i++) {
        free(dictionary->findings[i].message);
    }
    free(dictionary->entries);
    free(dictionary->objects);
    free(dictionary->findings);
    free(dictionary->info.vendor_name);
    free(dictionary->info.product_name);
    free(dictionary);
}

bool cv_entry_readable(const cv_entry *entry)
{
    return entry != NULL && entry->access != CV_ACCESS_UNKNOWN && entry->access != CV_ACCESS_WO;
}

bool cv_entry_writable(const cv_entry *entry)
{
    return entry != NULL && entry->access != CV_ACCESS_UNKNOWN &&
           entry->access != CV_ACCESS_CONST && entry->access != CV_ACCESS_RO;
}

const char *cv_access_name(cv_access access)
{
    static const char *const names[] = {
        [CV_ACCESS_UNKNOWN] = "unknown", [CV_ACCESS_CONST] = "const", [CV_ACCESS_RO] = "ro",
        [CV_ACCESS_WO] = "wo",           [CV_ACCESS_RW] = "rw",       [CV_ACCESS_RWR] = "rwr",
        [CV_ACCESS_RWW] = "rww"};
    return names[access];
}
