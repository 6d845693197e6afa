/* References and attributes. */
#include "harness/device/xdd/xdd.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/base/number.h"
#include "harness/device/value.h"

enum {
    FOLLOWED_LIMIT = 256 << 20
};

void cv_xdd_unreadable(cv_builder *builder, const cv_xml *element, const char *attribute,
                       const char *expected)
{
    cv_builder_error(builder, element->line, "unreadable-value",
                     "%s of %s is ignored, as it is not a valid %s: %s", attribute, element->name,
                     expected, cv_xml_attribute(element, attribute));
}

cv_value cv_xdd_value(cv_builder *builder, const cv_xml *element, const char *attribute,
                      uint16_t type)
{
    const char *text = cv_xml_attribute(element, attribute);
    cv_value value = {0};
    if (*text == '\0') {
        return value;
    }
    if (cv_type_of(type)->kind == CV_KIND_TEXT) {
        /* Unlike in an EDS, spaces and quotes at its ends belong to a string. */
        return cv_string_value(text, strlen(text), type);
    }
    char *trimmed = cv_xml_trimmed(text);
    if (!cv_value_parse(trimmed, type, builder->dictionary->node_id, &value)) {
        cv_xdd_unreadable(builder, element, attribute, cv_type_of(type)->name);
    }
    free(trimmed);
    return value;
}

cv_value cv_xdd_hex(cv_builder *builder, const cv_xml *element, const char *attribute,
                    uint32_t highest)
{
    const char *text = cv_skip_blanks(cv_xml_attribute(element, attribute));
    uint64_t number = 0;
    if (*text == '\0') {
        return (cv_value){0};
    }
    cv_take_word(&text, "0x");
    if (!cv_take_digits(&text, 16, &number) || *cv_skip_blanks(text) != '\0' || number > highest) {
        cv_xdd_unreadable(builder, element, attribute, "hexadecimal number of its size");
        return (cv_value){0};
    }
    return (cv_value){.present = true, .number = number};
}

static int by_id(const void *left, const void *right)
{
    return strcmp(((const cv_xdd_target *)left)->id, ((const cv_xdd_target *)right)->id);
}

static int by_id_and_line(const void *left, const void *right)
{
    const cv_xdd_target *a = left;
    const cv_xdd_target *b = right;
    const int order = by_id(a, b);
    return order != 0 ? order : (int)a->element->line - (int)b->element->line;
}

static void drop_duplicate_targets(cv_xdd *xdd)
{
    size_t kept = 0;
    for (size_t i = 0; i < xdd->target_count; i++) {
        const cv_xdd_target target = xdd->targets[i];
        if (kept > 0 && by_id(&xdd->targets[kept - 1], &target) == 0) {
            cv_builder_error(xdd->builder, target.element->line, "duplicate-key",
                             "the uniqueID %s is given again; the first counts", target.id);
        } else {
            xdd->targets[kept++] = target;
        }
    }
    xdd->target_count = kept;
}

static void collect_targets(cv_xdd *xdd, const cv_xml *root)
{
    size_t capacity = 0;
    xdd->targets = cv_grow(NULL, &capacity, 1, sizeof *xdd->targets);
    for (const cv_xml *element = root; element != NULL; element = element->following) {
        const char *id = cv_xml_attribute(element, "uniqueID");
        if (*id != '\0') {
            xdd->targets =
                cv_grow(xdd->targets, &capacity, xdd->target_count + 1, sizeof *xdd->targets);
            xdd->targets[xdd->target_count++] = (cv_xdd_target){id, element};
        }
    }
    qsort(xdd->targets, xdd->target_count, sizeof *xdd->targets, by_id_and_line);
    drop_duplicate_targets(xdd);
}

const cv_xml *cv_xdd_follow(cv_xdd *xdd, const cv_xml *element, const char *attribute)
{
    const cv_xdd_target wanted = {cv_xml_attribute(element, attribute), NULL};
    if (*wanted.id == '\0' || xdd->followed_size > FOLLOWED_LIMIT) {
        return NULL;
    }
    const cv_xdd_target *found =
        bsearch(&wanted, xdd->targets, xdd->target_count, sizeof wanted, by_id);
    if (found == NULL) {
        cv_builder_error(xdd->builder, element->line, "broken-reference",
                         "no element has the uniqueID %s", wanted.id);
        return NULL;
    }
    xdd->followed_size += found->element->size;
    return found->element;
}

bool cv_xdd_read(cv_builder *builder, const cv_xml *root)
{
    cv_xdd xdd = {.builder = builder};
    collect_targets(&xdd, root);
    cv_xdd_read_device(builder, root);
    cv_xdd_read_objects(&xdd, cv_xml_find(root, "CANopenObjectList"));
    free(xdd.targets);
    return xdd.followed_size <= FOLLOWED_LIMIT;
}
