#include <criterion/criterion.h>
#include <string.h>

#include "harness/base/text.h"
#include "tests/device/loaded.h"

Test(eds, a_variable)
{
    cv_dictionary *d = loaded("[OptionalObjects]\n1= 0x201a\n[201a]\nparametername=Speed; fast\n"
                              "DataType=0x6\t\nACCESSTYPE = RWW \nPDOMapping=0x1\nDefaultValue=\n"
                              "LowLimit=$NODEID+1\nHighLimit=0x20\nParameterValue=7\nObjFlags=2");
    const cv_entry *entry = entry_at(d, 0x201A, 0);
    cr_expect_str_eq(entry->name, "Speed; fast");
    cr_expect(entry->type == CV_UNSIGNED16 && entry->access == CV_ACCESS_RWW && entry->mappable);
    cr_expect_not(entry->default_value.present);
    cr_expect(entry->low.number == 6 && entry->high.number == 32 && entry->value.number == 7);
    cr_expect_eq(entry->flags, CV_REFUSE_READ_ON_SCAN);
    cr_expect_eq(cv_dictionary_object(d, 0x201A)->kind, CV_OBJECT_VAR);
    cr_expect_eq(error_count(d), 0);
    cv_dictionary_free(d);
}

Test(eds, sub_indices_are_hexadecimal_sparse_and_in_any_order)
{
    cv_dictionary *d = loaded("[6401sub10]\n" U8_RO "ObjFlags=2\n[6401]\nSubNumber=3\nObjFlags=1\n"
                              "[6401SubA]\n" U8_RO "[6401sub0]\n" U8_RO "DefaultValue=0\n"
                              "[M1SubExt1027]\nParameterName=x\n" U8_RO "[6401Denotation]\n1=x\n");
    cr_assert_eq(d->entry_count, 3);
    cr_expect_eq(d->object_count, 1);
    cr_expect_eq(d->entries[1].address, CV_AT(0x6401, 10));
    cr_expect_eq(entry_at(d, 0x6401, 16)->flags, 3);
    cr_expect_eq(finding_line(d, "sub-count"), 0);
    cv_dictionary_free(d);
}

Test(eds, a_long_line_stays_whole)
{
    cv_text text = {0};
    cv_text_printf(&text, "[1008]\nDataType=9\nAccessType=const\nDefaultValue=%0600d\n", 1);
    cv_dictionary *d = loaded(text.data);
    cr_expect_eq(entry_at(d, 0x1008, 0)->default_value.size, 600);
    cv_dictionary_free(d);
    cv_text_free(&text);
}

Test(eds, a_domain_needs_neither_type_nor_access)
{
    cv_dictionary *d = loaded("[1F50]\nObjectType=2\n");
    cr_expect(d->entries[0].type == CV_DOMAIN && d->entries[0].access == CV_ACCESS_RW);
    cv_dictionary_free(d);
}

Test(eds, a_placeholder_for_a_domain_is_only_a_warning)
{
    cv_dictionary *d = loaded("[1F50]\nObjectType=2\nDefaultValue=0x0\n");
    cr_expect_not(d->entries[0].default_value.present);
    cr_expect(finding_line(d, "unreadable-value") == 3 && error_count(d) == 0);
    cv_dictionary_free(d);
}

Test(eds, a_variable_with_a_section_for_sub_index_zero)
{
    cv_dictionary *d = loaded("[2000]\nObjectType=7\n" U8_RO "[2000sub0]\nSubNumber=1\n"
                              "[2001]\nObjectType=7\n[2001sub0]\n" U8_RO);
    cr_assert_eq(d->entry_count, 2);
    cr_expect(d->entries[0].type == CV_UNSIGNED8 && d->entries[1].type == CV_UNSIGNED8);
    cr_expect_eq(finding_line(d, "object-type"), 5);
    cv_dictionary_free(d);
}

Test(eds, device_info)
{
    cv_dictionary *d = loaded("[deviceinfo]\nVendorname=V\nVendorNumber=2\nBaudRate_1000=1\n"
                              "BaudRate_20=0\nBaudRate_125=1\nNrOfRxPDO=3\nLSS_Supported=1\n"
                              "[DummyUsage]\nDummy0002=0\nDummy0005=1\n[1001]\n" U8_RO);
    const cv_device_info *info = &d->info;
    cr_expect_str_eq(info->vendor_name, "V");
    cr_expect(info->product_name == NULL && !info->tpdo_count.present && info->lss_supported);
    cr_expect(info->vendor_number.number == 2 && info->rpdo_count.number == 3);
    cr_expect_arr_eq(info->bitrates, ((uint32_t[9]){125000, 1000000}), sizeof info->bitrates);
    cr_expect_eq(info->dummy_types, 1U << 5);
    cv_dictionary_free(d);
}

Test(eds, the_node_id_of_a_dcf_serves_where_none_is_given)
{
    static const char *const headers[] = {"DeviceComissioning", "DeviceCommissioning"};
    for (uint8_t given = 0; given < 2; given++) {
        cv_text text = {0};
        cv_error error;
        cv_text_printf(&text,
                       "[2000]\n" U8_RO "DefaultValue=$NODEID\n[%s]\nNodeId=0x38\nBaudrate=125",
                       headers[given]);
        cv_dictionary *d = cv_description_parse("a.dcf", text.data, text.length, given, &error);
        cr_expect_eq(entry_at(d, 0x2000, 0)->default_value.number, given ? 1 : 0x38);
        cr_expect(d->info.configured_node_id == 0x38 && d->info.configured_bitrate == 125000);
        cv_dictionary_free(d);
        cv_text_free(&text);
    }
}

Test(eds, compact_arrays)
{
    cv_dictionary *d = loaded("[2000]\nParameterName=Gain\nObjectType=8\nCompactSubObj=12\n"
                              "DataType=6\nAccessType=rw\nDefaultValue=3\nPDOMapping=1\n"
                              "[2000Name]\nNrOfEntries=1\n10=Ten\n[2000Value]\n2=0x20\n"
                              "[1003]\nCompactSubObj=2\nDataType=7\nAccessType=ro\n");
    cr_expect_eq(d->entry_count, 13 + 3);
    const cv_entry *length = entry_at(d, 0x2000, 0);
    cr_expect(length->type == CV_UNSIGNED8 && length->access == CV_ACCESS_RO && !length->mappable);
    cr_expect_eq(length->default_value.number, 12);
    const cv_entry *last = entry_at(d, 0x2000, 12);
    cr_expect_str_eq(last->name, "Gain12");
    cr_expect(last->default_value.number == 3 && last->mappable && !last->value.present);
    cr_expect_str_eq(entry_at(d, 0x2000, 10)->name, "Ten");
    cr_expect_eq(entry_at(d, 0x2000, 2)->value.number, 0x20);
    const cv_entry *errors = entry_at(d, 0x1003, 0);
    cr_expect(cv_entry_writable(errors) && !errors->default_value.present);
    cv_dictionary_free(d);
}

Test(eds, compact_pdos_fill_up_what_is_described)
{
    cv_dictionary *d = loaded("[DeviceInfo]\nCompactPDO=0x13\nGranularity=8\nNrOfRXPDO=2\n"
                              "NrOfTXPDO=5\n[1405]\n[1405sub0]\n" U8_RO);
    cr_expect_eq(entry_at(d, 0x1400, 1)->default_value.number, 0x205);
    cr_expect_null(cv_dictionary_object(d, 0x1401));
    cr_expect_not(entry_at(d, 0x1405, 0)->implied);
    cr_expect(entry_at(d, 0x1605, 8)->implied);
    cr_expect_eq(entry_at(d, 0x1803, 1)->default_value.number, 0x485);
    cr_expect_not(entry_at(d, 0x1804, 1)->default_value.present);
    cr_expect_eq(entry_at(d, 0x1804, 0)->default_value.number, 5);
    cr_expect_null(cv_dictionary_find(d, CV_AT(0x1804, 3)));
    cr_expect_null(cv_dictionary_find(d, CV_AT(0x1A04, 9)));
    cv_dictionary_free(d);
}

Test(eds, a_flaw_is_a_finding_and_the_rest_loads)
{
    static const struct {
        const char *flaw; /* from line 7 on */
        const char *rule;
        uint32_t line;
    } cases[] = {
        {"defaultvalue=2", "duplicate-key", 7},
        {"HighLimit=\x1B[2J", "unreadable-value", 7},
        {"words", "syntax", 7},
        {"[1001]\n" U8_RO "DefaultValue=2", "duplicate-section", 7},
        {"[2000]\nDataType=5\nAccessType=read", "unreadable-value", 9},
        {"[2000]\n" U8_RO, "object-not-listed", 7},
        {"[OptionalObjects]\n1=0x1002", "object-not-described", 8},
        {"[2000sub1]\n" U8_RO, "object-not-described", 7},
        {"[2000]\nSubNumber=2\n[2000sub0]\n" U8_RO, "sub-count", 7},
        {"[2000]\nObjectType=7\n[2000sub1]\n" U8_RO, "object-type", 7},
        {"[2000sub100]\nParameterName=x", "section-name", 7},
        {"[ConnectedModules]\n1=1", "module-not-described", 8},
        {"[OptionalObjects]\nSupportedObjects=1", "list-count", 8},
        {"[OptionalObjects]\n1=0x1001", "object-listed-twice", 8},
        {"HighLimit=256", "unreadable-value", 7},
        {"", "missing-section", 1},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        cv_text text = {0};
        cv_text_printf(&text, "[MandatoryObjects]\n1=0x1001\n[1001]\n" U8_RO "DefaultValue=1\n%s",
                       cases[i].flaw);
        cv_dictionary *d = loaded(text.data);
        cr_expect_eq(finding_line(d, cases[i].rule), cases[i].line, "%s", cases[i].rule);
        cr_expect_null(strchr(d->findings[0].message, '\x1B'));
        cr_expect_eq(entry_at(d, 0x1001, 0)->default_value.number, 1);
        cv_dictionary_free(d);
        cv_text_free(&text);
    }
}

Test(eds, a_missing_key_is_an_error_only_where_the_meaning_is_lost)
{
    static const char clean[] =
        "[FileInfo]\nFileName=a\nFileVersion=1\nFileRevision=1\n[DeviceInfo]\nVendorName=V\n"
        "VendorNumber=1\nProductName=P\nGranularity=0\nNrOfRXPDO=0\nNrOfTXPDO=0\n"
        "[Comments]\nlines=0\n[MandatoryObjects]\nSupportedObjects=1\n1=0x1018\n"
        "[1018]\nParameterName=Identity\nSubNumber=1\n[1018sub0]\nParameterName=Count\n" U8_RO;
    static const struct {
        const char *key;
        size_t errors;
    } cases[] = {{"FileName", 0},         {"VendorNumber", 0}, {"NrOfTXPDO", 0},
                 {"SupportedObjects", 0}, {"SubNumber", 0},    {"ParameterName=I", 0},
                 {"ParameterName=C", 0},  {"DataType", 1},     {"AccessType", 1}};
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        char text[sizeof clean];
        memcpy(text, clean, sizeof clean);
        *strstr(text, cases[i].key) = ';';
        cv_dictionary *d = loaded(text);
        cr_assert_eq(d->finding_count, 1, "%s", cases[i].key);
        cr_expect_str_eq(d->findings[0].rule, "missing-key");
        cr_expect_eq(error_count(d), cases[i].errors, "%s", cases[i].key);
        cv_dictionary_free(d);
    }
}

Test(eds, an_empty_error_history_keeps_its_sub_indices)
{
    cv_text text = {0};
    cv_text_printf(&text,
                   "[1003]\nObjectType=8\nSubNumber=9\n[1003sub0]\n" U8_RO "DefaultValue=0\n");
    for (unsigned sub = 1; sub <= 8; sub++) {
        cv_text_printf(&text, "[1003Sub%u]\nDataType=7\nAccessType=RO\n", sub);
    }
    cv_dictionary *d = loaded(text.data);
    cr_expect(d->entry_count == 9 && error_count(d) == 0 && finding_line(d, "sub-count") == 0);
    cv_dictionary_free(d);
    cv_text_free(&text);
}
