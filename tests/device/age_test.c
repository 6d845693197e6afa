#include "harness/device/age.h"

#include <criterion/criterion.h>

#include "tests/device/loaded.h"

static bool is_old(const char *text)
{
    cv_dictionary *dictionary = loaded(text);
    const bool has_sign = cv_sign_of_age(dictionary) != NULL;
    cv_dictionary_free(dictionary);
    return has_sign;
}

#define DATED(created, modified) \
    "[FileInfo]\nCreationDate=" created "\nModificationDate=" modified "\n[1001]\n" U8_RO

Test(age, the_later_date_of_an_eds_counts)
{
    cr_expect(is_old(DATED("05-11-2001", "12-06-2007")));
    cr_expect(is_old(DATED("05-11-2001", "")));
    cr_expect_not(is_old(DATED("05-11-2001", "12-07-2007")));
    cr_expect_not(is_old(DATED("01-01-2020", "06-14-2003")));
}

Test(age, placeholders_and_other_forms_are_no_sign)
{
    cr_expect_not(is_old(DATED("", "")));
    cr_expect_not(is_old(DATED("01-01-0001", "01-01-1970")));
    cr_expect_not(is_old(DATED("07-Feb-2003", "03-04-05")));
    cr_expect_not(is_old(DATED("00-00-2000", "13-32-2000")));
}

#define XDD(first, second)                                                                   \
    "<ISO15745ProfileContainer><ISO15745Profile><ProfileBody fileCreationDate='" first "'/>" \
    "</ISO15745Profile><ISO15745Profile><ProfileBody fileModificationDate='" second "'>"     \
    "<CANopenObjectList><CANopenObject index='1001' objectType='7' dataType='0005' "         \
    "accessType='ro'/>"                                                                      \
    "</CANopenObjectList></ProfileBody></ISO15745Profile></ISO15745ProfileContainer>"

Test(age, the_latest_date_of_an_xdd_counts)
{
    cr_expect(is_old(XDD("2006-01-31", "2007-11-30+01:00")));
    cr_expect_not(is_old(XDD("2006-01-31", "2010-09-30")));
}

Test(age, the_objects_of_version_3_are_signs)
{
    cr_expect(is_old("[1004]\nObjectType=8\n[1004sub0]\n" U8_RO));
    cr_expect(is_old("[100F]\n" U8_RO));
    cr_expect_not(is_old("[100D]\n" U8_RO));
}
