#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/can/wire.h"
#include "tests/support/files.h"
#include "tests/support/frames.h"

static cv_wire_form form_of(const char *text)
{
    const cv_frame frame = frame_from(text);
    return cv_wire_form_of(&frame);
}

static uint32_t rank_of(const char *text)
{
    const cv_frame frame = frame_from(text);
    return cv_arbitration_rank(&frame);
}

Test(wire, agrees_with_the_reference_vectors)
{
    const char *line = strchr(read_file(shared_file("vectors/frame-bits.tsv").text), '\n');
    unsigned count = 0;
    for (; line != NULL && line[1] != '\0'; line = strchr(line + 1, '\n'), count++) {
        char frame[40];
        const int length = (int)strcspn(line + 1, "\t");
        snprintf(frame, sizeof frame, "%.*s", length, line + 1);
        char *field = (char *)line + 1 + length;
        const cv_wire_form form = form_of(frame);
        cr_expect_eq(form.crc, strtoul(field, &field, 16), "CRC of %s", frame);
        cr_expect_eq(form.stuff_bits, strtoul(field, &field, 10), "stuff bits of %s", frame);
        cr_expect_eq(form.bits, strtoul(field, &field, 10), "length of %s", frame);
    }
    cr_assert_eq(count, 200);
}

Test(wire, a_remote_frame_has_no_data_bits)
{
    const cv_wire_form form = form_of("181#R8");
    cr_assert_eq(form.bits - form.stuff_bits, 47);
}

Test(wire, worst_case_lengths)
{
    cr_assert_eq(cv_worst_case_bits(0), 55);
    cr_assert_eq(cv_worst_case_bits(8), CV_LONGEST_BASE_FRAME_BITS);
}

Test(wire, arbitration_order)
{
    cr_assert_lt(rank_of("080#"), rank_of("081#"));
    cr_assert_lt(rank_of("701#7F"), rank_of("701#R"), "data beats remote");
    cr_assert_lt(rank_of("001#R"), rank_of("00040000#"), "11 bits beat 29 with the same start");
    cr_assert_lt(rank_of("0003FFFF#"), rank_of("001#"));
}
