#include <criterion/criterion.h>
#include <stdlib.h>

#include "harness/base/number.h"
#include "harness/device/value.h"

enum {
    TIME_OF_DAY = 0x0C,
    REAL64 = 0x11,
    INTEGER64 = 0x15,
    UNSIGNED64 = 0x1B
};

Test(value, numbers)
{
    static const struct {
        const char *text;
        uint16_t type;
        bool adds_node_id;
        uint64_t number;
    } cases[] = {
        {"$NODEID+0x600", CV_UNSIGNED32, true, 0x605},
        {"0x600+$NODEID", CV_UNSIGNED32, true, 0x605},
        {"$NodeID + 1536", CV_UNSIGNED32, true, 0x605},
        {"$NODEID+0x200+0x80000000", CV_UNSIGNED32, true, 0x80000205},
        {"$NODEID", CV_UNSIGNED8, true, 5},
        {"0xFF", CV_INTEGER8, false, 0xFF},
        {"-0x7F", CV_INTEGER8, false, 0x81},
        {"-128", CV_INTEGER8, false, 0x80},
        {"001", CV_INTEGER8, false, 1},
        {"010", CV_INTEGER8, false, 8},
        {"019", CV_INTEGER8, false, 19},
        {"0xFFFF8000", CV_INTEGER16, false, 0x8000},
        {"0X1f ; comment", CV_UNSIGNED8, false, 31},
        {"-9223372036854775808", INTEGER64, false, UINT64_C(1) << 63},
        {"18446744073709551615", UNSIGNED64, false, UINT64_MAX},
        {"0x40490FDB", CV_REAL32, false, 0x40490FDB},
        {"1", CV_REAL32, false, 0x3F800000},
        {"-2.5e0", REAL64, false, 0xC004000000000000},
        {"True", CV_BOOLEAN, false, 1},
        {"0x00", CV_BOOLEAN, false, 0},
        {"2 1000", TIME_OF_DAY, false, 0x2000003E8},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        cv_value value;
        cr_assert(cv_value_parse(cases[i].text, cases[i].type, 5, &value), "%s", cases[i].text);
        cr_expect(value.present && value.number == cases[i].number &&
                      value.adds_node_id == cases[i].adds_node_id,
                  "%s", cases[i].text);
    }
}

Test(value, what_does_not_fit_is_not_cut_to_size)
{
    static const struct {
        const char *text;
        uint16_t type;
    } cases[] = {
        {"256", CV_UNSIGNED8},
        {"-1", CV_UNSIGNED8},
        {"128", CV_INTEGER8},
        {"-129", CV_INTEGER8},
        {"0x1FF", CV_INTEGER8},
        {"0xFFFF7FFF", CV_INTEGER16},
        {"0x", CV_UNSIGNED8},
        {"1 2", CV_UNSIGNED8},
        {"1A", CV_UNSIGNED8},
        {"1.5", CV_UNSIGNED8},
        {"1+", CV_UNSIGNED8},
        {"$NODEID+0xFF", CV_UNSIGNED8},
        {"$NODEID+$NODEID", CV_UNSIGNED8},
        {"2", CV_BOOLEAN},
        {"18446744073709551616", UNSIGNED64},
        {"1,5", CV_REAL32},
        {"1e39", CV_REAL32},
        {"nan", CV_REAL32},
        {"-0x10", CV_REAL32},
        {"ABC", CV_OCTET_STRING},
        {"70000 1", TIME_OF_DAY},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        cv_value value;
        cr_expect(!cv_value_parse(cases[i].text, cases[i].type, 5, &value) && !value.present, "%s",
                  cases[i].text);
    }
}

Test(value, strings)
{
    static const struct {
        const char *text;
        uint16_t type;
        const char *bytes;
        size_t size;
    } cases[] = {
        {"a ; b", CV_VISIBLE_STRING, "a ; b", 5},
        {"010", CV_VISIBLE_STRING, "010", 3},
        {"\"a b\"", CV_VISIBLE_STRING, "a b", 3},
        {"\"", CV_VISIBLE_STRING, "\"", 1},
        {"C83d 00", CV_OCTET_STRING, "\xC8\x3D\0", 3},
        {"a\xF0\x9F\x98\x80", CV_UNICODE_STRING, "a\0\x3D\xD8\x00\xDE", 6},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        cv_value value;
        cr_assert(cv_value_parse(cases[i].text, cases[i].type, 5, &value), "%s", cases[i].text);
        cr_assert_eq(value.size, cases[i].size, "%s", cases[i].text);
        cr_expect_arr_eq(value.bytes, cases[i].bytes, value.size, "%s", cases[i].text);
        free(value.bytes);
    }
}

Test(argument, numbers)
{
    static const char *const good[] = {"26", "0x1A", "0X1a", "026", " 26 "};
    static const char *const bad[] = {"",   "0",  "128", "-1",
                                      "1A", "0x", "2 6", "18446744073709551642"};
    cv_error error;
    for (size_t i = 0; i < CV_COUNT(good); i++) {
        uint64_t number = 0;
        cr_expect(cv_parse_number(good[i], 1, 127, &number, &error) && number == 26, "%s", good[i]);
    }
    for (size_t i = 0; i < CV_COUNT(bad); i++) {
        uint64_t number = 7;
        cr_expect(!cv_parse_number(bad[i], 1, 127, &number, &error) && number == 7, "%s", bad[i]);
    }
}

Test(argument, bit_rates)
{
    static const struct {
        const char *text;
        uint32_t bitrate; /* 0: refused */
    } cases[] = {
        {"500k", 500000},
        {"500000", 500000},
        {"1M", 1000000},
        {"125K", 125000},
        {"62.5 kbit/s", 62500},
        {"0.5Mbps", 500000},
        {"10k", 10000},
        {"500", 0},
        {"2M", 0},
        {"", 0},
        {"k", 0},
        {"500kk", 0},
        {"-500k", 0},
        {"20000.5", 0},
        {"4295467296", 0},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        cv_error error;
        uint32_t bitrate = 0;
        const bool read = cv_parse_bitrate(cases[i].text, &bitrate, &error);
        cr_expect(read == (cases[i].bitrate != 0) && bitrate == cases[i].bitrate, "%s",
                  cases[i].text);
    }
}
