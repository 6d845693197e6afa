#include "harness/canopen/pdo.h"

unsigned cv_mapping_bits(const uint32_t *mapping, size_t count)
{
    unsigned bits = 0;
    for (size_t i = 0; i < count; i++) {
        bits += cv_mapped_bits(mapping[i]);
    }
    return bits;
}

cv_pdo_field cv_mapping_find(const uint32_t *mapping, size_t count, cv_address address, size_t size)
{
    for (size_t i = 0; i < count; i++) {
        if (cv_mapped_address(mapping[i]) == address) {
            const cv_pdo_field field = {cv_mapping_bits(mapping, i), cv_mapped_bits(mapping[i])};
            return field.offset + field.bits <= 8 * size ? field : (cv_pdo_field){0};
        }
    }
    return (cv_pdo_field){0};
}

uint64_t cv_field_get(cv_pdo_field field, const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0, at = field.offset; i < field.bits && i < 64 && at / 8 < size; i++, at++) {
        value |= (uint64_t)(bytes[at / 8] >> at % 8 & 1) << i;
    }
    return value;
}

void cv_field_put(cv_pdo_field field, uint8_t *bytes, size_t size, uint64_t value)
{
    for (size_t i = 0, at = field.offset; i < field.bits && i < 64 && at / 8 < size; i++, at++) {
        bytes[at / 8] = (uint8_t)((bytes[at / 8] & ~(1U << at % 8)) | (value >> i & 1) << at % 8);
    }
}
