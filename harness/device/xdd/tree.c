/* An XML document as elements with their lines. Names have no namespace and match in any case. */
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/device/xdd/xdd.h"

void cv_xml_free(cv_xml *root)
{
    while (root != NULL) {
        cv_xml *following = root->following;
        free(root->name);
        cv_text_free(&root->attributes);
        cv_text_free(&root->text);
        free(root);
        root = following;
    }
}

bool cv_xml_is(const cv_xml *element, const char *name)
{
    return element != NULL && strcasecmp(element->name, name) == 0;
}

static const cv_xml *first_named(const cv_xml *element, const char *name)
{
    while (element != NULL && !cv_xml_is(element, name)) {
        element = element->sibling;
    }
    return element;
}

const cv_xml *cv_xml_child(const cv_xml *element, const char *name)
{
    return element != NULL ? first_named(element->children, name) : NULL;
}

const cv_xml *cv_xml_next(const cv_xml *element)
{
    return element != NULL ? first_named(element->sibling, element->name) : NULL;
}

const cv_xml *cv_xml_find(const cv_xml *root, const char *name)
{
    while (root != NULL && !cv_xml_is(root, name)) {
        root = root->following;
    }
    return root;
}

const char *cv_xml_attribute(const cv_xml *element, const char *name)
{
    for (size_t at = 0; element != NULL && at < element->attributes.length;) {
        const char *key = element->attributes.data + at;
        const char *value = key + strlen(key) + 1;
        if (strcasecmp(key, name) == 0) {
            return value;
        }
        at += (size_t)(value - key) + strlen(value) + 1;
    }
    return "";
}

char *cv_xml_trimmed(const char *text)
{
    static const char space[] = " \t\r\n";
    char *copy = cv_copy_string(text + strspn(text, space));
    for (size_t end = strlen(copy); end > 0 && strchr(space, copy[end - 1]) != NULL; end--) {
        copy[end - 1] = '\0';
    }
    return copy;
}
