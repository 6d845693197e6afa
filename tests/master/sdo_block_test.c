#include <criterion/criterion.h>

#include "harness/master/sdo_block.h"
#include "tests/support/frames.h"

Test(sdo_block, the_crc_has_its_known_check_value)
{
    cr_assert_eq(cv_block_crc((const uint8_t *)"123456789", 9), 0x31C3);
}

Test(sdo_block, frames)
{
    const uint8_t *bytes = (const uint8_t *)"123456789";
    const cv_frame frames[] = {
        cv_block_segment(0x601, 5, bytes, 9, 0),
        cv_block_segment(0x601, 1, bytes, 9, 1),
        cv_block_end(0x601, 9, 0x31C3),
        cv_block_end(0x601, 14, 0),
        cv_block_end(0x601, 0, 0),
        cv_block_acknowledge(0x601, 2, 127),
    };
    static const char *const texts[] = {
        "601#0531323334353637", "601#8138390000000000", "601#D5C3310000000000",
        "601#C100000000000000", "601#DD00000000000000", "601#A2027F0000000000",
    };
    for (size_t i = 0; i < CV_COUNT(frames); i++) {
        cr_assert_str_eq(text_of(&frames[i]).text, texts[i]);
    }
}
