#include <stdlib.h>

#include "reports/formats/dictionary.h"
#include "reports/formats/printable.h"

static void put_value(cv_text *line, const char *label, const cv_value *value, uint16_t type,
                      uint8_t node_id)
{
    if (!value->present) {
        return;
    }
    cv_value shown = *value;
    shown.adds_node_id = value->adds_node_id && node_id == 0;
    char *text = cv_value_eds_text(&shown, type, node_id);
    cv_text_printf(line, "%s%s", label, text);
    free(text);
}

static void put_entry(cv_text *text, const cv_dictionary *dictionary, const cv_entry *entry)
{
    const uint8_t node_id = dictionary->node_id;
    cv_text preset = {0};
    put_value(&preset, "", &entry->default_value, entry->type, node_id);
    cv_text line = {0};
    cv_text_printf(&line, CV_ADDRESS_FORMAT "  %-15s %-7s %-4s %-18s  %s",
                   CV_ADDRESS_PARTS(entry->address), cv_type_of(entry->type)->name,
                   cv_access_name(entry->access), entry->mappable ? "yes" : "",
                   cv_text_string(&preset), entry->name);
    put_value(&line, "; from ", &entry->low, entry->type, node_id);
    put_value(&line, entry->low.present ? " to " : "; up to ", &entry->high, entry->type, node_id);
    put_value(&line, "; configured as ", &entry->value, entry->type, node_id);
    cv_append_printable(text, line.data, " ");
    cv_text_printf(text, "\n");
    cv_text_free(&line);
    cv_text_free(&preset);
}

void cv_dictionary_table(cv_text *text, const cv_dictionary *dictionary)
{
    cv_text_printf(text, "%-8s  %-15s %-7s %-4s %-18s  Name\n", "Entry", "Type", "Access", "PDO",
                   "Default");
    const cv_entry *entry = dictionary->entries;
    const cv_entry *end = entry + dictionary->entry_count;
    for (size_t i = 0; i < dictionary->object_count; i++) {
        const cv_object *object = &dictionary->objects[i];
        if (object->kind == CV_OBJECT_ARRAY || object->kind == CV_OBJECT_RECORD) {
            cv_text_printf(text, "%04Xh     %-47s  ", object->index,
                           object->kind == CV_OBJECT_ARRAY ? "ARRAY" : "RECORD");
            cv_append_printable(text, object->name, " ");
            cv_text_printf(text, "\n");
        }
        for (; entry < end && cv_index_of(entry->address) <= object->index; entry++) {
            put_entry(text, dictionary, entry);
        }
    }
}
