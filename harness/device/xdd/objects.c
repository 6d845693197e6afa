/* The list of objects and their sub-objects. */
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/device/xdd/xdd.h"

/* Takes the element's index or sub-index, unless it is unreadable or taken. */
static cv_value claim(cv_builder *builder, const cv_xml *element, const char *attribute,
                      uint16_t highest, bool *taken)
{
    const cv_value number = cv_xdd_hex(builder, element, attribute, highest);
    if (!number.present) {
        cv_builder_error(builder, element->line, "missing-key", "%s is skipped, as it has no %s",
                         element->name, attribute);
    } else if (taken[number.number]) {
        cv_builder_error(builder, element->line, "duplicate-section",
                         "%s %Xh is given again; the first counts", attribute,
                         (unsigned)number.number);
        return (cv_value){0};
    } else {
        taken[number.number] = true;
    }
    return number;
}

/* CANopenEditor keeps objects in its file that it leaves out of the device. */
static bool is_disabled(const cv_xml *parameter)
{
    for (const cv_xml *at = cv_xml_child(parameter, "property"); at != NULL; at = cv_xml_next(at)) {
        if (strcasecmp(cv_xml_attribute(at, "name"), "CO_disabled") == 0) {
            return strcasecmp(cv_xml_attribute(at, "value"), "true") == 0;
        }
    }
    return false;
}

static uint32_t flags_of(cv_xdd *xdd, const cv_xml *element)
{
    return (uint32_t)cv_xdd_hex(xdd->builder, element, "objFlags", UINT32_MAX).number;
}

static void add_entry(cv_xdd *xdd, const cv_xml *element, const cv_xml *parameter,
                      cv_address address, uint32_t flags)
{
    cv_entry entry = cv_xdd_entry(xdd, element, parameter);
    entry.address = address;
    entry.flags = flags;
    cv_builder_add_entry(xdd->builder, &entry);
}

static void add_sub_objects(cv_xdd *xdd, const cv_xml *object, uint16_t index, uint32_t flags)
{
    bool taken[UINT8_MAX + 1] = {0};
    unsigned count = 0;
    for (const cv_xml *at = cv_xml_child(object, "CANopenSubObject");
         at != NULL && !cv_builder_overfull(xdd->builder); at = cv_xml_next(at)) {
        const cv_value sub = claim(xdd->builder, at, "subIndex", UINT8_MAX, taken);
        if (sub.present) {
            add_entry(xdd, at, cv_xdd_follow(xdd, at, "uniqueIDRef"), CV_AT(index, sub.number),
                      flags | flags_of(xdd, at));
            count++;
        }
    }
    const cv_value stated = cv_xdd_value(xdd->builder, object, "subNumber", CV_UNSIGNED16);
    if (count == 0) {
        cv_builder_error(xdd->builder, object->line, "sub-count", "%04Xh has no sub-indices",
                         (unsigned)index);
    } else if (stated.present && stated.number != count) {
        cv_builder_warn(xdd->builder, object->line, "sub-count",
                        "subNumber is %u, but %04Xh has %u sub-indices", (unsigned)stated.number,
                        (unsigned)index, count);
    }
}

/* Where objectType is missing or contradicts the sub-objects, they decide. */
static cv_object_kind kind_of(cv_xdd *xdd, const cv_xml *object, uint16_t index)
{
    const cv_value stated = cv_xdd_value(xdd->builder, object, "objectType", CV_UNSIGNED8);
    const uint64_t kind = stated.number;
    const bool has_subs = cv_xml_child(object, "CANopenSubObject") != NULL;
    if (cv_kind_has_subs(kind) || (cv_kind_is_single(kind) && !has_subs)) {
        return (cv_object_kind)kind;
    }
    if (stated.present) {
        cv_builder_error(xdd->builder, object->line, "object-type",
                         "objectType %u does not fit the sub-objects of %04Xh", (unsigned)kind,
                         (unsigned)index);
    }
    return has_subs ? CV_OBJECT_RECORD : CV_OBJECT_VAR;
}

static void add_object(cv_xdd *xdd, const cv_xml *object, const cv_xml *parameter, uint16_t index)
{
    const cv_object_kind kind = kind_of(xdd, object, index);
    char *name = cv_xdd_name(object, parameter);
    cv_builder_add_object(xdd->builder, index, kind, name, object->line);
    free(name);
    if (cv_kind_has_subs(kind)) {
        add_sub_objects(xdd, object, index, flags_of(xdd, object));
    } else {
        add_entry(xdd, object, parameter, CV_AT(index, 0), flags_of(xdd, object));
    }
}

void cv_xdd_read_objects(cv_xdd *xdd, const cv_xml *list)
{
    bool *taken = cv_alloc(UINT16_MAX + 1, sizeof *taken);
    for (const cv_xml *object = cv_xml_child(list, "CANopenObject");
         object != NULL && !cv_builder_overfull(xdd->builder); object = cv_xml_next(object)) {
        const cv_xml *parameter = cv_xdd_follow(xdd, object, "uniqueIDRef");
        if (is_disabled(parameter)) {
            continue;
        }
        const cv_value index = claim(xdd->builder, object, "index", UINT16_MAX, taken);
        if (index.present) {
            add_object(xdd, object, parameter, (uint16_t)index.number);
        }
    }
    free(taken);
}
