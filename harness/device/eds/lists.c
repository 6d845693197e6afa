/* The lists of objects, which only repeat what the sections say. */
#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/base/number.h"
#include "harness/canopen/objects.h"
#include "harness/device/eds/eds.h"

enum {
    DESCRIBED = 1,
    LISTED = 2
};

static bool is_item(const cv_ini_key *key)
{
    return cv_digit_value(key->name[0]) <= 9;
}

cv_value cv_eds_listed_index(cv_builder *builder, const cv_ini_key *key)
{
    return cv_eds_key_value(builder, is_item(key) ? key : NULL, CV_UNSIGNED16);
}

void cv_eds_report_undescribed(cv_builder *builder, const cv_ini_key *key, cv_value index)
{
    cv_builder_error(builder, key->line, "object-not-described",
                     "%04Xh is listed, but has no section", (unsigned)index.number);
}

void cv_eds_check_count(cv_builder *builder, const cv_ini_section *list, const char *name)
{
    if (list == NULL) {
        return;
    }
    size_t count = 0;
    for (size_t i = 0; i < list->key_count; i++) {
        count += is_item(&list->keys[i]);
    }
    const cv_ini_key *key = cv_eds_expected_key(builder, list, name);
    const cv_value stated = cv_eds_key_value(builder, key, CV_UNSIGNED16);
    if (stated.present && stated.number != count) {
        cv_builder_warn(builder, key->line, "list-count", "%s is %u, but [%s] lists %zu", name,
                        (unsigned)stated.number, list->name, count);
    }
}

/* CiA 306 1.1, 4.5.2.4.1 and 4.5.2.4.3 */
static bool needs_no_section(const cv_builder *builder, const cv_ini *ini, uint16_t index)
{
    return cv_is_pdo_index(index)
               ? cv_eds_is_set(ini, "DeviceInfo", "CompactPDO")
               : cv_is_network_variable(index) && builder->dictionary->info.has_network_variables;
}

static void check_list(cv_builder *builder, const cv_ini *ini, const cv_ini_section *list,
                       uint8_t *states)
{
    cv_eds_check_count(builder, list, "SupportedObjects");
    for (size_t i = 0; list != NULL && i < list->key_count; i++) {
        const cv_ini_key *key = &list->keys[i];
        const cv_value index = cv_eds_listed_index(builder, key);
        if (!index.present) {
            continue;
        }
        if (states[index.number] == 0 && !needs_no_section(builder, ini, (uint16_t)index.number)) {
            cv_eds_report_undescribed(builder, key, index);
        } else if ((states[index.number] & LISTED) != 0) {
            cv_builder_warn(builder, key->line, "object-listed-twice", "%04Xh is already listed",
                            (unsigned)index.number);
        }
        states[index.number] |= LISTED;
    }
}

void cv_eds_check_lists(cv_builder *builder, const cv_ini *ini, size_t own_objects)
{
    static const char *const lists[] = {"MandatoryObjects", "OptionalObjects",
                                        "ManufacturerObjects"};
    const cv_dictionary *dictionary = builder->dictionary;
    uint8_t *states = cv_alloc(UINT16_MAX + 1, 1);
    for (size_t i = 0; i < dictionary->object_count; i++) {
        states[dictionary->objects[i].index] = DESCRIBED;
    }
    for (size_t i = 0; i < CV_COUNT(lists); i++) {
        check_list(builder, ini, cv_ini_find_section(ini, lists[i]), states);
    }
    for (size_t i = 0; i < own_objects; i++) {
        const cv_object *object = &dictionary->objects[i];
        if (states[object->index] == DESCRIBED) {
            cv_builder_warn(builder, object->line, "object-not-listed",
                            "%04Xh is in none of the object lists", (unsigned)object->index);
        }
    }
    free(states);
}
