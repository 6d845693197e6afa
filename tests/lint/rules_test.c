#include <criterion/criterion.h>

#include "harness/base/text.h"
#include "harness/device/description.h"
#include "harness/device/lint/lint.h"

#define KEYS(type, access, value) "DataType=" #type "\nAccessType=" #access "\nDefaultValue=" #value
#define VAR(at, type, access, value) "[" #at "]\nParameterName=x\n" KEYS(type, access, value) "\n"
#define RECORD(index) "[" #index "]\nParameterName=x\nObjectType=9\n"
#define PDO(index, cob_id) \
    RECORD(index)          \
    VAR(index##sub0, 5, ro, 2) VAR(index##sub1, 7, rw, cob_id) VAR(index##sub2, 5, rw, 255)
#define MAP(index, count, value) \
    RECORD(index) VAR(index##sub0, 5, rw, count) VAR(index##sub1, 7, rw, value)
#define TPDO1(cob_id) PDO(1800, cob_id) MAP(1A00, 0, 0)
#define TPDO2(cob_id) PDO(1801, cob_id) MAP(1A01, 0, 0)
#define SENDS(value) PDO(1800, 0x181) MAP(1A00, 1, value)
#define TAKES(value) PDO(1400, 0x201) MAP(1600, 1, value)
#define MAPPABLE(type, access) VAR(2000, type, access, 0) "PDOMapping=1\n"
#define IDENTITY RECORD(1018) VAR(1018sub0, 5, ro, 1) VAR(1018sub1, 7, const, 2)
#define MANDATORY VAR(1000, 7, ro, 0) VAR(1001, 5, ro, 0) IDENTITY
#define BASE MANDATORY VAR(1017, 6, rw, 0)

/* `expected` has what the rules add to the reader's findings: "E:" an error, "W:" a warning. */
static void expect_on(uint8_t node_id, const char *eds, const char *expected)
{
    cv_error error;
    cv_dictionary *dictionary = cv_description_parse("x.eds", eds, strlen(eds), node_id, &error);
    cr_assert_not_null(dictionary, "%s", error.text);
    cv_dictionary unflawed = *dictionary;
    unflawed.finding_count = 0;
    cv_findings findings = cv_lint(&unflawed);
    cv_text found = {0};
    for (size_t i = 0; i < findings.count; i++) {
        cv_text_printf(&found, "%s%c:%s", i > 0 ? " " : "", findings.items[i].is_error ? 'E' : 'W',
                       findings.items[i].rule);
    }
    cr_expect_str_eq(cv_text_string(&found), expected, "\"%s\", not \"%s\", for:\n%s",
                     cv_text_string(&found), expected, eds);
    cv_text_free(&found);
    cv_findings_free(&findings);
    cv_dictionary_free(dictionary);
}

static void expect(const char *eds, const char *expected)
{
    expect_on(0, eds, expected);
    expect_on(5, eds, expected);
}

Test(rules, mandatory_objects)
{
    expect(BASE, "");
    expect(VAR(1000, 7, ro, 0) IDENTITY VAR(1017, 6, rw, 0), "E:mandatory-object");
    expect(MANDATORY VAR(100C, 6, rw, 0), "W:error-control");
    expect(MANDATORY VAR(100C, 6, rw, 0) VAR(100D, 5, rw, 0), "");
    expect(BASE PDO(1800, 0x181), "E:pdo-pair");
    expect(BASE MAP(1600, 0, 0), "E:pdo-pair");
}

Test(rules, standard_objects)
{
    expect(MANDATORY VAR(1017, 7, rw, 0), "E:standard-type");
    expect(MANDATORY VAR(1017, 3, rw, 0), "W:standard-type");
    expect(MANDATORY VAR(1017, 0x40, rw, 0), "");
    expect(BASE RECORD(1019) VAR(1019sub0, 5, ro, 1) VAR(1019sub1, 5, rw, 0), "E:standard-type");
    expect(BASE VAR(1002, 7, rw, 0), "W:standard-access");
    expect(BASE VAR(1005, 7, const, 0x80), "");
    expect(VAR(1000, 7, rw, 0) VAR(1001, 5, ro, 0) IDENTITY VAR(1017, 6, rw, 0),
           "E:standard-access");
}

Test(rules, sub_index_0)
{
    expect(BASE RECORD(2000) VAR(2000sub1, 5, ro, 0), "E:sub0-missing");
    expect(BASE RECORD(2000) VAR(2000sub0, 7, ro, 0), "W:sub0-type");
    expect(BASE RECORD(2000) VAR(2000sub0, 5, ro, 1) VAR(2000sub4, 5, ro, 0), "W:sub0-value");
    expect(BASE RECORD(2000) VAR(2000sub0, 5, ro, 4) VAR(2000sub4, 5, ro, 0), "");
    expect(BASE RECORD(1003) VAR(1003sub0, 5, rw, 0) VAR(1003sub1, 7, ro, 0), "");
    expect(BASE PDO(1800, 0x181) MAP(1A00, 2, 0x20000008) MAPPABLE(5, ro), "E:sub0-value");
    expect(BASE PDO(1800, 0x181) MAP(1A00, 254, 0), "");
}

Test(rules, limits)
{
    expect(BASE VAR(2000, 5, rw, 3) "LowLimit=3\nHighLimit=3\n", "");
    expect(BASE VAR(2000, 5, rw, 4) "HighLimit=3\n", "E:default-range");
    expect(BASE VAR(2000, 5, rw, 0) "LowLimit=1\n", "W:default-range");
    expect(BASE VAR(2000, 5, rw, 4) "LowLimit=0\nHighLimit=0\n", "W:default-range");
    expect(BASE VAR(2000, 2, rw, -1) "LowLimit=-2\nHighLimit=1\n", "");
    expect(BASE VAR(2000, 8, rw, -2.5) "LowLimit=-1.5\n", "E:default-range");
    expect(BASE VAR(2000, 5, rw, 3) "LowLimit=4\nHighLimit=2\n", "E:limit-order");
    expect(BASE VAR(2000, 2, rw, 1) "LowLimit=0\nHighLimit=0xFF\n", "W:limit-order");
    expect(BASE VAR(2000, 5, rw, $NODEID) "LowLimit=1\nHighLimit=127\n", "");
    expect(BASE VAR(2000, 5, rw, $NODEID) "HighLimit=63\n", "W:default-range");
    expect_on(64, BASE VAR(2000, 5, rw, $NODEID) "HighLimit=63\n", "E:default-range");
}

Test(rules, mappings)
{
    expect(BASE SENDS(0x20000008) MAPPABLE(5, ro), "");
    expect(BASE SENDS(0x20000008), "E:mapping-target");
    expect(BASE SENDS(0), "W:mapping-target");
    expect(BASE SENDS(0x20000008) VAR(2000, 5, ro, 0), "E:mapping-mappable");
    expect(BASE SENDS(0x20000008) MAPPABLE(5, wo), "E:mapping-direction");
    expect(BASE TAKES(0x20000008) MAPPABLE(5, ro), "E:mapping-direction");
    expect(BASE TAKES(0x20000008) MAPPABLE(5, rwr), "W:mapping-direction");
    expect(BASE SENDS(0x20000010) MAPPABLE(5, ro), "E:mapping-length");
    expect(BASE SENDS(0x20000008) MAPPABLE(6, ro), "W:mapping-length");
    expect(BASE TAKES(0x00050008), "W:mapping-dummy");
    expect(BASE TAKES(0x00050008) "[DummyUsage]\nDummy0005=1\n", "");
    expect(BASE SENDS(0x20000040) MAPPABLE(0x1B, ro), "");
    expect(BASE PDO(1800, 0x181) MAP(1A00, 2, 0x20000040) VAR(1A00sub2, 7, rw, 0x20000040)
               MAPPABLE(0x1B, ro),
           "E:mapping-size");
    expect(BASE MAPPABLE(5, rw) VAR(2001, 5, rw, 0) "PDOMapping=1\n", "W:mappable-rw");
    expect(BASE VAR(6424, 4, rw, 0) "PDOMapping=1\n", "W:mappable-rw");
    expect(VAR(1000, 7, ro, 0x40191) VAR(1001, 5, ro, 0) IDENTITY VAR(1017, 6, rw, 0)
               VAR(6424, 4, rw, 0) "PDOMapping=1\n",
           "");
}

Test(rules, identifiers)
{
    expect(BASE TPDO1($NODEID + 0x180) TPDO2($NODEID + 0x280), "");
    expect(BASE TPDO1($NODEID + 0x580), "E:restricted-id");
    expect(BASE TPDO1(0x80000000) TPDO2(0x80000000), "");
    expect(BASE TPDO1(0x20000601), "");
    expect(BASE TPDO1($NODEID + 0x680), "W:restricted-id");
    expect(BASE TPDO1($NODEID + 0x180) TPDO2($NODEID + 0x40000180), "E:colliding-id");
    expect(BASE TPDO1($NODEID + 0x180) TPDO2(0x190), "W:colliding-id");
    expect_on(16, BASE TPDO1($NODEID + 0x180) TPDO2(0x190), "E:colliding-id");
    expect(BASE TAKES(0x20000008) MAPPABLE(5, rww) TPDO1(0x201), "W:colliding-id");
}

#define ARRAY(index, type, access, value) \
    RECORD(index) VAR(index##sub0, 5, ro, 1) VAR(index##sub1, type, access, value)
#define TYPED(index, type) \
    RECORD(index)          \
    VAR(index##sub0, 5, ro, 2) VAR(index##sub1, 7, rw, 0x211) VAR(index##sub2, 5, rw, type)
#define OF_2004 "[FileInfo]\nModificationDate=12-10-2004\n"

Test(rules, access_that_a_clause_allows)
{
    expect(BASE ARRAY(1010, 7, ro, 2) VAR(1013, 7, wo, 0) ARRAY(1028, 7, const, 0x81)
               ARRAY(1029, 5, const, 0),
           "");
    expect(BASE ARRAY(1011, 7, ro, 1), "W:standard-access");
    expect(BASE ARRAY(1FA0, 7, const, 0) ARRAY(1FD0, 0x1B, rw, 0), "");
    expect(BASE ARRAY(1FD0, 7, rw, 0), "E:standard-type");
    expect(BASE RECORD(1027) VAR(1027sub0, 5, ro, 0) VAR(1027sub1, 6, ro, 0), "");
}

Test(rules, a_mapping_may_name_what_comes_later)
{
    expect(BASE SENDS(0x64010110) "[SupportedModules]\nNrOfEntries=1\n", "");
    expect(BASE SENDS(0x64010110) "[SupportedModules]\nNrOfEntries=0\n", "E:mapping-target");
    expect(BASE SENDS(0x20000008) MAPPABLE(5, wo) "[SupportedModules]\nNrOfEntries=1\n",
           "E:mapping-direction");
    expect(BASE SENDS(0xA0400108) "[DeviceInfo]\nDynamicChannelsSupported=1\n", "");
    expect(BASE SENDS(0x60000108) "[DeviceInfo]\nDynamicChannelsSupported=1\n", "E:mapping-target");
    expect(BASE SENDS(0xA0400108), "E:mapping-target");
}

Test(rules, reserved_defaults)
{
    expect(BASE VAR(1014, 7, rw, $NODEID + 0x40000080), "E:reserved-value");
    expect(BASE VAR(1019, 5, rw, 1), "E:reserved-value");
    expect(BASE VAR(1019, 5, rw, 240), "");
    expect(BASE ARRAY(1016, 7, rw, 0x01000000), "E:reserved-value");
    expect(BASE ARRAY(1029, 5, rw, 3), "E:reserved-value");
    expect(BASE ARRAY(1029, 5, rw, 0x80), "");
    expect(BASE TYPED(1800, 0xF5) MAP(1A00, 0, 0), "E:reserved-value");
    expect(BASE TYPED(1800, 0xFC) MAP(1A00, 0, 0), "");
    expect(BASE TYPED(1400, 0xFC) MAP(1600, 0, 0), "E:reserved-value");
    expect(BASE TPDO1(0x00010185), "E:reserved-value");
    expect(BASE TPDO1(0x80010185), "W:reserved-value");
    expect(BASE TPDO1(0x20010185), "");
    expect(BASE TAKES(0x00080020) "[DummyUsage]\nDummy0008=1\n", "E:mapping-dummy");
    expect(BASE TAKES(0x001B0040) "[DummyUsage]\nDummy001B=1\n", "");
}

#define DEVICE(type, vendor) \
    VAR(1000, 7, ro, type) VAR(1001, 5, ro, 0) VAR(1017, 6, rw, 0) ARRAY(1018, 7, ro, vendor)

Test(rules, reserved_identities)
{
    expect(DEVICE(0x12340000, 2), "E:reserved-value");
    expect(DEVICE(0xFFFF0000, 2), "");
    expect(DEVICE(0xFFFF0191, 2) VAR(67FF, 7, ro, 0x10000), "E:reserved-value");
    expect(DEVICE(0x00030191, 0), "W:reserved-value");
}

Test(rules, an_older_device_is_only_warned_of_what_4_2_reserves)
{
    expect(BASE VAR(1014, 7, rw, 0x40000085) OF_2004, "W:reserved-value");
    expect(BASE VAR(1014, 7, rw, 0x40000085) VAR(100B, 7, ro, 5), "W:reserved-value");
}

Test(rules, subnormal_reals)
{
    expect(BASE VAR(2000, 8, rw, 0x64), "W:subnormal-value");
    expect(BASE VAR(2000, 0x11, rw, 0) "HighLimit=0x42C80000\n", "W:subnormal-value");
    expect(BASE VAR(2000, 8, rw, 0x42C80000) VAR(2001, 8, rw, 0x80000000) VAR(2002, 8, rw, 0), "");
}

Test(rules, device_information)
{
    expect(BASE TPDO1(0x181) "[DeviceInfo]\nNrOfTXPDO=1\nNrOfRXPDO=0\nVendorNumber=2\n", "");
    expect(BASE TPDO1(0x181) "[DeviceInfo]\nNrOfTXPDO=2\n", "W:pdo-count");
    expect(BASE "[DeviceInfo]\nVendorNumber=3\n", "W:identity");
}

Test(rules, implied_entries_are_not_judged)
{
    expect(BASE "[DeviceInfo]\nNrOfTXPDO=2\nCompactPDO=1\n" VAR(1014, 7, rw, $NODEID + 0x180), "");
}
