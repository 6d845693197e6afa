#include "tests/release/facts.h"

#include <criterion/criterion.h>
#include <glob.h>
#include <json.h>
#include <libxml/parser.h>
#include <stdio.h>
#include <string.h>

#include "tests/support/files.h"

enum {
    PATH_SIZE = 512
};

/* JSON has one type for what json-c splits into int and double. */
static const char *type_name(const json_object *value)
{
    const json_type type = json_object_get_type(value);
    return type == json_type_int || type == json_type_double ? "number" : json_type_to_name(type);
}

static const char *row_name(const json_object *row)
{
    static const char *const keys[] = {"id", "node", "name"};
    for (size_t i = 0; i < sizeof keys / sizeof keys[0]; i++) {
        json_object *name = NULL;
        if (json_object_object_get_ex(row, keys[i], &name) && name != NULL) {
            return json_object_get_string(name);
        }
    }
    return "";
}

/* `field` and `place` are the same path, without and with the names of the rows. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static void add_json(FILE *facts, json_object *value, const char *field, const char *place)
{
    char inner_field[PATH_SIZE];
    char inner_place[PATH_SIZE];
    fprintf(facts, "%s: %s\n", field, value != NULL ? type_name(value) : "present");
    if (json_object_is_type(value, json_type_object)) {
        json_object_iter member;
        json_object_object_foreachC(value, member)
        {
            snprintf(inner_field, sizeof inner_field, "%s.%s", field, member.key);
            snprintf(inner_place, sizeof inner_place, "%s.%s", place, member.key);
            fprintf(facts, "%s: present\n", inner_field);
            add_json(facts, member.val, inner_field, inner_place);
        }
    } else if (json_object_is_type(value, json_type_array)) {
        for (size_t i = 0; i < json_object_array_length(value); i++) {
            json_object *row = json_object_array_get_idx(value, i);
            snprintf(inner_field, sizeof inner_field, "%s[]", field);
            snprintf(inner_place, sizeof inner_place, "%s[%s]", place, row_name(row));
            add_json(facts, row, inner_field, inner_place);
        }
    } else {
        fprintf(facts, "%s = %s\n", place,
                json_object_to_json_string_ext(value, JSON_C_TO_STRING_NOSLASHESCAPE));
    }
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static void add_element(FILE *facts, xmlNode *element, const char *parent)
{
    char path[PATH_SIZE];
    snprintf(path, sizeof path, "%s/%s", parent, (const char *)element->name);
    fprintf(facts, "%s: present\n", path);
    for (const xmlAttr *each = element->properties; each != NULL; each = each->next) {
        fprintf(facts, "%s/@%s: present\n", path, (const char *)each->name);
    }
    for (xmlNode *child = xmlFirstElementChild(element); child != NULL;
         child = xmlNextElementSibling(child)) {
        add_element(facts, child, path);
    }
}

static void add_output(FILE *facts)
{
    const char *text = read_file(scratch_path("stdout").text);
    json_object *root = text[0] == '[' || text[0] == '{' ? json_tokener_parse(text) : NULL;
    if (root != NULL) {
        add_json(facts, root, "printed", "printed");
        json_object_put(root);
        return;
    }
    while (*text != '\0') {
        const size_t length = strcspn(text, "\n");
        fprintf(facts, "prints %.*s\n", (int)length, text);
        text += length + (text[length] == '\n');
    }
}

static void add_file(FILE *facts, const char *path)
{
    const char *name = strrchr(path, '/') + 1;
    fprintf(facts, "writes %s\n", name);
    if (strcmp(name, "report.json") == 0) {
        json_object *root = json_object_from_file(path);
        cr_assert_not_null(root, "report.json is no JSON");
        add_json(facts, root, "report", "report");
        json_object_put(root);
    } else if (strcmp(name, "junit.xml") == 0) {
        xmlDoc *document = xmlReadFile(path, NULL, XML_PARSE_NONET);
        cr_assert_not_null(document, "junit.xml is no XML");
        add_element(facts, xmlDocGetRootElement(document), "junit");
        xmlFreeDoc(document);
    }
}

char *gather_facts(int exit_status)
{
    char *text = NULL;
    size_t size = 0;
    FILE *facts = open_memstream(&text, &size);
    cr_assert_not_null(facts);
    fprintf(facts, "\nexit %d\n", exit_status);
    add_output(facts);

    glob_t files = {0};
    glob(scratch_path("out/*").text, 0, NULL, &files);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        add_file(facts, files.gl_pathv[i]);
    }
    globfree(&files);
    cr_assert_eq(fclose(facts), 0);
    return text;
}

bool has_fact(const char *facts, const char *fact)
{
    char line[2 * PATH_SIZE];
    snprintf(line, sizeof line, "\n%s\n", fact);
    return strstr(facts, line) != NULL;
}
