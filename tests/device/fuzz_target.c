#include "tests/device/fuzz_target.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/encoding.h"
#include "harness/base/ini.h"
#include "harness/device/description.h"

#define REQUIRE(promise) ((promise) ? (void)0 : broken(#promise))

static void broken(const char *promise)
{
    fprintf(stderr, "broken: %s\n", promise);
    abort();
}

static void check_tokens(char *text)
{
    cv_ini ini = cv_ini_parse(text);
    size_t keys = 0;
    for (size_t i = 0; i < ini.section_count; i++) {
        keys += ini.sections[i].key_count;
    }
    REQUIRE(keys == ini.key_count);
    for (size_t i = 0; i < ini.key_count; i++) {
        const cv_ini_key *key = &ini.keys[i];
        REQUIRE(strpbrk(key->name, "=\r\n") == NULL && strpbrk(key->value, "\r\n") == NULL);
        REQUIRE(key->repeats_line < key->line && (i == 0 || key[-1].line < key->line));
    }
    cv_ini_free(&ini);
}

static void check_entries(const cv_dictionary *dictionary)
{
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        const cv_entry *entry = &dictionary->entries[i];
        const unsigned size = cv_type_of(entry->type)->size;
        REQUIRE(entry->name != NULL && (i == 0 || entry[-1].address < entry->address));
        REQUIRE(cv_dictionary_object(dictionary, cv_index_of(entry->address)) != NULL);
        REQUIRE(size == 8 || entry->default_value.number >> 8 * size == 0);
    }
}

static void check_dictionary(const cv_dictionary *dictionary)
{
    check_entries(dictionary);
    for (size_t i = 1; i < dictionary->object_count; i++) {
        REQUIRE(dictionary->objects[i - 1].index < dictionary->objects[i].index);
    }
    for (size_t i = 0; i < dictionary->finding_count; i++) {
        for (const char *at = dictionary->findings[i].message; *at != '\0'; at++) {
            REQUIRE((uint8_t)*at >= ' ');
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *text = cv_decode_text((const char *)bytes, size);
    if (text != NULL) {
        check_tokens(text);
        free(text);
    }
    cv_error error = {""};
    cv_dictionary *dictionary = cv_description_parse("x", (const char *)bytes, size, 5, &error);
    REQUIRE(dictionary != NULL || error.text[0] != '\0');
    if (dictionary != NULL) {
        check_dictionary(dictionary);
        cv_dictionary_free(dictionary);
    }
    return 0;
}
