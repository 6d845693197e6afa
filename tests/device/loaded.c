#include "tests/device/loaded.h"

#include <criterion/criterion.h>
#include <string.h>

cv_dictionary *loaded(const char *text)
{
    cv_error error = {{0}};
    cv_dictionary *dictionary = cv_description_parse("test.eds", text, strlen(text), 5, &error);
    cr_assert_not_null(dictionary, "%s", error.text);
    return dictionary;
}

const cv_entry *entry_at(const cv_dictionary *dictionary, uint16_t index, uint8_t sub)
{
    const cv_entry *entry = cv_dictionary_find(dictionary, CV_AT(index, sub));
    cr_assert_not_null(entry, "no entry %04X:%02X", index, sub);
    return entry;
}

uint32_t finding_line(const cv_dictionary *dictionary, const char *rule)
{
    for (size_t i = 0; i < dictionary->finding_count; i++) {
        if (strcmp(dictionary->findings[i].rule, rule) == 0) {
            return dictionary->findings[i].line;
        }
    }
    return 0;
}

size_t error_count(const cv_dictionary *dictionary)
{
    size_t count = 0;
    for (size_t i = 0; i < dictionary->finding_count; i++) {
        count += dictionary->findings[i].is_error;
    }
    return count;
}
