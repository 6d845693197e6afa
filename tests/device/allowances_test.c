/* What CiA 306 allows an EDS, and files that are something else than they seem. */
#include <criterion/criterion.h>
#include <string.h>

#include "tests/device/loaded.h"

#define ENTRY "[2000]\nParameterName=x\n" U8_RO

static uint32_t line_of(const char *rule, const char *text)
{
    cv_dictionary *dictionary = loaded(text);
    const uint32_t line = finding_line(dictionary, rule);
    cv_dictionary_free(dictionary);
    return line;
}

#define SUBS(number) \
    "[2000]\nObjectType=8\nSubNumber=" #number "\n[2000sub0]\n" U8_RO "[2000subFF]\n" U8_RO

Test(allowances, sub_index_ff_need_not_be_counted)
{
    cr_expect_eq(line_of("sub-count", SUBS(1)), 0);
    cr_expect_eq(line_of("sub-count", SUBS(2)), 0);
    cr_expect_eq(line_of("sub-count", SUBS(3)), 1);
}

#define LISTS(index, key) "[OptionalObjects]\n1=" #index "\n" ENTRY "[DeviceInfo]\n" key "\n"

Test(allowances, compact_pdos_and_network_variables_need_no_section)
{
    cr_expect_eq(line_of("object-not-described", LISTS(0x1400, "CompactPDO=3")), 0);
    cr_expect_eq(line_of("object-not-described", LISTS(0x1400, "CompactPDO=0")), 2);
    cr_expect_eq(line_of("object-not-described", LISTS(0xA000, "DynamicChannelsSupported=1")), 0);
    cr_expect_eq(line_of("object-not-described", LISTS(0xA000, "CompactPDO=3")), 2);
}

#define NAMED(name) "[2000]\r\nParameterName=" name "\r\n" U8_RO

Test(allowances, another_script_in_an_unknown_encoding_is_named)
{
    cr_expect_eq(line_of("encoding", NAMED("\xCE\xC2\xB6\xC8")), 2);         /* GBK */
    cr_expect_eq(line_of("encoding", NAMED("\xD2\xEE\xEA\xE8")), 2);         /* Cyrillic */
    cr_expect_eq(line_of("encoding", NAMED("\xE6\xB8\xA9\xE5\xBA\xA6")), 0); /* UTF-8 */
    cr_expect_eq(line_of("encoding", NAMED("\xD1\xB9\xC1\xA6\xD6\xB5\xC4\xA3")),
                 2); /* GBK, mostly valid */
    cr_expect_eq(line_of("encoding", NAMED("Gr\xF6\xDF"
                                           "e")),
                 0);
}

Test(allowances, a_project_is_refused_with_the_files_that_it_names)
{
    static const char text[] = "[Topology]\nNodes=0x02\nNode2DCFName=pump.dcf\nNode3DCFName=\n"
                               "Node12Name=Fan\nNode12DCFName=fan.dcf\n";
    cv_error error;
    cr_assert_null(cv_description_parse("plant.cpj", text, strlen(text), 0, &error));
    cr_expect(strstr(error.text, "a CiA 306 project") != NULL, "%s", error.text);
    cr_expect(strstr(error.text, "pump.dcf (node 2), fan.dcf (node 12).") != NULL, "%s",
              error.text);
}
