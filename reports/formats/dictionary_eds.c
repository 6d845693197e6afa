#include <stdlib.h>

#include "harness/canopen/objects.h"
#include "reports/formats/dictionary.h"

enum {
    LAST_STANDARD_DUMMY = 7,
    MAPPING_BIT = 0x200 /* parts a PDO's mapping parameter from its communication parameter */
};

typedef enum {
    MANDATORY,
    OPTIONAL,
    MANUFACTURER,
    UNLISTED
} object_list;

typedef struct {
    cv_text *text;
    const cv_dictionary *dictionary;
} writer;

static void put_value(const writer *out, const char *key, const cv_value *value, uint16_t type)
{
    if (value->present) {
        char *text = cv_value_eds_text(value, type, out->dictionary->node_id);
        cv_text_printf(out->text, "%s=%s\n", key, text);
        free(text);
    }
}

static void put_count(const writer *out, const char *key, const cv_value *value)
{
    if (value->present) {
        cv_text_printf(out->text, "%s=%u\n", key, (unsigned)value->number);
    }
}

/* PDOs that a file only implies stay implied: written out, they would claim more than it does. */
static unsigned compact_pdo_of(const cv_dictionary *dictionary)
{
    unsigned subs = 0;
    bool any = false;
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        const cv_entry *entry = &dictionary->entries[i];
        const uint8_t sub = cv_sub_of(entry->address);
        any |= entry->implied;
        if (entry->implied && (cv_index_of(entry->address) & MAPPING_BIT) == 0 && sub > 0) {
            subs |= 1U << (sub - 1);
        }
    }
    return subs != 0 ? subs : any;
}

static void put_bitrates(const writer *out)
{
    static const unsigned rates_kbit[] = {10, 20, 50, 100, 125, 250, 500, 800, 1000};
    const uint32_t *supported = out->dictionary->info.bitrates;
    for (size_t i = 0; i < CV_COUNT(rates_kbit); i++) {
        const bool has = *supported == rates_kbit[i] * 1000;
        if (has || rates_kbit[i] != 100) { /* CiA 306 no longer lists that one */
            cv_text_printf(out->text, "BaudRate_%u=%d\n", rates_kbit[i], has);
        }
        supported += has;
    }
}

static void put_device(const writer *out)
{
    const cv_device_info *info = &out->dictionary->info;
    cv_text_printf(out->text, "[FileInfo]\nFileName=node.eds\nFileVersion=1\nFileRevision=0\n"
                              "EDSVersion=4.0\nCreatedBy=covet\n");
    if (info->last_changed != 0) {
        cv_text_printf(out->text, "ModificationDate=%02u-%02u-%u\n", info->last_changed / 100 % 100,
                       info->last_changed % 100, info->last_changed / 10000);
    }
    cv_text_printf(out->text, "\n[DeviceInfo]\nDynamicChannelsSupported=%d\nGroupMessaging=%d\n",
                   info->has_network_variables, info->has_mpdo);
    cv_text_printf(out->text, "VendorName=%s\n",
                   info->vendor_name != NULL ? info->vendor_name : "");
    put_value(out, "VendorNumber", &info->vendor_number, CV_UNSIGNED32);
    cv_text_printf(out->text, "ProductName=%s\n",
                   info->product_name != NULL ? info->product_name : "");
    put_value(out, "ProductNumber", &info->product_number, CV_UNSIGNED32);
    put_value(out, "RevisionNumber", &info->revision_number, CV_UNSIGNED32);
    put_bitrates(out);
    put_count(out, "Granularity", &info->granularity);
    put_count(out, "NrOfRXPDO", &info->rpdo_count);
    put_count(out, "NrOfTXPDO", &info->tpdo_count);
    cv_text_printf(out->text, "CompactPDO=0x%02X\nLSS_Supported=%d\n",
                   compact_pdo_of(out->dictionary), info->lss_supported);
    if (info->configured_node_id != 0 || info->configured_bitrate != 0) {
        cv_text_printf(out->text, "\n[DeviceComissioning]\nNodeID=%u\nBaudrate=%u\n",
                       info->configured_node_id, info->configured_bitrate / 1000);
    }
    cv_text_printf(out->text, "\n[DummyUsage]\n");
    for (unsigned type = 1; type < 32; type++) {
        const unsigned usable = info->dummy_types >> type & 1U;
        if (usable != 0 || type <= LAST_STANDARD_DUMMY) {
            cv_text_printf(out->text, "Dummy%04X=%u\n", type, usable);
        }
    }
}

static void put_entry(const writer *out, const cv_entry *entry)
{
    cv_text_printf(out->text, "DataType=0x%04X\nAccessType=%s\n", entry->type,
                   cv_access_name(entry->access));
    put_value(out, "LowLimit", &entry->low, entry->type);
    put_value(out, "HighLimit", &entry->high, entry->type);
    put_value(out, "DefaultValue", &entry->default_value, entry->type);
    put_value(out, "ParameterValue", &entry->value, entry->type);
    cv_text_printf(out->text, "PDOMapping=%d\n", entry->mappable);
    if (entry->flags != 0) {
        cv_text_printf(out->text, "ObjFlags=0x%X\n", entry->flags);
    }
}

static void put_object(const writer *out, const cv_object *object)
{
    const cv_entry *entries[UINT8_MAX + 1];
    size_t count = 0;
    for (unsigned sub = 0; sub <= UINT8_MAX; sub++) {
        entries[count] = cv_dictionary_find(out->dictionary, CV_AT(object->index, sub));
        count += entries[count] != NULL;
    }
    cv_text_printf(out->text, "\n[%04X]\nParameterName=%s\nObjectType=0x%X\n", object->index,
                   object->name, (unsigned)object->kind);
    if (count == 1 && (object->kind == CV_OBJECT_VAR || object->kind == CV_OBJECT_DOMAIN ||
                       object->kind == CV_OBJECT_DEFTYPE)) {
        put_entry(out, entries[0]);
        return;
    }
    cv_text_printf(out->text, "SubNumber=%zu\n", count);
    for (size_t i = 0; i < count; i++) {
        cv_text_printf(out->text, "\n[%04Xsub%X]\nParameterName=%s\nObjectType=0x7\n",
                       object->index, cv_sub_of(entries[i]->address), entries[i]->name);
        put_entry(out, entries[i]);
    }
}

static object_list list_of(const cv_dictionary *dictionary, uint16_t index)
{
    const cv_entry *first = cv_dictionary_find(dictionary, CV_AT(index, 0));
    if (first != NULL && first->implied) {
        return UNLISTED;
    }
    if (index == cv_index_of(CV_DEVICE_TYPE) || index == cv_index_of(CV_ERROR_REGISTER) ||
        index == CV_INDEX_IDENTITY) {
        return MANDATORY;
    }
    return index >= CV_INDEX_VENDOR && index < CV_INDEX_PROFILE ? MANUFACTURER : OPTIONAL;
}

static void put_list(const writer *out, object_list list, const char *name)
{
    const cv_dictionary *dictionary = out->dictionary;
    cv_text lines = {0};
    cv_text sections = {0};
    size_t count = 0;
    for (size_t i = 0; i < dictionary->object_count; i++) {
        const cv_object *object = &dictionary->objects[i];
        if (list_of(dictionary, object->index) == list) {
            cv_text_printf(&lines, "%zu=0x%04X\n", ++count, object->index);
            put_object(&(writer){&sections, dictionary}, object);
        }
    }
    cv_text_printf(out->text, "\n[%s]\nSupportedObjects=%zu\n%s%s", name, count,
                   cv_text_string(&lines), cv_text_string(&sections));
    cv_text_free(&lines);
    cv_text_free(&sections);
}

void cv_dictionary_eds(cv_text *text, const cv_dictionary *dictionary)
{
    const writer out = {text, dictionary};
    put_device(&out);
    put_list(&out, MANDATORY, "MandatoryObjects");
    put_list(&out, OPTIONAL, "OptionalObjects");
    put_list(&out, MANUFACTURER, "ManufacturerObjects");
}
