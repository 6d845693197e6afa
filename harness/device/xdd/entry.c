/* One entry, from an object's own attributes or else from the parameter that it refers to. */

#include "harness/base/number.h"
#include "harness/device/xdd/xdd.h"

enum {
    TYPE_CHAIN_LIMIT = 16
};

typedef struct keyword {
    const char *word;
    uint16_t meaning;
} keyword;

typedef enum mapping {
    MAPPING_NO = 1,
    MAPPING_ANY,
    MAPPING_RPDO,
    MAPPING_TPDO
} mapping;

/* The types of IEC 61131-3, with the codes of CiA 301. */
static const keyword simple_types[] = {{"BOOL", CV_BOOLEAN},
                                       {"SINT", CV_INTEGER8},
                                       {"INT", CV_INTEGER16},
                                       {"DINT", CV_INTEGER32},
                                       {"LINT", 0x15},
                                       {"USINT", CV_UNSIGNED8},
                                       {"UINT", CV_UNSIGNED16},
                                       {"UDINT", CV_UNSIGNED32},
                                       {"ULINT", 0x1B},
                                       {"BYTE", CV_UNSIGNED8},
                                       {"WORD", CV_UNSIGNED16},
                                       {"DWORD", CV_UNSIGNED32},
                                       {"LWORD", 0x1B},
                                       {"REAL", CV_REAL32},
                                       {"LREAL", 0x11},
                                       {"CHAR", CV_VISIBLE_STRING},
                                       {"STRING", CV_VISIBLE_STRING},
                                       {"WSTRING", CV_UNICODE_STRING},
                                       {"BITSTRING", CV_OCTET_STRING},
                                       {NULL, 0}};

static const keyword accesses[] = {{"const", CV_ACCESS_CONST},
                                   {"ro", CV_ACCESS_RO},
                                   {"read", CV_ACCESS_RO},
                                   {"wo", CV_ACCESS_WO},
                                   {"write", CV_ACCESS_WO},
                                   {"rw", CV_ACCESS_RW},
                                   {"readWrite", CV_ACCESS_RW},
                                   {"rwr", CV_ACCESS_RWR},
                                   {"readWriteInput", CV_ACCESS_RWR},
                                   {"rww", CV_ACCESS_RWW},
                                   {"readWriteOutput", CV_ACCESS_RWW},
                                   {"noAccess", CV_ACCESS_UNKNOWN},
                                   {NULL, 0}};

static const keyword mappings[] = {{"no", MAPPING_NO},        {"default", MAPPING_ANY},
                                   {"optional", MAPPING_ANY}, {"RPDO", MAPPING_RPDO},
                                   {"TPDO", MAPPING_TPDO},    {NULL, 0}};

/* The table's last row if the text is none of its words. */
static const keyword *look_up(const keyword *table, const char *text)
{
    for (; table->word != NULL; table++) {
        const char *rest = cv_skip_blanks(text);
        if (cv_take_word(&rest, table->word) && *cv_skip_blanks(rest) == '\0') {
            break;
        }
    }
    return table;
}

static bool gives(const cv_xml *element, const char *attribute)
{
    return *cv_xml_attribute(element, attribute) != '\0';
}

static uint16_t read_keyword(cv_xdd *xdd, const cv_xml *element, const char *attribute,
                             const keyword *table)
{
    const keyword *found = look_up(table, cv_xml_attribute(element, attribute));
    if (found->word == NULL && gives(element, attribute)) {
        cv_xdd_unreadable(xdd->builder, element, attribute, "keyword");
    }
    return found->meaning;
}

static void report_missing(cv_xdd *xdd, const cv_xml *element, const char *attribute)
{
    cv_builder_error(xdd->builder, element->line, "missing-key",
                     "%s gives no %s, and refers to no parameter that does", element->name,
                     attribute);
}

/* An array, a structure or a counted type is not one value of its elements' type. */
static uint16_t type_in(cv_xdd *xdd, const cv_xml *holder)
{
    for (unsigned step = 0; holder != NULL && step < TYPE_CHAIN_LIMIT; step++) {
        if (cv_xml_is(holder, "array") || cv_xml_child(holder, "count") != NULL) {
            break;
        }
        for (const cv_xml *child = holder->children; child != NULL; child = child->sibling) {
            const uint16_t type = look_up(simple_types, child->name)->meaning;
            if (type != 0) {
                return type;
            }
        }
        holder = cv_xdd_follow(xdd, cv_xml_child(holder, "dataTypeIDRef"), "uniqueIDRef");
    }
    return 0;
}

static uint16_t read_type(cv_xdd *xdd, const cv_xml *element, const cv_xml *parameter)
{
    if (gives(element, "dataType")) {
        return (uint16_t)cv_xdd_hex(xdd->builder, element, "dataType", UINT16_MAX).number;
    }
    const uint16_t type = type_in(xdd, parameter);
    if (type == 0) {
        report_missing(xdd, element, "dataType");
    }
    /* CANopenEditor writes BITSTRING for both; only the octet string has a default. */
    const bool has_default =
        gives(element, "defaultValue") || gives(cv_xml_child(parameter, "defaultValue"), "value");
    return type == CV_OCTET_STRING && !has_default ? CV_DOMAIN : type;
}

static cv_access read_access(cv_xdd *xdd, const cv_xml *element, const cv_xml *parameter)
{
    if (gives(element, "accessType")) {
        return (cv_access)read_keyword(xdd, element, "accessType", accesses);
    }
    if (gives(parameter, "access")) {
        return (cv_access)read_keyword(xdd, parameter, "access", accesses);
    }
    if (parameter == NULL) {
        report_missing(xdd, element, "accessType");
        return CV_ACCESS_UNKNOWN;
    }
    return CV_ACCESS_RO; /* the schema's default */
}

/* An EDS says with rwr and rww what an XDD says with the direction of the mapping. */
static void read_mapping(cv_xdd *xdd, const cv_xml *element, cv_entry *entry)
{
    const uint16_t stated = read_keyword(xdd, element, "PDOmapping", mappings);
    entry->mappable = stated > MAPPING_NO;
    if (entry->access == CV_ACCESS_RW && stated >= MAPPING_RPDO) {
        entry->access = stated == MAPPING_RPDO ? CV_ACCESS_RWW : CV_ACCESS_RWR;
    }
}

static cv_value read_value(cv_xdd *xdd, const cv_xml *element, const cv_xml *parameter,
                           const char *name, uint16_t type)
{
    return gives(element, name)
               ? cv_xdd_value(xdd->builder, element, name, type)
               : cv_xdd_value(xdd->builder, cv_xml_child(parameter, name), "value", type);
}

/* The limits enclose all ranges and single values. One open end leaves that limit open. */
static cv_value read_limit(cv_xdd *xdd, const cv_xml *allowed, uint16_t code, bool upper)
{
    const cv_type *type = cv_type_of(code);
    cv_value limit = {0};
    for (const cv_xml *part = allowed ? allowed->children : NULL; part; part = part->sibling) {
        const bool range = cv_xml_is(part, "range");
        if (!range && !cv_xml_is(part, "value")) {
            continue;
        }
        const cv_xml *end = range ? cv_xml_child(part, upper ? "maxValue" : "minValue") : part;
        const cv_value value = cv_xdd_value(xdd->builder, end, "value", code);
        if (!value.present) {
            return value;
        }
        if (!limit.present ||
            (cv_rank_of(type, value.number) > cv_rank_of(type, limit.number)) == upper) {
            limit = value;
        }
    }
    return limit;
}

static void read_limits(cv_xdd *xdd, const cv_xml *element, const cv_xml *parameter,
                        cv_entry *entry)
{
    const cv_xml *allowed = cv_xml_child(parameter, "allowedValues");
    if (allowed != NULL && allowed->children == NULL) {
        allowed = cv_xdd_follow(xdd, allowed, "templateIDRef");
    }
    entry->low = gives(element, "lowLimit")
                     ? cv_xdd_value(xdd->builder, element, "lowLimit", entry->type)
                     : read_limit(xdd, allowed, entry->type, false);
    entry->high = gives(element, "highLimit")
                      ? cv_xdd_value(xdd->builder, element, "highLimit", entry->type)
                      : read_limit(xdd, allowed, entry->type, true);
}

char *cv_xdd_name(const cv_xml *element, const cv_xml *parameter)
{
    const cv_xml *label = cv_xml_child(parameter, "label");
    if (gives(element, "name") || label == NULL) {
        return cv_xml_trimmed(cv_xml_attribute(element, "name"));
    }
    return cv_xml_trimmed(cv_text_string(&label->text));
}

cv_entry cv_xdd_entry(cv_xdd *xdd, const cv_xml *element, const cv_xml *parameter)
{
    const cv_xml *template = cv_xdd_follow(xdd, parameter, "templateIDRef");
    const bool inherits_type = template != NULL && type_in(xdd, parameter) == 0;
    const bool inherits_access = template != NULL && !gives(parameter, "access");
    cv_entry entry = {.name = cv_xdd_name(element, parameter), .line = element->line};
    entry.type = read_type(xdd, element, inherits_type ? template : parameter);
    entry.access = read_access(xdd, element, inherits_access ? template : parameter);
    read_mapping(xdd, element, &entry);
    entry.default_value =
        read_value(xdd, element, cv_xml_child(parameter, "defaultValue") ? parameter : template,
                   "defaultValue", entry.type);
    entry.value = read_value(xdd, element, parameter, "actualValue", entry.type);
    if (cv_type_of(entry.type)->size > 0) {
        read_limits(xdd, element, cv_xml_child(parameter, "allowedValues") ? parameter : template,
                    &entry);
    }
    return entry;
}
