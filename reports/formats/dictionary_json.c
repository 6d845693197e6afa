/* Scripts depend on every field, so none may change or go. */
#include <json.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/bytes.h"
#include "harness/base/encoding.h"
#include "reports/formats/dictionary.h"

/* A number goes by its digits, which a double would round. To json-c, NULL is the value null. */
static json_object *value_of(const cv_value *value, uint16_t type)
{
    if (!value->present) {
        return NULL;
    }
    char *text = cv_value_text(value, type);
    json_object *object = cv_value_is_number(value, type)
                              ? json_object_new_double_s(strtod(text, NULL), text)
                              : json_object_new_string(text);
    free(text);
    return object;
}

static json_object *entry_of(const cv_entry *entry)
{
    json_object *object = json_object_new_object();
    json_object_object_add(object, "index", json_object_new_int(cv_index_of(entry->address)));
    json_object_object_add(object, "sub", json_object_new_int(cv_sub_of(entry->address)));
    json_object_object_add(object, "name", json_object_new_string(entry->name));
    json_object_object_add(object, "type", json_object_new_string(cv_type_of(entry->type)->name));
    json_object_object_add(object, "access", json_object_new_string(cv_access_name(entry->access)));
    json_object_object_add(object, "mappable", json_object_new_boolean(entry->mappable));
    json_object_object_add(object, "default", value_of(&entry->default_value, entry->type));
    json_object_object_add(object, "low", value_of(&entry->low, entry->type));
    json_object_object_add(object, "high", value_of(&entry->high, entry->type));
    json_object_object_add(object, "value", value_of(&entry->value, entry->type));
    return object;
}

/* Escapes all beyond ASCII: the strings stay exact, and none can steer a terminal. */
static void append_ascii(cv_text *text, const char *json)
{
    cv_text wide = {0};
    cv_append_utf16(&wide, json, strlen(json));
    for (size_t i = 0; i < wide.length; i += 2) {
        const unsigned unit = (unsigned)cv_get_le((const uint8_t *)&wide.data[i], 2);
        if (unit <= '~') {
            cv_text_append(text, &wide.data[i], 1);
        } else {
            cv_text_printf(text, "\\u%04x", unit);
        }
    }
    cv_text_free(&wide);
}

void cv_dictionary_json(cv_text *text, const cv_dictionary *dictionary)
{
    cv_text_printf(text, "{ \"entries\": [");
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        json_object *entry = entry_of(&dictionary->entries[i]);
        cv_text_printf(text, "%s\n  ", i > 0 ? "," : "");
        append_ascii(text, json_object_to_json_string_ext(
                               entry, JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE));
        json_object_put(entry);
    }
    cv_text_printf(text, "\n] }\n");
}
