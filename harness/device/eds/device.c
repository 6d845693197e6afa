/* The sections about the device as a whole. */
#include <stdio.h>

#include "harness/base/memory.h"
#include "harness/device/age.h"
#include "harness/device/eds/eds.h"
#include "harness/device/value.h"

static char *optional_text(const cv_ini_section *section, const char *name)
{
    const char *text = cv_eds_text(section, name);
    return *text != '\0' ? cv_copy_string(text) : NULL;
}

static bool flag(cv_builder *builder, const cv_ini_section *section, const char *name)
{
    return cv_eds_value(builder, section, name, CV_BOOLEAN).number != 0;
}

/* A key that only relaxes a rule needs no finding of its own where it is unreadable. */
bool cv_eds_is_set(const cv_ini *ini, const char *section, const char *name)
{
    cv_value value;
    cv_value_parse(cv_eds_text(cv_ini_find_section(ini, section), name), CV_UNSIGNED16, 0, &value);
    return value.number != 0;
}

static void read_commissioning(cv_builder *builder, const cv_ini *ini)
{
    /* CiA 306 spells it with one m. */
    const cv_ini_section *section = cv_ini_find_section(ini, "DeviceComissioning");
    if (section == NULL) {
        section = cv_ini_find_section(ini, "DeviceCommissioning");
    }
    cv_dictionary *dictionary = builder->dictionary;
    const uint64_t node_id = cv_eds_value(builder, section, "NodeID", CV_UNSIGNED8).number;
    dictionary->info.configured_node_id = node_id <= 127 ? (uint8_t)node_id : 0;
    dictionary->info.configured_bitrate =
        (uint32_t)cv_eds_value(builder, section, "Baudrate", CV_UNSIGNED16).number * 1000;
    if (dictionary->node_id == 0) {
        dictionary->node_id = dictionary->info.configured_node_id;
    }
}

static void read_bitrates(cv_builder *builder, const cv_ini_section *section)
{
    static const unsigned rates_kbit[] = {10, 20, 50, 100, 125, 250, 500, 800, 1000};
    uint32_t *next = builder->dictionary->info.bitrates;
    for (size_t i = 0; i < CV_COUNT(rates_kbit); i++) {
        char name[24];
        snprintf(name, sizeof name, "BaudRate_%u", rates_kbit[i]);
        if (flag(builder, section, name)) {
            *next++ = rates_kbit[i] * 1000;
        }
    }
}

static void read_dummies(cv_builder *builder, const cv_ini_section *section)
{
    for (unsigned type = 1; type < 32; type++) {
        char name[24];
        snprintf(name, sizeof name, "Dummy%04X", type);
        if (flag(builder, section, name)) {
            builder->dictionary->info.dummy_types |= UINT32_C(1) << type;
        }
    }
}

void cv_eds_read_device(cv_builder *builder, const cv_ini *ini)
{
    const cv_ini_section *section = cv_ini_find_section(ini, "DeviceInfo");
    cv_device_info *info = &builder->dictionary->info;
    read_commissioning(builder, ini);
    info->vendor_name = optional_text(section, "VendorName");
    info->product_name = optional_text(section, "ProductName");
    info->vendor_number = cv_eds_value(builder, section, "VendorNumber", CV_UNSIGNED32);
    info->product_number = cv_eds_value(builder, section, "ProductNumber", CV_UNSIGNED32);
    info->revision_number = cv_eds_value(builder, section, "RevisionNumber", CV_UNSIGNED32);
    info->rpdo_count = cv_eds_value(builder, section, "NrOfRXPDO", CV_UNSIGNED16);
    info->tpdo_count = cv_eds_value(builder, section, "NrOfTXPDO", CV_UNSIGNED16);
    info->granularity = cv_eds_value(builder, section, "Granularity", CV_UNSIGNED8);
    info->lss_supported = flag(builder, section, "LSS_Supported");
    info->has_mpdo = cv_eds_is_set(ini, "DeviceInfo", "GroupMessaging");
    info->is_modular = cv_eds_is_set(ini, "SupportedModules", "NrOfEntries");
    info->has_network_variables = cv_eds_is_set(ini, "DeviceInfo", "DynamicChannelsSupported");
    cv_note_date(info, cv_eds_text(cv_ini_find_section(ini, "FileInfo"), "CreationDate"));
    cv_note_date(info, cv_eds_text(cv_ini_find_section(ini, "FileInfo"), "ModificationDate"));
    read_bitrates(builder, section);
    read_dummies(builder, cv_ini_find_section(ini, "DummyUsage"));
}
