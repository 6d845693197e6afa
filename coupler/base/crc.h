/* Checksums. */
#ifndef COUPLER_BASE_CRC_H
#define COUPLER_BASE_CRC_H

#include <stddef.h>
#include <stdint.h>

/* CRC-16/XMODEM, which is that of an SDO block transfer. */
uint16_t cpl_crc16(const uint8_t *bytes, size_t size);

/* The CRC-32 of zlib and Ethernet. */
uint32_t cpl_crc32(const uint8_t *bytes, size_t size);

#endif
