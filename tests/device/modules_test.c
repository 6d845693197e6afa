#include <criterion/criterion.h>
#include <stdlib.h>

#include "harness/base/text.h"
#include "tests/device/loaded.h"
#include "tests/support/files.h"

#define HEAD "[1001]\n" U8_RO
#define INPUTS                                             \
    "[M1SubExt6000]\n" U8_RO "DefaultValue=1\nCount=0;2\n" \
    "[m2subext6000]\n" U8_RO "DefaultValue=2\nCount=2 ; bytes\n"

Test(modules, fixed_objects_exist_once_and_only_if_connected)
{
    cv_dictionary *d =
        loaded(HEAD "[ConnectedModules]\n1=1\n2=1\n3=2\n[M1Fixed1001]\nDataType=7\n"
                    "[M1Fixed2000]\n[M1Fixed2000sub1]\n" U8_RO "[M2Fixed2000]\nDataType=7\n"
                    "[M3Fixed2001]\n" U8_RO "[M3SubExt6000]\nCount=1\n" U8_RO);
    cr_expect(d->object_count == 2 && d->entry_count == 2 && error_count(d) == 0);
    cr_expect_eq(entry_at(d, 0x1001, 0)->type, CV_UNSIGNED8);
    cr_expect_eq(entry_at(d, 0x2000, 1)->type, CV_UNSIGNED8);
    cv_dictionary_free(d);
}

Test(modules, sub_indices_follow_the_places_and_share_bits)
{
    static const uint8_t defaults[] = {4, 2, 2, 1, 1};
    cv_dictionary *d = loaded(HEAD INPUTS "[ConnectedModules]\n2=1\n3=1\n4=1\n5=1\n10=1\n1=2\n");
    cr_expect_eq(d->entry_count, 1 + CV_COUNT(defaults));
    for (size_t sub = 0; sub < CV_COUNT(defaults); sub++) {
        cr_expect_eq(entry_at(d, 0x6000, (uint8_t)sub)->default_value.number, defaults[sub]);
    }
    cv_dictionary_free(d);
}

Test(modules, what_a_dcf_spells_out_wins)
{
    cv_dictionary *d = loaded(INPUTS "[ConnectedModules]\n1=2\n[6000]\n[6000sub0]\n" U8_RO
                                     "DefaultValue=0\n[6000sub1]\n" U8_RO "DefaultValue=9\n");
    cr_expect_eq(d->entry_count, 3);
    cr_expect_eq(entry_at(d, 0x6000, 0)->default_value.number, 2);
    cr_expect_eq(entry_at(d, 0x6000, 1)->default_value.number, 9);
    cv_dictionary_free(d);
}

Test(modules, a_full_array_goes_on_only_with_obj_extend)
{
    cv_dictionary *d = loaded("[M1SubExt2000]\nCount=200\n" U8_RO "[ConnectedModules]\n1=1\n2=1\n"
                              "[M1SubExt6020]\nCount=100\nObjExtend=128\n" U8_RO);
    cr_expect_eq(entry_at(d, 0x2000, 0)->default_value.number, 254);
    cr_expect(finding_line(d, "module-overflow") == 1 && error_count(d) == 1);
    cr_expect_eq(entry_at(d, 0x6020, 0)->default_value.number, 128);
    cr_expect_eq(entry_at(d, 0x6021, 0)->default_value.number, 72);
    cv_dictionary_free(d);
}

Test(modules, lists_are_held_against_templates)
{
    cv_dictionary *d = loaded("[M1FixedObjects]\n1=0x2000\n[M1SubExtends]\n1=0x6000\n2=0x6001\n"
                              "[ConnectedModules]\n1=1\n" INPUTS);
    cr_expect(finding_line(d, "object-not-described") == 2 && error_count(d) == 2);
    cv_dictionary_free(d);
}

Test(modules, a_real_drive_with_two_axes)
{
    char *text = cv_format("%s\n[ConnectedModules]\nNrOfEntries=2\n1=1\n2=2\n",
                           read_file(shared_file("descriptions/siemens-s120.eds").text));
    cv_dictionary *d = loaded(text);
    cr_expect_eq(entry_at(d, 0x1027, 0)->default_value.number, 2);
    cr_expect_eq(entry_at(d, 0x1027, 1)->default_value.number, 0x0B);
    cr_expect(cv_dictionary_object(d, 0x6040) && cv_dictionary_object(d, 0x6840));
    cr_expect_null(cv_dictionary_object(d, 0x7040));
    cv_dictionary_free(d);
    free(text);
}
