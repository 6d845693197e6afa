/* [MxSubExtxxxx]: each connected module adds sub-indices to arrays that all modules share. */
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/base/number.h"
#include "harness/base/text.h"
#include "harness/device/eds/eds.h"
#include "harness/device/value.h"

typedef struct extension {
    uint16_t index;
    uint16_t kind;
    const cv_ini_section *section;
    cv_entry element; /* without a name */
    uint8_t count;    /* Count=4: whole sub-indices */
    uint8_t bits;     /* Count=0;2: bits of a sub-index that modules share */
    uint8_t last_sub; /* ObjExtend: after it the next index goes on; 0 for never */
} extension;

typedef struct expansion {
    cv_builder *builder;
    size_t object_count; /* those from before the expansion, which are sorted */
    size_t entry_count;
    uint8_t highest[UINT16_MAX + 1]; /* the last sub-index given out, by index */
} expansion;

static cv_dictionary described(const expansion *state)
{
    cv_dictionary before = *state->builder->dictionary;
    before.object_count = state->object_count;
    before.entry_count = state->entry_count;
    return before;
}

/* Here alone, what follows a semicolon can be a number and no comment. */
static void read_count(cv_builder *builder, extension *added)
{
    const cv_ini_key *key = cv_eds_mandatory_key(builder, added->section, "Count");
    added->count = (uint8_t)cv_eds_key_value(builder, key, CV_UNSIGNED8).number;
    const char *rest = key != NULL ? strchr(key->value, ';') : NULL;
    if (added->count == 0 && rest != NULL) {
        cv_ini_key bits = *key;
        bits.value = cv_skip_blanks(rest + 1);
        added->bits = (uint8_t)cv_eds_key_value(builder, &bits, CV_UNSIGNED8).number;
    }
}

static void read_extension(cv_builder *builder, extension *added)
{
    const cv_ini_section *section = added->section;
    added->element = cv_eds_entry(builder, section, CV_AT(added->index, 0));
    added->element.flags = cv_eds_flags(builder, section);
    added->last_sub = (uint8_t)cv_eds_value(builder, section, "ObjExtend", CV_UNSIGNED8).number;
    read_count(builder, added);
}

/* Makes sure of the array and its sub-index 0. False if the object is a plain variable. */
static bool open_array(expansion *state, const extension *added, uint16_t index)
{
    const cv_dictionary before = described(state);
    const cv_object *object = cv_dictionary_object(&before, index);
    const uint32_t line = added->section->line;
    if (object == NULL) {
        cv_builder_add_object(state->builder, index, CV_OBJECT_ARRAY,
                              cv_eds_text(added->section, "ParameterName"), line);
    } else if (object->kind != CV_OBJECT_ARRAY && object->kind != CV_OBJECT_RECORD) {
        return false;
    }
    if (cv_dictionary_find(&before, CV_AT(index, 0)) == NULL) {
        cv_builder_add_entry(state->builder, &(cv_entry){.address = CV_AT(index, 0),
                                                         .name = cv_copy_string("NrOfObjects"),
                                                         .type = CV_UNSIGNED8,
                                                         .access = CV_ACCESS_RO,
                                                         .line = line});
    }
    return true;
}

/* False if there is no room. `index` moves on as ObjExtend allows. */
static bool add_element(expansion *state, const extension *added, uint16_t *index)
{
    const bool goes_on = added->last_sub > 0;
    const uint64_t last =
        goes_on ? cv_min(added->last_sub, CV_EDS_HIGHEST_SUB) : CV_EDS_HIGHEST_SUB;
    while (goes_on && state->highest[*index] >= last && *index < UINT16_MAX) {
        ++*index;
    }
    uint8_t *sub = &state->highest[*index];
    if (*sub >= last || (*sub == 0 && !open_array(state, added, *index))) {
        return false;
    }
    ++*sub;
    const cv_dictionary before = described(state);
    cv_entry entry = added->element;
    entry.address = CV_AT(*index, *sub);
    if (cv_dictionary_find(&before, entry.address) == NULL) {
        entry.name = cv_format("%s%u", cv_eds_text(added->section, "ParameterName"), *sub);
        entry.default_value = cv_value_copy(entry.default_value);
        entry.value = cv_value_copy(entry.value);
        cv_builder_add_entry(state->builder, &entry);
    }
    return true;
}

/* A shared sub-index comes with the module that takes its first bit. */
static unsigned elements_of(const extension *added, unsigned *spare_bits)
{
    if (added->bits == 0) {
        *spare_bits = added->count > 0 ? 0 : *spare_bits;
        return added->count;
    }
    const unsigned type_bits = cv_type_of(added->element.type)->bits;
    unsigned count = 0;
    for (; *spare_bits < added->bits; count++) {
        *spare_bits += type_bits > 0 ? type_bits : 8;
    }
    *spare_bits -= added->bits;
    return count;
}

static int by_index_and_kind(const void *left, const void *right)
{
    const extension *a = left;
    const extension *b = right;
    return a->index != b->index ? a->index - b->index : a->kind - b->kind;
}

static int by_index_kind_and_line(const void *left, const void *right)
{
    const int order = by_index_and_kind(left, right);
    return order != 0 ? order
                      : (int)((const extension *)left)->section->line -
                            (int)((const extension *)right)->section->line;
}

static const extension *find(const extension *all, size_t count, uint16_t index, uint16_t kind)
{
    const extension wanted = {.index = index, .kind = kind};
    return bsearch(&wanted, all, count, sizeof *all, by_index_and_kind);
}

/* `group` is all the extensions of one index. */
static void extend(expansion *state, const cv_eds_modules *modules, const extension *group,
                   size_t count)
{
    uint16_t index = group->index;
    unsigned spare_bits = 0;
    for (size_t i = 0; i < modules->count && !cv_builder_overfull(state->builder); i++) {
        const extension *added = find(group, count, group->index, modules->kinds[i]);
        unsigned left = added != NULL ? elements_of(added, &spare_bits) : 0;
        for (; left > 0 && !cv_builder_overfull(state->builder); left--) {
            if (!add_element(state, added, &index)) {
                cv_builder_error(state->builder, added->section->line, "module-overflow",
                                 "%04Xh has no room for the sub-indices of connected module %zu",
                                 (unsigned)index, i + 1);
                return;
            }
        }
    }
}

/* A read-only sub-index 0 is the length; a writable one counts what is in use. */
static void update_lengths(const expansion *state)
{
    const cv_dictionary *dictionary = state->builder->dictionary;
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        cv_entry *entry = &dictionary->entries[i];
        const uint16_t index = cv_index_of(entry->address);
        if (entry->address == CV_AT(index, 0) && entry->type == CV_UNSIGNED8 &&
            !cv_entry_writable(entry) && entry->default_value.number < state->highest[index]) {
            entry->default_value = (cv_value){.present = true, .number = state->highest[index]};
        }
    }
}

static size_t gather(const cv_ini *ini, const cv_eds_modules *modules, extension **all)
{
    size_t count = 0;
    size_t capacity = 0;
    *all = cv_grow(NULL, &capacity, 1, sizeof **all);
    for (size_t i = 0; i < ini->section_count; i++) {
        extension next = {.section = &ini->sections[i]};
        const char *name = cv_eds_module_part(modules, next.section, "SubExt", &next.kind);
        uint64_t index = 0;
        if (name != NULL && cv_take_digits(&name, 16, &index) && *name == '\0' &&
            index <= UINT16_MAX) {
            next.index = (uint16_t)index;
            *all = cv_grow(*all, &capacity, count + 1, sizeof next);
            (*all)[count++] = next;
        }
    }
    qsort(*all, count, sizeof **all, by_index_kind_and_line);
    return count;
}

/* Returns how many are left without the repeated ones. */
static size_t read_extensions(cv_builder *builder, extension *all, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (kept > 0 && by_index_and_kind(&all[kept - 1], &all[i]) == 0) {
            cv_eds_report_repeat(builder, all[i].section, all[kept - 1].section);
        } else {
            all[kept] = all[i];
            read_extension(builder, &all[kept++]);
        }
    }
    return kept;
}

static void check_list(cv_builder *builder, const cv_ini_section *list, uint16_t kind,
                       const extension *all, size_t count)
{
    cv_eds_check_count(builder, list, "NrOfEntries");
    for (size_t i = 0; i < list->key_count; i++) {
        const cv_value index = cv_eds_listed_index(builder, &list->keys[i]);
        if (index.present && find(all, count, (uint16_t)index.number, kind) == NULL) {
            cv_eds_report_undescribed(builder, &list->keys[i], index);
        }
    }
}

void cv_eds_extend_arrays(cv_builder *builder, const cv_ini *ini, const cv_eds_modules *modules)
{
    extension *all = NULL;
    size_t count = gather(ini, modules, &all);
    count = read_extensions(builder, all, count);
    for (size_t i = 0; i < ini->section_count; i++) {
        uint16_t kind = 0;
        if (cv_eds_module_part(modules, &ini->sections[i], "SubExtends", &kind) != NULL) {
            check_list(builder, &ini->sections[i], kind, all, count);
        }
    }
    cv_builder_sort(builder);
    expansion *state = cv_alloc(1, sizeof *state);
    state->builder = builder;
    state->object_count = builder->dictionary->object_count;
    state->entry_count = builder->dictionary->entry_count;
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && all[end].index == all[first].index) {
            end++;
        }
        extend(state, modules, &all[first], end - first);
    }
    update_lengths(state);
    for (size_t i = 0; i < count; i++) {
        free(all[i].element.default_value.bytes);
        free(all[i].element.value.bytes);
    }
    free(state);
    free(all);
}
