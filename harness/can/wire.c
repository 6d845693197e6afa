#include "harness/can/wire.h"

#include <stdbool.h>

enum {
    CRC_POLYNOMIAL = 0x4599,
    CRC_BITS = 15,
    STUFF_AFTER = 5,
    /* CRC delimiter, ACK slot and delimiter, end of frame: never stuffed. */
    TRAILER_BITS = 10,
    /* Start of frame, 11-bit identifier, RTR, IDE, r0 and DLC. */
    BASE_HEADER_BITS = 19
};

typedef struct {
    uint32_t crc;
    uint32_t bits;
    uint32_t stuff_bits;
    uint32_t level;
    uint32_t run;
} encoder;

static inline void put_field(encoder *e, uint32_t value, uint32_t width)
{
    e->bits += width;
    while (width-- > 0) {
        const uint32_t bit = (value >> width) & 1U;
        const uint32_t feedback = (bit ^ (e->crc >> (CRC_BITS - 1))) & 1U;
        e->crc = ((e->crc << 1) ^ (feedback * CRC_POLYNOMIAL)) & 0x7FFFU;
        e->run = bit == e->level ? e->run + 1 : 1;
        e->level = bit;
        if (e->run == STUFF_AFTER) {
            /* The stuff bit starts the next run. */
            e->stuff_bits++;
            e->level ^= 1U;
            e->run = 1;
        }
    }
}

uint32_t cv_arbitration_rank(const cv_frame *frame)
{
    const uint32_t remote = (frame->flags & CV_FRAME_REMOTE) != 0;
    if ((frame->flags & CV_FRAME_EXTENDED) == 0) {
        return (frame->id & 0x7FFU) << 21 | remote << 20;
    }
    /* SRR and IDE, both recessive, stand between the two parts of the identifier. */
    return (frame->id >> 18) << 21 | 3U << 19 | (frame->id & 0x3FFFFU) << 1 | remote;
}

cv_wire_form cv_wire_form_of(const cv_frame *frame)
{
    const bool remote = (frame->flags & CV_FRAME_REMOTE) != 0;
    encoder e = {.level = 1};
    put_field(&e, 0, 1);
    if ((frame->flags & CV_FRAME_EXTENDED) != 0) {
        put_field(&e, cv_arbitration_rank(frame), 32);
    } else {
        put_field(&e, cv_arbitration_rank(frame) >> 20, 12);
    }
    put_field(&e, frame->length & 0x0FU, 6);
    for (uint8_t i = 0; !remote && i < frame->length && i < sizeof frame->data; i++) {
        put_field(&e, frame->data[i], 8);
    }
    const uint32_t crc = e.crc;
    put_field(&e, crc, CRC_BITS);
    return (cv_wire_form){
        .crc = (uint16_t)crc,
        .stuff_bits = (uint16_t)e.stuff_bits,
        .bits = (uint16_t)(e.bits + e.stuff_bits + TRAILER_BITS + CV_INTERFRAME_BITS),
    };
}

uint16_t cv_worst_case_bits(uint8_t length)
{
    const unsigned stuffed = BASE_HEADER_BITS + 8U * length + CRC_BITS;
    return (uint16_t)(stuffed + (stuffed - 1) / 4 + TRAILER_BITS + CV_INTERFRAME_BITS);
}
