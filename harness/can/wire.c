#include "harness/can/wire.h"

#include <stdbool.h>

enum {
    CRC_POLYNOMIAL = 0x4599,
    CRC_BITS = 15,
    STUFF_AFTER = 5,
    /* CRC delimiter, ACK slot and delimiter, end of frame: never stuffed. */
    TRAILER_BITS = 10,
    /* Start of frame, 11-bit identifier, RTR, IDE, r0 and DLC. */
    BASE_HEADER_BITS = 19,
    EXTENDED_HEADER_BITS = 39,
    WIDEST_FIELD_BITS = 60
};

/* The CRC is linear, so that of a byte is the sum of those of its bits. */
#define SHIFTED(crc) ((((crc) << 1) & 0x7FFF) ^ (((crc) >> 14) * CRC_POLYNOMIAL))
enum {
    CRC_0 = CRC_POLYNOMIAL,
    CRC_1 = SHIFTED(CRC_0),
    CRC_2 = SHIFTED(CRC_1),
    CRC_3 = SHIFTED(CRC_2),
    CRC_4 = SHIFTED(CRC_3),
    CRC_5 = SHIFTED(CRC_4),
    CRC_6 = SHIFTED(CRC_5),
    CRC_7 = SHIFTED(CRC_6)
};
#define CRCS_4(sum) (sum), (sum) ^ CRC_0, (sum) ^ CRC_1, (sum) ^ CRC_1 ^ CRC_0
#define CRCS_16(sum) \
    CRCS_4(sum), CRCS_4((sum) ^ CRC_2), CRCS_4((sum) ^ CRC_3), CRCS_4((sum) ^ CRC_3 ^ CRC_2)
#define CRCS_64(sum) \
    CRCS_16(sum), CRCS_16((sum) ^ CRC_4), CRCS_16((sum) ^ CRC_5), CRCS_16((sum) ^ CRC_5 ^ CRC_4)

static const uint16_t crc_of_byte[256] = {CRCS_64(0), CRCS_64(CRC_6), CRCS_64(CRC_7),
                                          CRCS_64(CRC_7 ^ CRC_6)};

static inline uint32_t crc_after(uint32_t crc, uint8_t byte)
{
    return ((crc << 8) & 0x7FFFU) ^ crc_of_byte[(crc >> (CRC_BITS - 8)) ^ byte];
}

typedef struct {
    uint32_t bits;
    uint32_t stuff_bits;
    uint64_t level;   /* of the last bit, which may be a stuff bit */
    uint32_t repeats; /* how many bits at the end equal the one before them: 0 to 3 */
} stuffer;

/* Takes the lowest `width` bits of `value`, in one step for each stuff bit among them. */
static inline void put_field(stuffer *s, uint64_t value, uint32_t width)
{
    const uint64_t top = UINT64_C(1) << 63;
    const uint64_t aligned = value << (64 - width);
    const uint64_t same = ~(aligned ^ (aligned >> 1 | s->level << 63)) & ~(UINT64_MAX >> width);

    /* From the top, a 1 for each bit that equals the one before. Four in a row need a stuff bit. */
    uint64_t rest = same >> s->repeats | ~(UINT64_MAX >> s->repeats);
    uint32_t left = width + s->repeats;
    s->bits += width;
    s->level = value & 1U;
    for (uint64_t runs; (runs = rest & rest << 1 & rest << 2 & rest << 3) != 0;) {
        const uint32_t taken = (uint32_t)__builtin_clzll(runs) + STUFF_AFTER - 1;
        s->stuff_bits++;
        left -= taken;
        rest = rest << taken ^ top; /* the next bit now follows the opposite level */
    }
    s->level ^= left == 0;
    s->repeats = left == 0 ? 0 : (uint32_t)__builtin_ctzll(~(rest >> (64 - left)));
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
    const bool extended = (frame->flags & CV_FRAME_EXTENDED) != 0;
    const uint64_t size =
        (frame->flags & CV_FRAME_REMOTE) != 0 ? 0 : cv_min(frame->length, sizeof frame->data);
    uint64_t field = (uint64_t)(cv_arbitration_rank(frame) >> (extended ? 0 : 20)) << 6 |
                     (frame->length & 0x0FU);
    uint32_t width = extended ? EXTENDED_HEADER_BITS : BASE_HEADER_BITS;

    uint32_t crc = 0; /* which the zeros in front of the header leave at 0 */
    for (uint32_t byte = (width + 7) / 8; byte-- > 0;) {
        crc = crc_after(crc, (uint8_t)(field >> (8 * byte)));
    }
    stuffer s = {.level = 1};
    for (uint64_t i = 0; i < size; i++) {
        if (width + 8 > WIDEST_FIELD_BITS) {
            put_field(&s, field, width);
            width = 0;
        }
        crc = crc_after(crc, frame->data[i]);
        field = field << 8 | frame->data[i];
        width += 8;
    }
    if (width + CRC_BITS > WIDEST_FIELD_BITS) {
        put_field(&s, field, width);
        width = 0;
    }
    put_field(&s, field << CRC_BITS | crc, width + CRC_BITS);
    return (cv_wire_form){
        .crc = (uint16_t)crc,
        .stuff_bits = (uint16_t)s.stuff_bits,
        .bits = (uint16_t)(s.bits + s.stuff_bits + TRAILER_BITS + CV_INTERFRAME_BITS),
    };
}

uint16_t cv_worst_case_bits(uint8_t length)
{
    const unsigned stuffed = BASE_HEADER_BITS + 8U * length + CRC_BITS;
    return (uint16_t)(stuffed + (stuffed - 1) / 4 + TRAILER_BITS + CV_INTERFRAME_BITS);
}
