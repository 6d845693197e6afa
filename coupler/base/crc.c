#include "coupler/base/crc.h"

uint16_t cpl_crc16(const uint8_t *bytes, size_t size)
{
    uint32_t crc = 0;
    for (size_t i = 0; i < size; i++) {
        crc ^= (uint32_t)bytes[i] << 8U;
        for (unsigned bit = 0; bit < 8; bit++) {
            crc = crc << 1U ^ ((crc & 0x8000U) != 0 ? 0x1021U : 0);
        }
    }
    return (uint16_t)crc;
}

uint32_t cpl_crc32(const uint8_t *bytes, size_t size)
{
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (unsigned bit = 0; bit < 8; bit++) {
            crc = crc >> 1U ^ ((crc & 1U) != 0 ? 0xEDB88320U : 0);
        }
    }
    return ~crc;
}
