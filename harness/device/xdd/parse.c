/* Builds the tree from libxml2's events: its own tree has no lines of elements beyond 65535. */
#include <libxml/parser.h>
#include <libxml/parserInternals.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/base/number.h"
#include "harness/device/xdd/xdd.h"

enum {
    DEPTH_LIMIT = 64,
    ELEMENT_LIMIT = 1000000,
    ATTRIBUTE_LIMIT = 256
};

typedef struct parser {
    xmlParserCtxt *context;
    const char *name;
    cv_error *error;
    bool failed;
    cv_xml *root;
    cv_xml *newest;
    cv_xml *open;
    cv_xml *closed; /* the last child of `open` so far */
    unsigned depth;
    unsigned count;
} parser;

static void fail(parser *p, int line, const char *cause)
{
    if (!p->failed) {
        cv_error_set(p->error, "%s:%d: %s. Correct the file, or export it again.", p->name, line,
                     cause);
    }
    p->failed = true;
}

static void stop(parser *p, const char *cause)
{
    fail(p, p->context->input->line, cause);
    xmlStopParser(p->context);
}

/* libxml2 2.12 made the error constant. */
#if LIBXML_VERSION >= 21200
typedef const xmlError reported_error;
#else
typedef xmlError reported_error;
#endif

/* Lesser errors, such as an undeclared prefix, leave the meaning clear. */
static void on_error(void *context, reported_error *problem)
{
    parser *p = context;
    if (problem->level != XML_ERR_FATAL || problem->message == NULL || problem->line == 0) {
        return;
    }
    char *cause = cv_format("the XML is malformed: %.*s", (int)strcspn(problem->message, "\n"),
                            problem->message);
    for (char *at = cause; *at != '\0'; at++) {
        if (*at < ' ' || *at > '~') {
            *at = '?';
        }
    }
    fail(p, problem->line, cause);
    free(cause);
}

/* Without a DOCTYPE there are no entities to fetch or to expand. */
static void on_doctype(void *context, const xmlChar *name, const xmlChar *public_id,
                       const xmlChar *system_id)
{
    (void)name;
    (void)public_id;
    (void)system_id;
    stop(context, "an XDD needs no DOCTYPE, and covet reads none");
}

/* The parser stands at the end of the start tag. */
static uint32_t start_line(const xmlParserInput *input)
{
    int line = input->line;
    for (const xmlChar *at = input->cur; at > input->base && at[-1] != '<'; at--) {
        line -= at[-1] == '\n';
    }
    return (uint32_t)line;
}

static void attach(parser *p, cv_xml *element)
{
    element->parent = p->open;
    if (p->open == NULL) {
        p->root = element;
    } else {
        *(p->closed != NULL ? &p->closed->sibling : &p->open->children) = element;
        p->newest->following = element;
    }
    p->newest = p->open = element;
    p->closed = NULL;
}

static void on_start(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                     int namespace_count, const xmlChar **namespaces, int attribute_count,
                     int defaulted_count, const xmlChar **attributes)
{
    (void)prefix;
    (void)uri;
    (void)namespace_count;
    (void)namespaces;
    (void)defaulted_count;
    parser *p = context;
    cv_xml *element = cv_alloc(1, sizeof *element);
    element->name = cv_copy_string((const char *)name);
    element->line = start_line(p->context->input);
    /* Five pointers each: name, prefix, namespace, value, end of the value. */
    for (int i = 0; i < attribute_count; i++, attributes += 5) {
        const char *key = (const char *)attributes[0];
        cv_text_append(&element->attributes, key, strlen(key) + 1);
        cv_text_append(&element->attributes, (const char *)attributes[3],
                       (size_t)(attributes[4] - attributes[3]));
        cv_text_append(&element->attributes, "", 1);
    }
    attach(p, element);
    if (++p->depth > DEPTH_LIMIT) {
        stop(p, "elements are nested more than 64 deep");
    } else if (++p->count > ELEMENT_LIMIT) {
        stop(p, "there are more than a million elements");
    }
}

static void on_end(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri)
{
    (void)prefix;
    (void)uri;
    parser *p = context;
    cv_xml *element = p->open;
    element->size += strlen((const char *)name) + element->attributes.length + element->text.length;
    if (element->parent != NULL) {
        element->parent->size += element->size;
    }
    p->closed = element;
    p->open = element->parent;
    p->depth--;
}

/* Only leaves hold text that matters. */
static void on_text(void *context, const xmlChar *text, int length)
{
    parser *p = context;
    if (p->open != NULL && p->closed == NULL) {
        cv_text_append(&p->open->text, (const char *)text, (size_t)length);
    }
}

/* Editors change the encoding and leave the declaration, so these are told by content. */
static bool declares_other_encoding(const char *bytes)
{
    static const char *const by_content[] = {"utf", "us-ascii", "iso-8859-1\"", "iso-8859-1'",
                                             "windows-1252"};
    const char *at = strncmp(bytes, "<?xml", 5) == 0 ? strstr(bytes, "encoding") : NULL;
    if (at == NULL || at > bytes + strcspn(bytes, ">")) {
        return false;
    }
    at += strlen("encoding");
    at += strspn(at, " \t\r\n=\"'");
    for (size_t i = 0; i < CV_COUNT(by_content); i++) {
        if (cv_take_word(&at, by_content[i])) {
            return false;
        }
    }
    return true;
}

/* libxml2 counts only LF as a line, and takes quadratic time over the attributes of a tag. */
static void prepare(parser *p, char *text)
{
    int line = 1;
    unsigned attributes = 0;
    bool in_tag = false;
    char quote = '\0';
    for (char *at = text; *at != '\0'; at++) {
        if (*at == '\r' && at[1] != '\n') {
            *at = '\n';
        }
        line += *at == '\n';
        if (*at == '<') {
            in_tag = at[1] != '!' && at[1] != '?';
            attributes = 0;
            quote = '\0';
        } else if (quote != '\0') {
            quote = (char)(*at == quote ? '\0' : quote);
        } else if (*at == '>') {
            in_tag = false;
        } else if (in_tag && (*at == '"' || *at == '\'')) {
            quote = *at;
            if (++attributes > ATTRIBUTE_LIMIT) {
                fail(p, line, "an element has more than 256 attributes");
            }
        }
    }
}

/* White space before the declaration is malformed, but clear. It moves behind, for the lines. */
static void declaration_first(char *text)
{
    const size_t space = strspn(text, " \t\r\n");
    if (space > 0 && strncmp(text + space, "<?xml", 5) == 0 && strchr(text, '>') != NULL) {
        const size_t length = strcspn(text + space, ">") + 1;
        char *copy = cv_copy_string(text);
        memcpy(text, copy + space, length);
        memcpy(text + length, copy, space);
        free(copy);
    }
}

static void run(parser *p, const char *text, int options)
{
    xmlInitParser();
    p->context = xmlCreateMemoryParserCtxt(text, (int)strlen(text));
    if (p->context == NULL) {
        fail(p, 1, "the XML cannot be read");
        return;
    }
    xmlCtxtUseOptions(p->context, options | XML_PARSE_NONET | XML_PARSE_NOENT);
    *p->context->sax = (xmlSAXHandler){.initialized = XML_SAX2_MAGIC,
                                       .internalSubset = on_doctype,
                                       .startElementNs = on_start,
                                       .endElementNs = on_end,
                                       .characters = on_text,
                                       .cdataBlock = on_text,
                                       .serror = on_error};
    p->context->userData = p;
    /* Errors of encoding go past the parser's handler, to the thread's. */
    const xmlStructuredErrorFunc handler = xmlStructuredError;
    void *handler_context = xmlStructuredErrorContext;
    xmlSetStructuredErrorFunc(p, on_error);
    if (xmlParseDocument(p->context) != 0 || p->root == NULL) {
        fail(p, p->context->input != NULL ? p->context->input->line : 1, "the XML is malformed");
    }
    xmlSetStructuredErrorFunc(handler_context, handler);
    xmlFreeDoc(p->context->myDoc);
    xmlFreeParserCtxt(p->context);
}

cv_xml *cv_xml_parse(const char *name, const char *bytes, const char *text, cv_error *error)
{
    parser p = {.name = name, .error = error};
    const bool declared = declares_other_encoding(bytes);
    char *input = cv_copy_string(declared ? bytes : text);
    prepare(&p, input);
    declaration_first(input);
    if (!p.failed) {
        run(&p, input, declared ? 0 : XML_PARSE_IGNORE_ENC);
    }
    free(input);
    if (p.failed) {
        cv_xml_free(p.root);
        return NULL;
    }
    return p.root;
}
