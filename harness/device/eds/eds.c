#include "harness/device/eds/eds.h"

#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/base/number.h"
#include "harness/device/eds/keys.h"

static void report_syntax(cv_builder *builder, const cv_ini *ini)
{
    for (size_t i = 0; i < ini->flaw_count; i++) {
        cv_builder_error(builder, ini->flaws[i].line, "syntax", "%s", ini->flaws[i].problem);
    }
    for (size_t i = 0; i < ini->key_count; i++) {
        const cv_ini_key *key = &ini->keys[i];
        if (key->repeats_line != 0) {
            cv_builder_warn(builder, key->line, "duplicate-key",
                            "%s is ignored, as line %u already gives it", key->name,
                            (unsigned)key->repeats_line);
        }
    }
}

static void report_modules(cv_builder *builder, const cv_ini *ini)
{
    const cv_ini_section *modules = cv_ini_find_section(ini, "ConnectedModules");
    if (cv_eds_value(builder, modules, "NrOfEntries", CV_UNSIGNED16).number > 0) {
        cv_builder_warn(builder, modules->line, "modules-ignored",
                        "covet does not add the objects of connected modules");
    }
}

enum {
    DESCRIBED = 1,
    LISTED = 2
};

static void check_list(cv_builder *builder, const cv_ini_section *list, uint8_t *states)
{
    for (size_t i = 0; list != NULL && i < list->key_count; i++) {
        const cv_ini_key *key = &list->keys[i];
        if (cv_digit_value(key->name[0]) > 9) {
            continue;
        }
        const cv_value index = cv_eds_key_value(builder, key, CV_UNSIGNED16);
        if (index.present && states[index.number] == 0) {
            cv_builder_error(builder, key->line, "object-not-described",
                             "%04Xh is listed, but has no section", (unsigned)index.number);
        }
        if (index.present) {
            states[index.number] |= LISTED;
        }
    }
}

void cv_eds_check_lists(cv_builder *builder, const cv_ini *ini)
{
    static const char *const lists[] = {"MandatoryObjects", "OptionalObjects",
                                        "ManufacturerObjects"};
    const cv_dictionary *dictionary = builder->dictionary;
    uint8_t *states = cv_alloc(UINT16_MAX + 1, 1);
    for (size_t i = 0; i < dictionary->object_count; i++) {
        states[dictionary->objects[i].index] = DESCRIBED;
    }
    for (size_t i = 0; i < CV_COUNT(lists); i++) {
        check_list(builder, cv_ini_find_section(ini, lists[i]), states);
    }
    for (size_t i = 0; i < dictionary->object_count; i++) {
        const cv_object *object = &dictionary->objects[i];
        if (states[object->index] == DESCRIBED) {
            cv_builder_warn(builder, object->line, "object-not-listed",
                            "%04Xh is in none of the object lists", (unsigned)object->index);
        }
    }
    free(states);
}

void cv_eds_read(cv_builder *builder, const cv_ini *ini)
{
    cv_eds_read_device(builder, ini);
    cv_eds_read_objects(builder, ini);
    cv_eds_check_lists(builder, ini);
    cv_eds_add_compact_pdos(builder, ini);
    report_modules(builder, ini);
    report_syntax(builder, ini);
}
