/* Turns an object's sections into its entries. */
#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/base/text.h"
#include "harness/canopen/objects.h"
#include "harness/device/eds/eds.h"
#include "harness/device/value.h"

static void add_entry(cv_builder *builder, const cv_ini_section *section, cv_address address,
                      uint32_t flags)
{
    cv_entry entry = cv_eds_entry(builder, section, address);
    entry.name = cv_copy_string(cv_eds_text(section, "ParameterName"));
    entry.flags = flags;
    cv_builder_add_entry(builder, &entry);
}

/* Sub-index 0 of a compact array is its length, unless CiA 301 makes it a count of those in use. */
static void add_compact_length(cv_builder *builder, const cv_entry *element, uint8_t length,
                               const cv_ini_key *value)
{
    const uint16_t index = cv_index_of(element->address);
    cv_entry entry = {.address = CV_AT(index, 0),
                      .name = cv_copy_string("NrOfObjects"),
                      .type = CV_UNSIGNED8,
                      .access = CV_ACCESS_RO,
                      .flags = element->flags,
                      .value = cv_eds_key_value(builder, value, CV_UNSIGNED8),
                      .line = element->line};
    if (index == CV_INDEX_ERROR_HISTORY) {
        entry.access = CV_ACCESS_RW;
    } else if (cv_is_mapping_index(index)) {
        entry.access = element->access;
    } else {
        entry.default_value = (cv_value){.present = true, .number = length};
    }
    cv_builder_add_entry(builder, &entry);
}

/* A sub-index with a section of its own is left to that. */
static void add_compact_entries(cv_builder *builder, const cv_eds_object *object, uint8_t length,
                                uint32_t flags)
{
    const cv_ini_key *names[256] = {0};
    const cv_ini_key *values[256] = {0};
    cv_eds_index_keys(builder, object->names, 0, length, names);
    cv_eds_index_keys(builder, object->values, 0, length, values);
    const char *name = cv_eds_text(object->head, "ParameterName");
    cv_entry element = cv_eds_entry(builder, object->head, CV_AT(object->index, 0));
    element.flags = flags;
    if (object->subs[0] == NULL) {
        add_compact_length(builder, &element, length, values[0]);
    }
    for (unsigned sub = 1; sub <= length && !cv_builder_overfull(builder); sub++) {
        if (object->subs[sub] != NULL) {
            continue;
        }
        cv_entry entry = element;
        entry.address = CV_AT(object->index, sub);
        entry.name = names[sub] ? cv_copy_string(names[sub]->value) : cv_format("%s%u", name, sub);
        entry.default_value = cv_value_copy(element.default_value);
        entry.value = values[sub] ? cv_eds_key_value(builder, values[sub], entry.type)
                                  : cv_value_copy(element.value);
        cv_builder_add_entry(builder, &entry);
    }
    free(element.default_value.bytes);
    free(element.value.bytes);
}

/* Where ObjectType is missing or contradicts the sections, the sections decide. */
static cv_object_kind kind_of(cv_builder *builder, const cv_eds_object *object, bool compact)
{
    const cv_value stated = cv_eds_value(builder, object->head, "ObjectType", CV_UNSIGNED8);
    const bool beyond_zero = compact || object->sub_count > (object->subs[0] != NULL);
    if (cv_kind_has_subs(stated.number) || (cv_kind_is_single(stated.number) && !beyond_zero)) {
        return (cv_object_kind)stated.number;
    }
    if (stated.present) {
        cv_builder_error(builder, object->line, "object-type",
                         "ObjectType %u does not fit the sections of %04Xh",
                         (unsigned)stated.number, (unsigned)object->index);
    }
    if (compact) {
        return CV_OBJECT_ARRAY;
    }
    return object->sub_count > 0 ? CV_OBJECT_RECORD : CV_OBJECT_VAR;
}

static void check_sub_count(cv_builder *builder, const cv_eds_object *object, cv_object_kind kind)
{
    if (cv_kind_has_subs(kind)) {
        cv_eds_expected_key(builder, object->head, "SubNumber");
    }
    const cv_value stated = cv_eds_value(builder, object->head, "SubNumber", CV_UNSIGNED16);
    /* CiA 306 does not count sub-index FFh. Some editors do. */
    const unsigned counted = object->sub_count - (object->subs[UINT8_MAX] != NULL);
    if (object->head == NULL) {
        cv_builder_error(builder, object->line, "object-not-described",
                         "%04Xh has sub-indices, but no section of its own",
                         (unsigned)object->index);
    } else if (cv_kind_has_subs(kind) && object->sub_count == 0) {
        cv_builder_error(builder, object->line, "sub-count", "%04Xh has no sub-indices",
                         (unsigned)object->index);
    } else if (cv_kind_has_subs(kind) && stated.present && stated.number != counted &&
               stated.number != object->sub_count) {
        cv_builder_warn(builder, object->line, "sub-count",
                        "SubNumber is %u, but %04Xh has %u sub-indices", (unsigned)stated.number,
                        (unsigned)object->index, counted);
    }
}

/* Some tools give a plain variable a section for sub-index 0; the one with the type counts. */
static void add_variable(cv_builder *builder, const cv_eds_object *object, uint32_t flags)
{
    const cv_ini_section *section = object->head;
    if (object->subs[0] != NULL) {
        cv_builder_warn(builder, object->subs[0]->line, "object-type",
                        "%04Xh is a plain variable, which has no sub-index sections",
                        (unsigned)object->index);
        if (*cv_eds_text(section, "DataType") == '\0') {
            section = object->subs[0];
            flags |= cv_eds_flags(builder, section);
        }
    }
    add_entry(builder, section, CV_AT(object->index, 0), flags);
}

static void add_object(cv_builder *builder, const cv_eds_object *object)
{
    const cv_ini_section *head = object->head;
    const uint8_t length =
        (uint8_t)cv_eds_value(builder, head, "CompactSubObj", CV_UNSIGNED8).number;
    const cv_object_kind kind = kind_of(builder, object, length > 0);
    const uint32_t flags = cv_eds_flags(builder, head);
    cv_eds_expected_key(builder, head, "ParameterName");
    cv_builder_add_object(builder, object->index, kind, cv_eds_text(head, "ParameterName"),
                          object->line);
    if (length > 0) {
        add_compact_entries(builder, object, length, flags);
    } else {
        check_sub_count(builder, object, kind);
    }
    if (cv_kind_is_single(kind)) {
        add_variable(builder, object, flags);
        return;
    }
    for (unsigned sub = 0; sub < CV_COUNT(object->subs); sub++) {
        const cv_ini_section *section = object->subs[sub];
        if (section != NULL) {
            cv_eds_expected_key(builder, section, "ParameterName");
            add_entry(builder, section, CV_AT(object->index, sub),
                      flags | cv_eds_flags(builder, section));
        }
    }
}

void cv_eds_read_objects(cv_builder *builder, const cv_ini *ini)
{
    cv_builder_expect_entries(builder, ini->section_count);
    cv_eds_each_object(builder, ini, add_object);
}
