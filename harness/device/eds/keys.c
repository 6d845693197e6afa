/* Typed keys of an EDS. A section or key may be NULL; what cannot be read becomes a finding. */
#include <strings.h>

#include "harness/base/number.h"
#include "harness/device/eds/eds.h"
#include "harness/device/value.h"

cv_value cv_eds_key_value(cv_builder *builder, const cv_ini_key *key, uint16_t type)
{
    cv_value value = {0};
    if (key != NULL && !cv_value_parse(key->value, type, builder->dictionary->node_id, &value)) {
        cv_builder_error(builder, key->line, "unreadable-value",
                         "%s is ignored, as it is not a valid %s: %s", key->name,
                         cv_type_of(type)->name, key->value);
    }
    return value;
}

cv_value cv_eds_value(cv_builder *builder, const cv_ini_section *section, const char *name,
                      uint16_t type)
{
    return cv_eds_key_value(builder, cv_ini_find_key(section, name), type);
}

const char *cv_eds_text(const cv_ini_section *section, const char *name)
{
    const cv_ini_key *key = cv_ini_find_key(section, name);
    return key != NULL ? key->value : "";
}

const cv_ini_key *cv_eds_mandatory_key(cv_builder *builder, const cv_ini_section *section,
                                       const char *name)
{
    const cv_ini_key *key = cv_ini_find_key(section, name);
    if (key == NULL || cv_value_ends(key->value)) {
        cv_builder_error(builder, section->line, "missing-key", "[%s] gives no %s", section->name,
                         name);
        return NULL;
    }
    return key;
}

uint32_t cv_eds_flags(cv_builder *builder, const cv_ini_section *section)
{
    return (uint32_t)cv_eds_value(builder, section, "ObjFlags", CV_UNSIGNED32).number;
}

void cv_eds_index_keys(cv_builder *builder, const cv_ini_section *section, uint8_t low,
                       uint8_t high, const cv_ini_key **keys)
{
    for (size_t i = 0; section != NULL && i < section->key_count; i++) {
        const cv_ini_key *key = &section->keys[i];
        uint64_t sub = 0;
        cv_error error;
        if (strcasecmp(key->name, "NrOfEntries") == 0) {
            continue;
        }
        if (!cv_parse_number(key->name, low, high, &sub, &error)) {
            cv_builder_error(builder, key->line, "unreadable-value", "as a sub-index, %s",
                             error.text);
        } else if (keys[sub] == NULL) {
            keys[sub] = key;
        }
    }
}

const cv_ini_key *cv_eds_expected_key(cv_builder *builder, const cv_ini_section *section,
                                      const char *name)
{
    const cv_ini_key *key = cv_ini_find_key(section, name);
    if (section != NULL && key == NULL) {
        cv_builder_warn(builder, section->line, "missing-key", "[%s] gives no %s", section->name,
                        name);
    }
    return key;
}

static cv_access read_access(cv_builder *builder, const cv_ini_key *key)
{
    if (key == NULL) {
        return CV_ACCESS_UNKNOWN;
    }
    for (cv_access access = CV_ACCESS_CONST; access <= CV_ACCESS_RWW; access++) {
        const char *text = key->value;
        if (cv_take_word(&text, cv_access_name(access)) && cv_value_ends(text)) {
            return access;
        }
    }
    cv_builder_error(builder, key->line, "unreadable-value",
                     "%s is ignored, as it is none of const, ro, wo, rw, rwr and rww: %s",
                     key->name, key->value);
    return CV_ACCESS_UNKNOWN;
}

static bool is_domain_object(const cv_ini_section *section)
{
    cv_value kind;
    return cv_value_parse(cv_eds_text(section, "ObjectType"), CV_UNSIGNED8, 0, &kind) &&
           kind.number == CV_OBJECT_DOMAIN;
}

/* Only a DOMAIN object may leave these out. */
static void read_type_and_access(cv_builder *builder, const cv_ini_section *section,
                                 cv_entry *entry)
{
    const bool domain = is_domain_object(section);
    entry->type = CV_DOMAIN;
    entry->access = CV_ACCESS_RW;
    if (!domain || !cv_value_ends(cv_eds_text(section, "DataType"))) {
        const cv_ini_key *key = cv_eds_mandatory_key(builder, section, "DataType");
        entry->type = (uint16_t)cv_eds_key_value(builder, key, CV_UNSIGNED16).number;
    }
    if (!domain || !cv_value_ends(cv_eds_text(section, "AccessType"))) {
        entry->access = read_access(builder, cv_eds_mandatory_key(builder, section, "AccessType"));
    }
}

/* A domain's content is the application's affair, and tools put placeholders such as 0x0 there. */
static cv_value read_default(cv_builder *builder, const cv_ini_section *section, uint16_t type)
{
    const cv_ini_key *key = cv_ini_find_key(section, "DefaultValue");
    if (key == NULL || type != CV_DOMAIN) {
        return cv_eds_key_value(builder, key, type);
    }
    cv_value value;
    if (!cv_value_parse(key->value, type, 0, &value)) {
        cv_builder_warn(builder, key->line, "unreadable-value",
                        "%s is ignored, as it is not pairs of hexadecimal digits: %s", key->name,
                        key->value);
    }
    return value;
}

cv_entry cv_eds_entry(cv_builder *builder, const cv_ini_section *section, cv_address address)
{
    cv_entry entry = {.address = address, .line = section->line};
    read_type_and_access(builder, section, &entry);
    entry.mappable = cv_eds_value(builder, section, "PDOMapping", CV_BOOLEAN).number != 0;
    entry.default_value = read_default(builder, section, entry.type);
    entry.value = cv_eds_value(builder, section, "ParameterValue", entry.type);
    if (cv_type_of(entry.type)->size > 0) {
        entry.low = cv_eds_value(builder, section, "LowLimit", entry.type);
        entry.high = cv_eds_value(builder, section, "HighLimit", entry.type);
    }
    return entry;
}
