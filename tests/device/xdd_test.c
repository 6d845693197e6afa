#include <criterion/criterion.h>
#include <criterion/redirect.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/encoding.h"
#include "tests/device/loaded.h"
#include "tests/support/files.h"

#define OPEN "<ISO15745ProfileContainer xmlns:q='http://www.canopen.org/xml/1.1'>"
#define XDD(other, objects) \
    OPEN other "<q:CANopenObjectList>" objects "</q:CANopenObjectList></ISO15745ProfileContainer>"
#define U8 " dataType='0005' accessType='ro'"
#define NAMED(name) XDD("", "<CANopenObject index='2000' name='" name "'" U8 "/>")

static void expect_xdd_refusal(const char *text, const char *words)
{
    cv_error error = {{0}};
    cr_expect_null(cv_description_parse("a.xdd", text, strlen(text), 5, &error));
    cr_expect(strstr(error.text, words), "%s", error.text);
}

static void expect_name(const char *bytes, size_t size, const char *name)
{
    cv_error error = {{0}};
    cv_dictionary *d = cv_description_parse("a.xdd", bytes, size, 5, &error);
    cr_assert_not_null(d, "%s", error.text);
    cr_expect_str_eq(entry_at(d, 0x2000, 0)->name, name);
    cv_dictionary_free(d);
}

static cv_text repeated(const char *start, const char *part, unsigned count, const char *end)
{
    cv_text text = {0};
    cv_text_printf(&text, "%s", start);
    for (unsigned i = 0; i < count; i++) {
        cv_text_append(&text, part, strlen(part));
    }
    cv_text_printf(&text, "%s", end);
    return text;
}

Test(xdd, attributes_describe_an_entry)
{
    cv_dictionary *d = loaded(
        XDD("", "<CANopenObject index='1A00' objectType='9' objFlags='0001'>\r"
                "<CANopenSubObject subIndex='10' name='a &amp; b'\n dataType='0010' accessType='rw'"
                " PDOmapping='RPDO' objFlags='0002' defaultValue='$NODEID+0x200' actualValue='7'"
                " lowLimit='-1' highLimit='0x300'/></CANopenObject>"));
    const cv_entry *entry = entry_at(d, 0x1A00, 16);
    cr_expect_str_eq(entry->name, "a & b");
    cr_expect(entry->type == 0x10 && entry->access == CV_ACCESS_RWW && entry->mappable);
    cr_expect(entry->default_value.number == 0x205 && entry->value.number == 7);
    cr_expect(entry->low.number == 0xFFFFFF && entry->high.number == 0x300);
    cr_expect(entry->flags == 3 && entry->line == 2);
    cv_dictionary_free(d);
}

Test(xdd, a_parameter_describes_an_entry)
{
    cv_dictionary *d = loaded(XDD(
        "<derived uniqueID='t'><INT/></derived>"
        "<q:parameter uniqueID='p' access='write'><label>Gain</label>"
        "<dataTypeIDRef uniqueIDRef='t'/><actualValue value='3'/><defaultValue value='2'/>"
        "<allowedValues><value value='9'/><range><minValue value='-2'/><maxValue value='4'/>"
        "</range></allowedValues></q:parameter>"
        "<parameterTemplate uniqueID='s'><STRING/><defaultValue value='\"a\" "
        "'/></parameterTemplate>"
        "<parameter uniqueID='r' templateIDRef='s'/>"
        "<parameter uniqueID='off'><property name='CO_disabled' value='true'/></parameter>",
        "<CANopenObject index='2000' uniqueIDRef='p'/><CANopenObject index='2001' uniqueIDRef='r'/>"
        "<CANopenObject index='2002' uniqueIDRef='off'/>"));
    const cv_entry *entry = entry_at(d, 0x2000, 0);
    cr_expect_str_eq(entry->name, "Gain");
    cr_expect(entry->type == CV_INTEGER16 && entry->access == CV_ACCESS_WO && !entry->mappable);
    cr_expect(entry->default_value.number == 2 && entry->value.number == 3);
    cr_expect(entry->low.number == 0xFFFE && entry->high.number == 9);
    cr_expect_eq(entry_at(d, 0x2001, 0)->access, CV_ACCESS_RO);
    cr_expect_str_eq((const char *)entry_at(d, 0x2001, 0)->default_value.bytes, "\"a\" ");
    cr_expect_null(cv_dictionary_object(d, 0x2002));
    cv_dictionary_free(d);
}

Test(xdd, the_device_and_its_commissioning)
{
    cv_dictionary *d = loaded(
        XDD("<DeviceIdentity><vendorName> V </vendorName>"
            "<vendorID>0x12</vendorID><productID>AB-1</productID></DeviceIdentity>"
            "<dummyUsage><dummy entry='Dummy0002=0'/><dummy entry='Dummy0005=1'/></dummyUsage>"
            "<baudRate><supportedBaudRate value='500 Kbps'/><supportedBaudRate value='20 "
            "Kbps'/></baudRate>"
            "<CANopenGeneralFeatures granularity='8' nrOfRxPDO='1' nrOfTxPDO='2' "
            "layerSettingServiceSlave='true'/>"
            "<deviceCommissioning nodeID='56' actualBaudRate='125 Kbps'/>",
            "<CANopenObject index='2000'" U8 "/>"));
    const cv_device_info *info = &d->info;
    cr_expect_str_eq(info->vendor_name, "V");
    cr_expect(info->vendor_number.number == 0x12 && !info->product_number.present);
    cr_expect(info->bitrates[0] == 20000 && info->bitrates[1] == 500000 && info->bitrates[2] == 0);
    cr_expect(info->rpdo_count.number == 1 && info->tpdo_count.number == 2);
    cr_expect(info->granularity.number == 8 && info->lss_supported && info->dummy_types == 0x20);
    cr_expect(info->configured_node_id == 56 && info->configured_bitrate == 125000);
    cv_dictionary_free(d);
}

Test(xdd, flaws_are_findings_with_their_lines)
{
    cv_dictionary *d =
        loaded(XDD("<derived uniqueID='loop'><dataTypeIDRef uniqueIDRef='loop'/></derived>",
                   "\n<CANopenObject index='2000' defaultValue='256'" U8 "/>"
                   "\n<CANopenObject index='2000'" U8 "/>"
                   "\n<CANopenObject index='2001' uniqueIDRef='loop'/>"
                   "\n<CANopenObject index='2002' uniqueIDRef='gone'" U8 "/>"));
    cr_expect_eq(finding_line(d, "unreadable-value"), 2);
    cr_expect_eq(finding_line(d, "duplicate-section"), 3);
    cr_expect_eq(finding_line(d, "broken-reference"), 5);
    cr_expect(d->entry_count == 3 && entry_at(d, 0x2001, 0)->type == 0);
    cr_expect_not(entry_at(d, 0x2000, 0)->default_value.present);
    cv_dictionary_free(d);
}

Test(xdd, lines_count_beyond_16_bits)
{
    cv_text text = repeated("", "\n", 70000, "<?xml version='1.0'?>" NAMED("a"));
    cv_dictionary *d = loaded(text.data);
    cr_expect_eq(entry_at(d, 0x2000, 0)->line, 70001);
    cv_dictionary_free(d);
    cv_text_free(&text);
}

Test(xdd, encodings_give_the_same_text)
{
    static const char latin9[] = "<?xml version='1.0' encoding='ISO-8859-15'?>" NAMED("\xA4");
    static const char stale[] = "<?xml version='1.0' encoding='utf-8'?>" NAMED("\x80");
    static const char wide[] = "<?xml version='1.0' encoding='UTF-16'?>" NAMED("€");
    cv_text utf16 = {0};
    cv_append_utf16(&utf16, wide, strlen(wide));
    expect_name(latin9, strlen(latin9), "€");
    expect_name(stale, strlen(stale), "€");
    expect_name(wide, strlen(wide), "€");
    expect_name(utf16.data, utf16.length, "€");
    cv_text_free(&utf16);
}

Test(xdd, bad_xml_is_refused_without_printing, .init = cr_redirect_stderr)
{
    expect_xdd_refusal(OPEN "\n<a>\n</b>", "a.xdd:3: the XML is malformed");
    expect_xdd_refusal(NAMED("&unknown;"), "a.xdd:1: the XML is malformed");
    expect_xdd_refusal("<?xml version='1.0' encoding='none'?>" NAMED("a"), "a.xdd:1:");
    expect_xdd_refusal("<?xml version='1.0' encoding='EUC-JP'?>" NAMED("\xFF\xFF"), "a.xdd:1:");
    expect_xdd_refusal("<!DOCTYPE a [<!ENTITY e 'x'>]>" NAMED("&e;"), "DOCTYPE");
    expect_xdd_refusal("<!DOCTYPE a SYSTEM 'absent.dtd'>" NAMED("a"), "DOCTYPE");
    expect_xdd_refusal("<ISO15745Profile xmlns='http://www.ethernet-powerlink.org'/>", "POWERLINK");
    fflush(stderr);
    cr_expect_stderr_eq_str("");
}

Test(xdd, limits_hold)
{
    cv_text deep = repeated(OPEN, "<a>", 64, "");
    cv_text wide = repeated(OPEN "<a", " b='c'", 257, "/>");
    cv_text large = repeated(OPEN "<parameter uniqueID='p'>", "0123456789", 200000,
                             "</parameter><CANopenObjectList>");
    cv_text multiplied = repeated(large.data, "<CANopenObject uniqueIDRef='p'/>", 200,
                                  "</CANopenObjectList></ISO15745ProfileContainer>");
    expect_xdd_refusal(deep.data, "64 deep");
    expect_xdd_refusal(wide.data, "256 attributes");
    expect_xdd_refusal(multiplied.data, "through its references");
    cv_text_free(&deep);
    cv_text_free(&wide);
    cv_text_free(&large);
    cv_text_free(&multiplied);
}

static cv_dictionary *sample(const char *name)
{
    cv_error error = {{0}};
    cv_dictionary *d = cv_description_load(shared_file(name).text, 4, &error);
    cr_assert_not_null(d, "%s", error.text);
    return d;
}

Test(xdd, samples_load_with_every_type_and_access)
{
    static const char *const names[] = {"descriptions/oresat-gps.xdd",
                                        "descriptions/pycanopen-sample.xdd",
                                        "descriptions/ritevt-d002.xdc"};
    for (size_t i = 0; i < CV_COUNT(names); i++) {
        cv_dictionary *d = sample(names[i]);
        for (const cv_entry *entry = d->entries; entry < d->entries + d->entry_count; entry++) {
            cr_expect(entry->type != 0 && entry->access != CV_ACCESS_UNKNOWN, "%s:%u", names[i],
                      entry->line);
        }
        cv_dictionary_free(d);
    }
}

static bool same_value(cv_value a, cv_value b)
{
    return a.present == b.present && a.adds_node_id == b.adds_node_id && a.number == b.number &&
           a.size == b.size && (a.size == 0 || memcmp(a.bytes, b.bytes, a.size) == 0);
}

Test(xdd, the_demo_gives_the_entries_of_its_eds)
{
    cv_dictionary *eds = sample("descriptions/canopennode-demo.eds");
    cv_dictionary *xdd = sample("descriptions/canopennode-demo.xdd");
    cr_assert(eds->entry_count == xdd->entry_count && eds->object_count == xdd->object_count);
    for (size_t i = 0; i < eds->entry_count; i++) {
        const cv_entry *a = &eds->entries[i];
        const cv_entry *b = &xdd->entries[i];
        cr_expect_str_eq(a->name, b->name);
        cr_expect(a->address == b->address && a->type == b->type && a->access == b->access &&
                      a->mappable == b->mappable && a->flags == b->flags &&
                      same_value(a->default_value, b->default_value) &&
                      same_value(a->low, b->low) && same_value(a->high, b->high),
                  "line %u", b->line);
    }
    cv_dictionary_free(eds);
    cv_dictionary_free(xdd);
}

Test(xdd, a_damaged_file_loads_or_is_refused_by_name)
{
    static const char whole[] = "<?xml version='1.0' encoding='ISO-8859-2'?>" XDD(
        "<parameter uniqueID='p'><label>a</label><INT/><allowedValues><value value='9'/>"
        "</allowedValues></parameter><dummyUsage><dummy entry='Dummy0005=1'/></dummyUsage>",
        "<CANopenObject index='2000'><CANopenSubObject subIndex='1' uniqueIDRef='p'/>"
        "<CANopenSubObject subIndex='2' defaultValue='1'" U8 "/></CANopenObject>");
    static const char damage[] = "<>/'&:= 9F\r\xFF";
    for (size_t at = 0; at < strlen(whole); at++) {
        for (size_t i = 0; i < sizeof damage; i++) {
            char bytes[sizeof whole];
            memcpy(bytes, whole, sizeof whole);
            bytes[at] = damage[i];
            cv_error error = {{0}};
            const size_t size = damage[i] == '\0' ? at : strlen(whole);
            cv_dictionary *d = cv_description_parse("a.xdd", bytes, size, 5, &error);
            cr_assert(d != NULL ? d->entry_count > 0 : strstr(error.text, "a.xdd") == error.text);
            if (d != NULL) {
                cv_dictionary_free(d);
            }
        }
    }
}
