#include <criterion/criterion.h>

#include "harness/base/units.h"
#include "harness/canopen/types.h"

Test(types, only_signed_types_extend_their_sign)
{
    cr_assert_eq(cv_integer_of(cv_type_of(CV_INTEGER16), 0x18000), -32768);
    cr_assert_eq(cv_integer_of(cv_type_of(CV_INTEGER16), 0x7FFF), 32767);
    cr_assert_eq(cv_integer_of(cv_type_of(CV_UNSIGNED16), 0x8000), 32768);
    cr_assert_eq(cv_integer_of(cv_type_of(0x15), UINT64_C(1) << 63), INT64_MIN);
}

Test(types, reals_of_both_widths)
{
    cr_assert_eq(cv_real_of(cv_type_of(CV_REAL32), 0xBFC00000), -1.5);
    cr_assert_eq(cv_real_of(cv_type_of(0x11), 0x4004000000000000), 2.5);
}

Test(types, ranks_sort_as_the_values_do)
{
    static const struct {
        uint16_t type;
        uint64_t rising[4];
    } rows[] = {
        {CV_UNSIGNED8, {0x00, 0x7F, 0x80, 0xFF}},
        {CV_INTEGER8, {0x80, 0xFF, 0x00, 0x7F}},
        {CV_REAL32, {0xC0000000, 0xBF800000, 0x00000000, 0x3F800000}},
    };
    for (size_t row = 0; row < CV_COUNT(rows); row++) {
        const cv_type *type = cv_type_of(rows[row].type);
        for (size_t i = 1; i < 4; i++) {
            cr_assert_lt(cv_rank_of(type, rows[row].rising[i - 1]),
                         cv_rank_of(type, rows[row].rising[i]), "%s", type->name);
        }
    }
}
