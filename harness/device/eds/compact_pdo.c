/* With CompactPDO, a file counts its PDOs in [DeviceInfo] and need not describe their objects. */
#include "harness/base/memory.h"
#include "harness/base/text.h"
#include "harness/canopen/canopen.h"
#include "harness/canopen/objects.h"
#include "harness/device/eds/eds.h"

typedef struct direction {
    const char *name;
    uint16_t first_index;
    uint16_t first_cob_id;
} direction;

typedef struct compact_form {
    cv_builder *builder;
    uint8_t subs; /* bit n: the communication parameter has sub-index n + 1 */
    uint32_t line;
} compact_form;

static const struct {
    const char *name;
    uint16_t type;
} parameters[] = {
    {"COB-ID", CV_UNSIGNED32},       {"Transmission type", CV_UNSIGNED8},
    {"Inhibit time", CV_UNSIGNED16}, {"Compatibility entry", CV_UNSIGNED8},
    {"Event timer", CV_UNSIGNED16},  {"SYNC start value", CV_UNSIGNED8},
};

static cv_entry implied_entry(const compact_form *form, cv_address address, const char *name,
                              uint16_t type)
{
    return (cv_entry){.address = address,
                      .name = cv_copy_string(name),
                      .type = type,
                      .access = CV_ACCESS_RW,
                      .line = form->line,
                      .implied = true};
}

static void add_communication(const compact_form *form, const direction *way, unsigned number)
{
    const uint16_t index = (uint16_t)(way->first_index + number);
    cv_entry highest =
        implied_entry(form, CV_AT(index, 0), "Highest sub-index supported", CV_UNSIGNED8);
    highest.access = CV_ACCESS_RO;
    for (unsigned i = 0; i < CV_COUNT(parameters); i++) {
        if ((form->subs >> i & 1) == 0) {
            continue;
        }
        cv_entry entry =
            implied_entry(form, CV_AT(index, i + 1), parameters[i].name, parameters[i].type);
        if (i == 0 && number < CV_PREDEFINED_PDOS) {
            entry.default_value = (cv_value){.present = true,
                                             .adds_node_id = true,
                                             .number = way->first_cob_id + 0x100 * number +
                                                       form->builder->dictionary->node_id};
        }
        cv_builder_add_entry(form->builder, &entry);
        highest.default_value = (cv_value){.present = true, .number = i + 1};
    }
    cv_builder_add_entry(form->builder, &highest);
}

/* As many entries as the smallest mappable pieces take to fill a frame. */
static void add_mapping(const compact_form *form, uint16_t index)
{
    const uint64_t granularity = form->builder->dictionary->info.granularity.number;
    const uint64_t length = granularity > 0 ? 64 / granularity : 8;
    for (unsigned sub = 0; sub <= length; sub++) {
        cv_entry entry =
            sub == 0 ? implied_entry(form, CV_AT(index, 0), "Mapped objects", CV_UNSIGNED8)
                     : implied_entry(form, CV_AT(index, sub), "Mapped object", CV_UNSIGNED32);
        entry.access = granularity > 0 ? CV_ACCESS_RW : CV_ACCESS_RO;
        cv_builder_add_entry(form->builder, &entry);
    }
}

static void add_record(const compact_form *form, uint16_t index, const direction *way,
                       const char *what)
{
    cv_text name = {0};
    cv_text_printf(&name, "%s %s parameter", way->name, what);
    cv_builder_add_object(form->builder, index, CV_OBJECT_RECORD, name.data, form->line);
    cv_text_free(&name);
}

/* The PDOs that the file describes count first; the others take the lowest free numbers. */
static void add_pdos(const compact_form *form, const direction *way, uint64_t wanted)
{
    const cv_dictionary *dictionary = form->builder->dictionary;
    bool described[2 * CV_PDO_LIMIT] = {false};
    uint64_t count = 0;
    for (size_t i = 0; i < dictionary->object_count; i++) {
        const size_t offset = (uint16_t)(dictionary->objects[i].index - way->first_index);
        if (offset < CV_COUNT(described)) {
            described[offset] = true;
            count += offset < CV_PDO_LIMIT;
        }
    }
    for (unsigned number = 0; number < CV_PDO_LIMIT; number++) {
        const uint16_t index = (uint16_t)(way->first_index + number);
        if (!described[number] && count < wanted) {
            add_record(form, index, way, "communication");
            add_communication(form, way, number);
            described[number] = true;
            count++;
        }
        if (described[number] && !described[CV_PDO_LIMIT + number]) {
            add_record(form, index + CV_PDO_LIMIT, way, "mapping");
            add_mapping(form, index + CV_PDO_LIMIT);
        }
    }
}

void cv_eds_add_compact_pdos(cv_builder *builder, const cv_ini *ini)
{
    static const direction receive = {"RPDO", CV_INDEX_RPDO, CV_ID_RPDO1};
    static const direction transmit = {"TPDO", CV_INDEX_TPDO, CV_ID_TPDO1};
    const cv_ini_key *key = cv_ini_find_key(cv_ini_find_section(ini, "DeviceInfo"), "CompactPDO");
    const uint8_t subs = (uint8_t)cv_eds_key_value(builder, key, CV_UNSIGNED8).number;
    if (subs != 0) {
        const compact_form form = {builder, subs, key->line};
        add_pdos(&form, &receive, builder->dictionary->info.rpdo_count.number);
        add_pdos(&form, &transmit, builder->dictionary->info.tpdo_count.number);
    }
}
