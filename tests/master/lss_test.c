#include <criterion/criterion.h>

#include "harness/base/units.h"
#include "harness/master/lss.h"
#include "tests/support/frames.h"

Test(lss, requests)
{
    const struct {
        cv_frame frame;
        const char *text;
    } cases[] = {
        {cv_lss_request(CV_LSS_SWITCH_GLOBAL, CV_LSS_CONFIGURATION), "7E5#0401000000000000"},
        {cv_lss_request(CV_LSS_SWITCH_GLOBAL, CV_LSS_WAITING), "7E5#0400000000000000"},
        {cv_lss_request(CV_LSS_CONFIGURE_NODE_ID, CV_LSS_NO_NODE_ID), "7E5#11FF000000000000"},
        {cv_lss_request(CV_LSS_STORE, 0), "7E5#1700000000000000"},
        {cv_lss_request(CV_LSS_SELECT_VENDOR, 0x12345678), "7E5#4078563412000000"},
        {cv_lss_request(CV_LSS_IDENTIFY_VENDOR, 2), "7E5#4602000000000000"},
        {cv_lss_request(CV_LSS_IDENTIFY_UNCONFIGURED, 0), "7E5#4C00000000000000"},
        {cv_lss_request(CV_LSS_INQUIRE_VENDOR, 0), "7E5#5A00000000000000"},
        {cv_lss_request(CV_LSS_INQUIRE_NODE_ID, 0), "7E5#5E00000000000000"},
        {cv_lss_bit_timing(0, 4), "7E5#1300040000000000"},
        {cv_lss_fastscan(0, CV_LSS_FASTSCAN_RESET, 0, 0), "7E5#5100000000800000"},
        {cv_lss_fastscan(0x12345678, 3, 1, 2), "7E5#5178563412030102"},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        cr_assert_str_eq(text_of(&cases[i].frame).text, cases[i].text);
    }
}

Test(lss, the_value_of_an_answer)
{
    const cv_frame answer = {.id = 0x7E4, .length = 8, .data = {0x5D, 0x78, 0x56, 0x34, 0x92, 1}};
    cr_assert_eq(cv_lss_value(&answer), 0x92345678);
}

Test(lss, the_table_of_bit_rates_has_a_gap_at_100k)
{
    static const uint32_t kbit[] = {1000, 800, 500, 250, 125, 100, 50, 20, 10};
    for (size_t i = 0; i < CV_COUNT(kbit); i++) {
        uint8_t position = 99;
        cr_assert_eq(cv_lss_position_of(kbit[i] * 1000, &position), i != 5);
        cr_assert_eq(position, i != 5 ? i : 99);
    }
}
