#include "harness/bus/slcan/lines.h"

#include <criterion/criterion.h>

#include "harness/base/units.h"
#include "tests/support/frames.h"

static cv_slcan_line read_line(const char *text)
{
    cv_slcan_reader reader = {0};
    cv_slcan_line line = {0};
    while (*text != '\0') {
        line = cv_slcan_read(&reader, *text++);
    }
    return line;
}

Test(lines, frames_are_read_with_and_without_timestamps)
{
    static const struct {
        const char *line;
        const char *frame;
        uint16_t stamp_ms;
    } cases[] = {
        {"t1230\r", "123#", 0},
        {"\nt7ff2aaBB\r", "7FF#AABB", 0},
        {"T1FFFFFFF81122334455667788EA5F\r", "1FFFFFFF#1122334455667788", 59999},
        {"r7011\r", "701#R1", 0},
        {"R0000070110010\r", "00000701#R1", 16},
        {"r7012ABCD\r", "701#R2", 0},
        {"t12300001\rr70120020\r", "701#R2", 32},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        const cv_slcan_line line = read_line(cases[i].line);
        cr_assert_eq(line.kind, CV_SLCAN_FRAME, "%s", cases[i].line);
        cr_assert_str_eq(text_of(&line.frame).text, cases[i].frame);
        cr_assert_eq(line.stamp_ms, cases[i].stamp_ms, "%s", cases[i].line);
    }
}

Test(lines, nothing_else_becomes_a_frame)
{
    static const struct {
        const char *line;
        cv_slcan_kind kind;
    } cases[] = {
        {"\r", CV_SLCAN_ACCEPTED},
        {"Z\r", CV_SLCAN_ACCEPTED},
        {"\a", CV_SLCAN_REFUSED},
        {"S6\r", CV_SLCAN_NOTHING},
        {"d1231AA\r", CV_SLCAN_NOTHING},
        {"t\r", CV_SLCAN_GARBLED},
        {"t8000\r", CV_SLCAN_GARBLED},
        {"t1239\r", CV_SLCAN_GARBLED},
        {"t1232AA\r", CV_SLCAN_GARBLED},
        {"t1231AABB\r", CV_SLCAN_GARBLED},
        {"t1231AG\r", CV_SLCAN_GARBLED},
        {"\xFFt1230\r", CV_SLCAN_GARBLED},
        {"T1FFFFFFF81122334455667788EA5F0000000\r", CV_SLCAN_GARBLED},
        {"e1a\r", CV_SLCAN_BUS_ERROR},
        {"e3bcO\r", CV_SLCAN_OVERRUN},
        {"sb256256\r", CV_SLCAN_BUS_ERROR},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        cr_assert_eq(read_line(cases[i].line).kind, cases[i].kind, "%s", cases[i].line);
    }
}

Test(stamps, they_undo_a_delay_across_the_wrap_and_survive_a_jump)
{
    cv_slcan_stamps stamps = {0};
    cr_assert_eq(cv_slcan_stamp_time_ns(&stamps, 59990, 1000 * CV_MS), 1000 * CV_MS);
    cr_assert_eq(cv_slcan_stamp_time_ns(&stamps, 10, 1090 * CV_MS), 1020 * CV_MS + 10 * CV_US);
    cr_assert_eq(cv_slcan_stamp_time_ns(&stamps, 5, 1100 * CV_MS), 1100 * CV_MS);
    cr_assert_eq(cv_slcan_stamp_time_ns(&stamps, 15, 61110 * CV_MS), 61110 * CV_MS);
}
