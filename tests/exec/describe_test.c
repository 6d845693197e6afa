#include <criterion/criterion.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>

#include "harness/device/description.h"
#include "reports/formats/dictionary.h"
#include "tests/support/expect.h"

#define ENTRY(index, type, rest) "[" index "]\nAccessType=rw\nDataType=" type "\n" rest "\n"

static const char awkward[] =
    "[DeviceInfo]\nCompactPDO=0x13\nNrOfTXPDO=2\nGranularity=8\nBaudRate_100=1\n" ENTRY(
        "2000", "3", "DefaultValue=0x8000\nLowLimit=-5\nHighLimit=5\nParameterValue=-1")
        ENTRY("2001", "0x1B", "DefaultValue=0xFFFFFFFFFFFFFFFF")
            ENTRY("2002", "0x15", "DefaultValue=-9223372036854775808")
                ENTRY("2003", "8", "DefaultValue=0.1\nHighLimit=0x7F800000\nLowLimit=0x7FC00001")
                    ENTRY("2004", "0x11", "DefaultValue=0.30000000000000004")
                        ENTRY("2005", "9",
                              "DefaultValue=\" 12 "
                              "\"\nParameterValue=\"\"\nParameterName=\"a\\\x1B[2J\xE2\x80\xAE")
                            ENTRY("2006", "0xB", "DefaultValue=\xF0\x9F\x98\x80;")
                                ENTRY("2007", "0xA", "DefaultValue=00ff")
                                    ENTRY("2008", "7", "DefaultValue=$NODEID+0x600\nObjFlags=3");

Test(describe, json_gives_every_kind_of_value_exactly)
{
    static const char *const wanted[] = {
        "\"default\": -32768, \"low\": -5, \"high\": 5, \"value\": -1 }",
        "\"default\": 18446744073709551615, \"low\": null",
        "\"default\": -9223372036854775808,",
        "\"default\": 0.1, \"low\": \"nan\", \"high\": \"inf\"",
        "\"default\": 0.30000000000000004,",
        "\"default\": \" 12 \", \"low\": null, \"high\": null, \"value\": \"\"",
        "\"name\": \"\\\"a\\\\\\u001b[2J\\u202e\"",
        "\"default\": \"\\ud83d\\ude00;\"",
        "\"default\": \"00FF\"",
        "\"type\": \"UNSIGNED32\", \"access\": \"rw\", \"mappable\": false, \"default\": 1541,",
    };
    write_file(scratch_path("a.eds").text, awkward);
    const shell_result result = shell("covet describe a.eds --node 5 --format json");
    for (size_t i = 0; i < CV_COUNT(wanted); i++) {
        expect_outcome(result, 0, wanted[i]);
    }
}

Test(describe, the_table_keeps_text_as_text_and_shows_an_unknown_node_id)
{
    write_file(scratch_path("a.eds").text, awkward);
    expect_outcome(shell("covet describe a.eds"), 0, "\\x1B[2J\\xE2\\x80\\xAE");
    expect_outcome(shell("covet describe a.eds"), 0, "$NODEID+0x600");
    expect_outcome(shell("covet describe a.eds --node 5"), 0, "0x00000605");
}

Test(describe, a_built_in_node_has_the_entries_of_its_terminals)
{
    const shell_result result =
        shell("covet describe --terminals 3xKL1408 --format eds >a.eds && covet describe a.eds "
              "--node 1 >a && covet describe --sim bk5120 --terminals 3xKL1408 | cmp - a && "
              "grep -c ^6000h: a");
    cr_expect_str_eq(result.output, "4\n");
}

Test(describe, mistakes_and_flaws_are_named)
{
    write_file(scratch_path("a.eds").text, ENTRY("2000", "5", "DefaultValue=256"));
    expect_outcome(shell("covet describe a.eds"), 0, "a.eds:4: DefaultValue is ignored");
    expect_outcome(shell("covet describe"), 2, "name an EDS");
    expect_outcome(shell("covet describe a.eds --sim bk5120"), 2, "not both");
    expect_outcome(shell("covet describe b.eds"), 2, "cannot read b.eds");
    expect_outcome(shell("covet describe a.eds --format xml"), 2, "table, json and eds");
    expect_outcome(shell("covet describe a.eds >/dev/full"), 2, "cannot write");
}

static bool same_value(const cv_value *a, const cv_value *b)
{
    return a->present == b->present && a->adds_node_id == b->adds_node_id &&
           a->number == b->number && a->size == b->size &&
           (a->size == 0 || memcmp(a->bytes, b->bytes, a->size) == 0);
}

static bool same_entry(const cv_entry *a, const cv_entry *b)
{
    return a->address == b->address && strcmp(a->name, b->name) == 0 && a->type == b->type &&
           a->access == b->access && a->mappable == b->mappable && a->flags == b->flags &&
           a->implied == b->implied && same_value(&a->default_value, &b->default_value) &&
           same_value(&a->low, &b->low) && same_value(&a->high, &b->high) &&
           same_value(&a->value, &b->value);
}

static bool same_name(const char *a, const char *b)
{
    return a == NULL || b == NULL ? a == b : strcmp(a, b) == 0;
}

static bool same_device(const cv_device_info *a, const cv_device_info *b)
{
    return same_name(a->vendor_name, b->vendor_name) &&
           same_name(a->product_name, b->product_name) &&
           same_value(&a->vendor_number, &b->vendor_number) &&
           same_value(&a->product_number, &b->product_number) &&
           same_value(&a->revision_number, &b->revision_number) &&
           same_value(&a->rpdo_count, &b->rpdo_count) &&
           same_value(&a->tpdo_count, &b->tpdo_count) &&
           same_value(&a->granularity, &b->granularity) && a->lss_supported == b->lss_supported &&
           a->dummy_types == b->dummy_types &&
           memcmp(a->bitrates, b->bitrates, sizeof a->bitrates) == 0 &&
           a->configured_node_id == b->configured_node_id &&
           a->configured_bitrate == b->configured_bitrate;
}

/* Written for one node-ID and compared for another. False if the file is no description. */
static bool expect_round_trip(const char *path)
{
    cv_error error;
    cv_dictionary *source = cv_description_load(path, 5, &error);
    if (source == NULL) {
        return false;
    }
    cv_text eds = {0};
    cv_dictionary_eds(&eds, source);
    cv_dictionary *a = cv_description_load(path, 9, &error);
    cv_dictionary *b = cv_description_parse(path, eds.data, eds.length, 9, &error);
    cr_assert(b != NULL && a->entry_count == b->entry_count && a->object_count == b->object_count,
              "%s", path);
    cr_expect(same_device(&a->info, &b->info), "%s", path);
    for (size_t i = 0; i < a->object_count; i++) {
        cr_assert(a->objects[i].kind == b->objects[i].kind &&
                      same_name(a->objects[i].name, b->objects[i].name),
                  "%s: %X", path, a->objects[i].index);
    }
    for (size_t i = 0; i < a->entry_count; i++) {
        cr_assert(same_entry(&a->entries[i], &b->entries[i]), "%s: %X", path,
                  a->entries[i].address);
    }
    cv_text_free(&eds);
    cv_dictionary_free(source);
    cv_dictionary_free(a);
    cv_dictionary_free(b);
    return true;
}

Test(describe, a_written_eds_reads_back_unchanged)
{
    write_file(scratch_path("a.eds").text, awkward);
    cr_expect(expect_round_trip(scratch_path("a.eds").text));
}

Test(describe, so_does_that_of_every_sample_file)
{
    test_path pattern = shared_file("descriptions");
    const size_t length = strlen(pattern.text);
    (void)snprintf(&pattern.text[length], sizeof pattern.text - length, "/*.{eds,dcf,xdd,xdc}");
    glob_t found;
    cr_assert_eq(glob(pattern.text, GLOB_BRACE, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        const char *path = found.gl_pathv[i];
        cr_expect(expect_round_trip(path) || strstr(path, "/wrong-") != NULL, "%s", path);
    }
    globfree(&found);
}
