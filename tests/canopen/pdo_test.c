#include <criterion/criterion.h>

#include "harness/base/bytes.h"
#include "harness/canopen/pdo.h"

Test(pdo, cob_ids)
{
    cr_assert(cv_cob_id_is_valid(0x40000181));
    cr_assert_not(cv_cob_id_is_valid(0x80000181));
    cr_assert_eq(cv_cob_id_key(0xC0012181), 0x181);
    cr_assert_eq(cv_cob_id_key(0xE0012181), 0x20012181);
}

Test(pdo, a_mapping_entry_has_its_parts)
{
    cr_assert_eq(cv_mapping_entry(CV_AT(0x6401, 2), 16), 0x64010210);
    cr_assert_eq(cv_mapped_address(0x64010210), CV_AT(0x6401, 2));
    cr_assert_eq(cv_mapped_bits(0x64010210), 16);
}

Test(pdo, values_are_packed_from_the_lowest_bit)
{
    const uint32_t mapping[] = {0x60200101, 0x00050003, 0x60410010};
    const cv_pdo_field word = cv_mapping_find(mapping, 3, CV_AT(0x6041, 0), 8);
    uint8_t bytes[] = {0x01, 0x00, 0xF0};
    cv_field_put(word, bytes, sizeof bytes, 0xFABCD);
    cr_assert_arr_eq(bytes, "\xD1\xBC\xFA", 3);
    cr_assert_eq(cv_field_get(word, bytes, 3), 0xABCD);
    cr_assert_eq(cv_field_get(word, bytes, 2), 0x0BCD);
    cr_assert_eq(cv_mapping_bits(mapping, 3), 20);
}

Test(pdo, an_entry_that_is_absent_or_beyond_the_frame_has_no_place)
{
    const uint32_t mapping[] = {0x20000038, 0x20010010};
    cr_assert_eq(cv_mapping_find(mapping, 2, CV_AT(0x2002, 0), 8).bits, 0);
    cr_assert_eq(cv_mapping_find(mapping, 2, CV_AT(0x2001, 0), 8).bits, 0);
    cr_assert_eq(cv_mapping_find(mapping, 2, CV_AT(0x2001, 0), 9).offset, 56);
}

static uint64_t next_random(uint64_t *state)
{
    *state ^= *state << 13;
    *state ^= *state >> 7;
    return *state ^= *state << 17;
}

/* The oracle shifts one wide number, which the codec does not. Some fields overhang the bytes. */
Test(pdo, random_fields_agree_with_one_wide_number)
{
    __extension__ typedef unsigned __int128 wide;
    uint64_t state = 301;
    for (unsigned round = 0; round < 20000; round++) {
        const unsigned offset = (unsigned)(next_random(&state) % 128);
        const cv_pdo_field field = {offset, (unsigned)(next_random(&state) % 256)};
        const size_t size = next_random(&state) % 17;
        const uint64_t value = next_random(&state);
        uint8_t bytes[16];
        cv_put_le(bytes, 8, next_random(&state));
        cv_put_le(bytes + 8, 8, next_random(&state));
        const wide before = (wide)cv_get_le(bytes + 8, 8) << 64 | cv_get_le(bytes, 8);
        const wide present = size == 16 ? ~(wide)0 : ((wide)1 << 8 * size) - 1;
        const wide mask = (wide)cv_mask(field.bits) << offset & present;

        const uint64_t got = cv_field_get(field, bytes, size);
        cv_field_put(field, bytes, size, value);
        const wide after = (wide)cv_get_le(bytes + 8, 8) << 64 | cv_get_le(bytes, 8);
        if (got != (before & mask) >> offset ||
            after != ((before & ~mask) | ((wide)value << offset & mask))) {
            cr_assert_fail("%u bits at %u in %zu bytes", field.bits, offset, size);
        }
    }
}
