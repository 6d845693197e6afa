#include "harness/master/lss.h"

#include "harness/base/bytes.h"
#include "harness/base/units.h"
#include "harness/canopen/canopen.h"

cv_frame cv_lss_request(uint8_t command, uint32_t value)
{
    cv_frame frame = {.id = CV_ID_LSS_REQUEST, .length = 8, .data = {command}};
    cv_put_le(&frame.data[1], 4, value);
    return frame;
}

cv_frame cv_lss_bit_timing(uint8_t table, uint8_t position)
{
    return cv_lss_request(CV_LSS_CONFIGURE_BIT_TIMING, (uint32_t)position << 8 | table);
}

cv_frame cv_lss_fastscan(uint32_t value, uint8_t lowest_bit, uint8_t part, uint8_t next_part)
{
    cv_frame frame = cv_lss_request(CV_LSS_FASTSCAN, value);
    frame.data[5] = lowest_bit;
    frame.data[6] = part;
    frame.data[7] = next_part;
    return frame;
}

uint32_t cv_lss_value(const cv_frame *frame)
{
    return (uint32_t)cv_get_le(&frame->data[1], 4);
}

bool cv_lss_position_of(uint32_t bitrate, uint8_t *position)
{
    static const struct {
        uint32_t bitrate;
        uint8_t position;
    } table[] = {{1000000, 0}, {800000, 1}, {500000, 2}, {250000, 3},
                 {125000, 4},  {50000, 6},  {20000, 7},  {10000, 8}};
    for (size_t i = 0; i < CV_COUNT(table); i++) {
        if (table[i].bitrate == bitrate) {
            *position = table[i].position;
            return true;
        }
    }
    return false;
}
