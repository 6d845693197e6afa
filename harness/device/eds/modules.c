/* Modular devices: [Mx...] sections are templates, which count only for connected modules. */
#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/base/number.h"
#include "harness/device/eds/eds.h"

static const char *after_kind(const cv_ini_section *section, uint16_t *kind)
{
    const char *text = section->name;
    uint64_t number = 0;
    if (!cv_take_word(&text, "M") || !cv_take_digits(&text, 10, &number) || number > UINT16_MAX) {
        return NULL;
    }
    *kind = (uint16_t)number;
    return cv_skip_blanks(text);
}

static bool is_described(const cv_ini *ini, uint64_t wanted)
{
    for (size_t i = 0; i < ini->section_count; i++) {
        uint16_t kind = 0;
        if (after_kind(&ini->sections[i], &kind) != NULL && kind == wanted) {
            return true;
        }
    }
    return false;
}

cv_eds_modules cv_eds_connected_modules(cv_builder *builder, const cv_ini *ini)
{
    const cv_ini_section *list = cv_ini_find_section(ini, "ConnectedModules");
    const cv_ini_key *places[CV_EDS_HIGHEST_SUB + 1] = {0};
    cv_eds_modules modules = {0};
    cv_eds_check_count(builder, list, "NrOfEntries");
    cv_eds_index_keys(builder, list, 1, CV_EDS_HIGHEST_SUB, places);
    for (size_t place = 1; place < CV_COUNT(places); place++) {
        const cv_value kind = cv_eds_key_value(builder, places[place], CV_UNSIGNED16);
        if (kind.present && is_described(ini, kind.number)) {
            modules.kinds[modules.count++] = (uint16_t)kind.number;
        } else if (kind.present) {
            cv_builder_error(builder, places[place]->line, "module-not-described",
                             "module %u is connected, but has no section", (unsigned)kind.number);
        }
    }
    return modules;
}

const char *cv_eds_module_part(const cv_eds_modules *modules, const cv_ini_section *section,
                               const char *word, uint16_t *kind)
{
    const char *text = after_kind(section, kind);
    if (text == NULL || !cv_take_word(&text, word)) {
        return NULL;
    }
    for (size_t i = 0; i < modules->count; i++) {
        if (modules->kinds[i] == *kind) {
            return cv_skip_blanks(text);
        }
    }
    return NULL;
}

/* Who describes an object: otherwise a module's x and 1. */
enum {
    NOBODY = 0,
    DEVICE = UINT16_MAX + 2
};

/* The first to describe an object keeps it: a DCF may spell out what its modules bring. */
static bool claim(uint32_t *owners, const char *name, uint16_t kind)
{
    uint64_t index = 0;
    cv_take_word(&name, "0x");
    if (!cv_take_digits(&name, 16, &index) || index > UINT16_MAX) {
        return false;
    }
    if (owners[index] == NOBODY) {
        owners[index] = kind + 1U;
    }
    return owners[index] == kind + 1U;
}

static void check_fixed_list(cv_builder *builder, const cv_ini_section *list,
                             const uint32_t *owners)
{
    cv_eds_check_count(builder, list, "NrOfEntries");
    for (size_t i = 0; i < list->key_count; i++) {
        const cv_value index = cv_eds_listed_index(builder, &list->keys[i]);
        if (index.present && owners[index.number] == NOBODY) {
            cv_eds_report_undescribed(builder, &list->keys[i], index);
        }
    }
}

/* Without its prefix, [M1Fixed6423sub1] is read like any other object's section. */
void cv_eds_add_fixed_objects(cv_builder *builder, const cv_ini *ini, const cv_eds_modules *modules)
{
    uint32_t *owners = cv_alloc(UINT16_MAX + 1, sizeof *owners);
    for (size_t i = 0; i < builder->dictionary->object_count; i++) {
        owners[builder->dictionary->objects[i].index] = DEVICE;
    }
    cv_ini fixed = {.sections = cv_alloc(ini->section_count, sizeof *fixed.sections)};
    uint16_t kind = 0;
    for (size_t i = 0; i < ini->section_count; i++) {
        cv_ini_section section = ini->sections[i];
        section.name = cv_eds_module_part(modules, &section, "Fixed", &kind);
        if (section.name != NULL && claim(owners, section.name, kind)) {
            fixed.sections[fixed.section_count++] = section;
        }
    }
    cv_eds_read_objects(builder, &fixed);
    for (size_t i = 0; i < ini->section_count; i++) {
        if (cv_eds_module_part(modules, &ini->sections[i], "FixedObjects", &kind) != NULL) {
            check_fixed_list(builder, &ini->sections[i], owners);
        }
    }
    free(fixed.sections);
    free(owners);
}
