/* Gathers the sections that describe one object, wherever in the file they stand. */
#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/base/number.h"
#include "harness/device/eds/eds.h"

/* Roles below these are sub-indices. */
enum {
    ROLE_HEAD = 256,
    ROLE_NAMES,
    ROLE_VALUES
};

typedef struct part {
    uint16_t index;
    unsigned role;
    const cv_ini_section *section;
} part;

static bool take_hex(const char **text, uint64_t limit, uint64_t *number)
{
    cv_take_word(text, "0x");
    const bool taken = cv_take_digits(text, 16, number) && *number <= limit;
    *text = cv_skip_blanks(*text);
    return taken;
}

static bool take_role(const char **text, uint64_t *role)
{
    *role = ROLE_HEAD;
    if (cv_take_word(text, "sub")) {
        *text = cv_skip_blanks(*text);
        return take_hex(text, UINT8_MAX, role);
    }
    if (cv_take_word(text, "Name")) {
        *role = ROLE_NAMES;
    } else if (cv_take_word(text, "Value")) {
        *role = ROLE_VALUES;
    }
    return true;
}

static bool classify(cv_builder *builder, const cv_ini_section *section, part *found)
{
    const char *text = section->name;
    uint64_t index = 0;
    uint64_t role = 0;
    if (take_hex(&text, UINT16_MAX, &index) && take_role(&text, &role) && *text == '\0') {
        *found = (part){(uint16_t)index, (unsigned)role, section};
        return true;
    }
    /* Other sections that start with an index, such as [1018Denotation], describe no entry. */
    if (cv_digit_value(section->name[0]) <= 9 && cv_ini_find_key(section, "ParameterName")) {
        cv_builder_error(builder, section->line, "section-name",
                         "[%s] is ignored, as it is not of the form [1018] or [1018sub1]",
                         section->name);
    }
    return false;
}

static int by_index_and_line(const void *left, const void *right)
{
    const part *a = left;
    const part *b = right;
    return a->index != b->index ? a->index - b->index
                                : (int)a->section->line - (int)b->section->line;
}

static const cv_ini_section **place_of(cv_eds_object *object, unsigned role)
{
    switch (role) {
    case ROLE_HEAD:
        return &object->head;
    case ROLE_NAMES:
        return &object->names;
    case ROLE_VALUES:
        return &object->values;
    default:
        return &object->subs[role];
    }
}

void cv_eds_report_repeat(cv_builder *builder, const cv_ini_section *repeat,
                          const cv_ini_section *first)
{
    cv_builder_error(builder, repeat->line, "duplicate-section",
                     "[%s] is ignored, as line %u already has it", repeat->name,
                     (unsigned)first->line);
}

static void attach(cv_builder *builder, cv_eds_object *object, const part *next)
{
    const cv_ini_section **place = place_of(object, next->role);
    if (*place != NULL) {
        cv_eds_report_repeat(builder, next->section, *place);
        return;
    }
    *place = next->section;
    object->sub_count += next->role < ROLE_HEAD;
    if (next->role == ROLE_HEAD) {
        object->line = next->section->line;
    }
}

void cv_eds_each_object(cv_builder *builder, const cv_ini *ini,
                        void (*visit)(cv_builder *builder, const cv_eds_object *object))
{
    part *parts = cv_alloc(ini->section_count, sizeof *parts);
    size_t count = 0;
    for (size_t i = 0; i < ini->section_count; i++) {
        count += classify(builder, &ini->sections[i], &parts[count]);
    }
    qsort(parts, count, sizeof *parts, by_index_and_line);
    for (size_t i = 0; i < count && !cv_builder_overfull(builder);) {
        cv_eds_object object = {.index = parts[i].index, .line = parts[i].section->line};
        for (; i < count && parts[i].index == object.index; i++) {
            attach(builder, &object, &parts[i]);
        }
        if (object.head != NULL || object.sub_count > 0) {
            visit(builder, &object);
        }
    }
    free(parts);
}
