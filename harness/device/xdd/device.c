/* The elements about the device as a whole. */
#include <stdlib.h>

#include "harness/base/number.h"
#include "harness/device/age.h"
#include "harness/device/value.h"
#include "harness/device/xdd/xdd.h"

/* NULL where there is none. */
static char *text_of(const cv_xml *parent, const char *name)
{
    const cv_xml *element = cv_xml_child(parent, name);
    char *text = cv_xml_trimmed(element != NULL ? cv_text_string(&element->text) : "");
    if (*text == '\0') {
        free(text);
        return NULL;
    }
    return text;
}

/* The schema allows any text here, so one that is no number is no flaw. */
static cv_value number_of(const cv_xml *parent, const char *name)
{
    char *text = text_of(parent, name);
    cv_value value = {0};
    cv_value_parse(text != NULL ? text : "", CV_UNSIGNED32, 0, &value);
    free(text);
    return value;
}

static cv_value identity_number(const cv_xml *root, const char *name)
{
    const cv_value value =
        number_of(cv_xml_child(cv_xml_find(root, "ApplicationLayers"), "identity"), name);
    return value.present ? value : number_of(cv_xml_find(root, "DeviceIdentity"), name);
}

/* "250 Kbps" or "250", in bit/s; 0 for none and for "auto-baudRate". */
static uint32_t read_bitrate(cv_builder *builder, const cv_xml *element, const char *attribute)
{
    const char *text = cv_skip_blanks(cv_xml_attribute(element, attribute));
    uint64_t rate_kbit = 0;
    if (*text == '\0' || cv_take_word(&text, "auto")) {
        return 0;
    }
    if (cv_take_digits(&text, 10, &rate_kbit) && rate_kbit <= 1000) {
        text = cv_skip_blanks(text);
        if (*text == '\0' || cv_take_word(&text, "k")) {
            return (uint32_t)rate_kbit * 1000;
        }
    }
    cv_xdd_unreadable(builder, element, attribute, "bit rate such as 250 Kbps");
    return 0;
}

static void read_bitrates(cv_builder *builder, const cv_xml *list)
{
    static const uint32_t rates[] = {10000,  20000,  50000,  100000, 125000,
                                     250000, 500000, 800000, 1000000};
    bool supported[CV_COUNT(rates)] = {0};
    for (const cv_xml *at = cv_xml_child(list, "supportedBaudRate"); at; at = cv_xml_next(at)) {
        const uint32_t rate = read_bitrate(builder, at, "value");
        for (size_t i = 0; i < CV_COUNT(rates); i++) {
            supported[i] = supported[i] || rates[i] == rate;
        }
    }
    uint32_t *next = builder->dictionary->info.bitrates;
    for (size_t i = 0; i < CV_COUNT(rates); i++) {
        if (supported[i]) {
            *next++ = rates[i];
        }
    }
}

static void read_dummy(cv_builder *builder, const cv_xml *dummy)
{
    const char *text = cv_skip_blanks(cv_xml_attribute(dummy, "entry"));
    uint64_t type = 0;
    cv_value used = {0};
    const bool named = cv_take_word(&text, "Dummy") && cv_take_digits(&text, 16, &type);
    text = cv_skip_blanks(text);
    if (named && type < 32 && cv_take_word(&text, "=") &&
        cv_value_parse(cv_skip_blanks(text), CV_BOOLEAN, 0, &used)) {
        builder->dictionary->info.dummy_types |= (uint32_t)used.number << type;
    } else {
        cv_xdd_unreadable(builder, dummy, "entry", "entry such as Dummy0005=1");
    }
}

static void read_commissioning(cv_builder *builder, const cv_xml *element)
{
    cv_dictionary *d = builder->dictionary;
    const uint64_t node_id = cv_xdd_value(builder, element, "nodeID", CV_UNSIGNED8).number;
    d->info.configured_node_id = node_id <= 127 ? (uint8_t)node_id : 0;
    d->info.configured_bitrate = read_bitrate(builder, element, "actualBaudRate");
    if (d->node_id == 0) {
        d->node_id = d->info.configured_node_id;
    }
}

/* The device and its communication each have a body, with dates of its own. */
static void read_dates(cv_device_info *info, const cv_xml *root)
{
    for (const cv_xml *element = root; element != NULL; element = element->following) {
        if (cv_xml_is(element, "ProfileBody")) {
            cv_note_date(info, cv_xml_attribute(element, "fileCreationDate"));
            cv_note_date(info, cv_xml_attribute(element, "fileModificationDate"));
        }
    }
}

void cv_xdd_read_device(cv_builder *builder, const cv_xml *root)
{
    cv_device_info *info = &builder->dictionary->info;
    const cv_xml *identity = cv_xml_find(root, "DeviceIdentity");
    const cv_xml *features = cv_xml_find(root, "CANopenGeneralFeatures");
    read_commissioning(builder, cv_xml_find(root, "deviceCommissioning"));
    info->vendor_name = text_of(identity, "vendorName");
    info->product_name = text_of(identity, "productName");
    info->vendor_number = identity_number(root, "vendorID");
    info->product_number = identity_number(root, "productID");
    info->rpdo_count = cv_xdd_value(builder, features, "nrOfRxPDO", CV_UNSIGNED16);
    info->tpdo_count = cv_xdd_value(builder, features, "nrOfTxPDO", CV_UNSIGNED16);
    info->granularity = cv_xdd_value(builder, features, "granularity", CV_UNSIGNED8);
    info->lss_supported =
        cv_xdd_value(builder, features, "layerSettingServiceSlave", CV_BOOLEAN).number != 0;
    info->has_mpdo = cv_xdd_value(builder, features, "groupMessaging", CV_BOOLEAN).number != 0;
    read_dates(info, root);
    read_bitrates(builder, cv_xml_find(root, "baudRate"));
    for (const cv_xml *dummy = cv_xml_child(cv_xml_find(root, "dummyUsage"), "dummy");
         dummy != NULL; dummy = cv_xml_next(dummy)) {
        read_dummy(builder, dummy);
    }
}
