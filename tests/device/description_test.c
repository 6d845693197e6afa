#include <criterion/criterion.h>
#include <string.h>

#include "harness/base/text.h"
#include "tests/device/fuzz_target.h"
#include "tests/device/loaded.h"
#include "tests/support/files.h"

static void expect_refusal(const char *text, const char *cause)
{
    cv_error error = {{0}};
    cr_assert_null(cv_description_parse("given.eds", text, strlen(text), 5, &error));
    cr_expect(strstr(error.text, "given.eds") && strstr(error.text, cause), "%s", error.text);
}

Test(description, says_what_a_wrong_file_appears_to_be)
{
    expect_refusal("", "empty");
    expect_refusal("\xEF\xBB\xBF\r\n", "empty");
    expect_refusal("PK\x03\x04", "zip");
    expect_refusal("[File]\n[Device]\n VendCode = 1;\n", "EtherNet/IP");
    expect_refusal("<a xmlns=\"http://www.ethernet-powerlink.org\"/>", "POWERLINK");
    expect_refusal("<ISO15745ProfileContainer/>", "XDD");
    expect_refusal("<!DOCTYPE html>", "web page");
    expect_refusal("[FileInfo]\nFileName=a\n", "no object");
}

Test(description, refuses_a_small_file_that_expands_without_bounds)
{
    cv_text text = {0};
    for (unsigned index = 0x2000; index < 0x3000; index++) {
        cv_text_printf(&text, "[%X]\nCompactSubObj=254\n" U8_RO, index);
    }
    expect_refusal(text.data, "too large");
    cv_text_free(&text);
}

Test(description, names_the_cause_where_a_path_cannot_be_read)
{
    cv_error error;
    cr_assert_null(cv_description_load(scratch_path("none.eds").text, 5, &error));
    cr_expect(strstr(error.text, "none.eds: No such file"), "%s", error.text);
    cr_assert_null(cv_description_load(scratch_path(".").text, 5, &error));
    cr_expect(strstr(error.text, "directory"), "%s", error.text);
    cr_assert_eq(shell("truncate -s 17M big.eds").status, 0);
    cr_assert_null(cv_description_load(scratch_path("big.eds").text, 5, &error));
    cr_expect(strstr(error.text, "limit"), "%s", error.text);
}

/* The counts are python-canopen's. */
Test(description, real_files)
{
    static const struct {
        const char *name;
        size_t objects;
        size_t entries;
    } files[] = {
        {"descriptions/beckhoff-bk5120.eds", 114, 642},
        {"descriptions/canopennode-demo.eds", 47, 282},
        {"descriptions/elmo-gold.dcf", 166, 458},
        {"descriptions/maxon-epos2.eds", 157, 431},
        {"descriptions/nanotec-cl4e.eds", 213, 889},
    };
    for (size_t i = 0; i < CV_COUNT(files); i++) {
        cv_error error = {{0}};
        cv_dictionary *d = cv_description_load(shared_file(files[i].name).text, 5, &error);
        cr_assert_not_null(d, "%s", error.text);
        cr_expect(d->object_count == files[i].objects && d->entry_count == files[i].entries &&
                      d->finding_count == 0,
                  "%s", files[i].name);
        cv_dictionary_free(d);
    }
}

static uint32_t next_random(uint32_t *state)
{
    *state = *state * 1664525 + 1013904223;
    return *state >> 8;
}

Test(description, a_damaged_file_is_refused_or_gives_a_consistent_dictionary)
{
    static const char clean[] =
        "[DeviceInfo]\nCompactPDO=3\nNrOfTXPDO=2\nGranularity=8\n[OptionalObjects]\n1=0x1800\n"
        "[1800]\nObjectType=9\n[1800sub1]\nDataType=7\nAccessType=rw\nDefaultValue=$NODEID+0x180\n"
        "[1801]\nCompactSubObj=3\nDataType=0xA\nDefaultValue=01 02\n[1801Value]\n1=AB\n"
        "[1A00]\nDataType=0xB\nDefaultValue=\"\xC2\xB5\"\n[1A01]\nDataType=8\nLowLimit=-1.5\n"
        "[ConnectedModules]\n1=1\n2=1\n[M1Fixed1801]\n[M1Fixed1802]\nDataType=9\n"
        "[M1SubExt1800]\nDataType=9\nDefaultValue=a\nCount=0;9\nObjExtend=1\n";
    static const char likely[] = "0189AC[]=;\n\" +-x";
    uint32_t state = 1;
    for (unsigned round = 0; round < 5000; round++) {
        char bytes[sizeof clean];
        memcpy(bytes, clean, sizeof clean);
        for (unsigned i = 0; i <= round % 8; i++) {
            const uint32_t pick = next_random(&state);
            bytes[next_random(&state) % sizeof bytes] =
                (char)(pick % 4 ? likely[pick / 4 % (sizeof likely - 1)] : pick / 4);
        }
        cr_assert_eq(LLVMFuzzerTestOneInput((const uint8_t *)bytes, sizeof bytes - round % 64), 0);
    }
}
