#include "harness/master/sdo_block.h"

#include <string.h>

#include "harness/base/bytes.h"

uint16_t cv_block_crc(const uint8_t *bytes, size_t size)
{
    unsigned crc = 0;
    for (size_t i = 0; i < size; i++) {
        crc ^= (unsigned)bytes[i] << 8;
        for (unsigned bit = 0; bit < 8; bit++) {
            crc = (crc << 1 ^ ((crc & 0x8000U) != 0 ? 0x1021U : 0)) & 0xFFFFU;
        }
    }
    return (uint16_t)crc;
}

size_t cv_block_segment_count(size_t size)
{
    return cv_max(1, (size + CV_SDO_SEGMENT_BYTES - 1) / CV_SDO_SEGMENT_BYTES);
}

cv_frame cv_block_segment(uint32_t id, uint8_t sequence, const uint8_t *bytes, size_t size,
                          size_t position)
{
    const size_t offset = position * CV_SDO_SEGMENT_BYTES;
    const bool last = position + 1 == cv_block_segment_count(size);
    cv_frame frame = {.id = id, .length = 8, .data = {sequence | (last ? CV_BLOCK_LAST : 0)}};
    memcpy(&frame.data[1], bytes + offset, cv_min(size - offset, CV_SDO_SEGMENT_BYTES));
    return frame;
}

cv_frame cv_block_end(uint32_t id, size_t size, uint16_t crc)
{
    const size_t unused = cv_block_segment_count(size) * CV_SDO_SEGMENT_BYTES - size;
    cv_frame frame = {.id = id, .length = 8};
    frame.data[0] = (uint8_t)(CV_BLOCK_SENDER | CV_BLOCK_END | unused << 2);
    cv_put_le(&frame.data[1], 2, crc);
    return frame;
}

cv_frame cv_block_acknowledge(uint32_t id, uint8_t sequence, uint8_t next_block_size)
{
    return (cv_frame){
        .id = id,
        .length = 8,
        .data = {CV_BLOCK_RECEIVER | CV_BLOCK_ACKNOWLEDGE, sequence, next_block_size},
    };
}
