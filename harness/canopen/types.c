#include "harness/canopen/types.h"

#include <stdbool.h>
#include <string.h>

#include "harness/base/bytes.h"
#include "harness/base/units.h"

static const cv_type types[] = {
    [0x00] = {"UNKNOWN", CV_KIND_UNKNOWN, 0, 0},
    [0x01] = {"BOOLEAN", CV_KIND_BOOLEAN, 1, 1},
    [0x02] = {"INTEGER8", CV_KIND_SIGNED, 8, 1},
    [0x03] = {"INTEGER16", CV_KIND_SIGNED, 16, 2},
    [0x04] = {"INTEGER32", CV_KIND_SIGNED, 32, 4},
    [0x05] = {"UNSIGNED8", CV_KIND_UNSIGNED, 8, 1},
    [0x06] = {"UNSIGNED16", CV_KIND_UNSIGNED, 16, 2},
    [0x07] = {"UNSIGNED32", CV_KIND_UNSIGNED, 32, 4},
    [0x08] = {"REAL32", CV_KIND_REAL, 32, 4},
    [0x09] = {"VISIBLE_STRING", CV_KIND_TEXT, 0, 0},
    [0x0A] = {"OCTET_STRING", CV_KIND_BYTES, 0, 0},
    [0x0B] = {"UNICODE_STRING", CV_KIND_TEXT, 0, 0},
    [0x0C] = {"TIME_OF_DAY", CV_KIND_TIME, 48, 6},
    [0x0D] = {"TIME_DIFFERENCE", CV_KIND_TIME, 48, 6},
    [0x0F] = {"DOMAIN", CV_KIND_BYTES, 0, 0},
    [0x10] = {"INTEGER24", CV_KIND_SIGNED, 24, 3},
    [0x11] = {"REAL64", CV_KIND_REAL, 64, 8},
    [0x12] = {"INTEGER40", CV_KIND_SIGNED, 40, 5},
    [0x13] = {"INTEGER48", CV_KIND_SIGNED, 48, 6},
    [0x14] = {"INTEGER56", CV_KIND_SIGNED, 56, 7},
    [0x15] = {"INTEGER64", CV_KIND_SIGNED, 64, 8},
    [0x16] = {"UNSIGNED24", CV_KIND_UNSIGNED, 24, 3},
    [0x18] = {"UNSIGNED40", CV_KIND_UNSIGNED, 40, 5},
    [0x19] = {"UNSIGNED48", CV_KIND_UNSIGNED, 48, 6},
    [0x1A] = {"UNSIGNED56", CV_KIND_UNSIGNED, 56, 7},
    [0x1B] = {"UNSIGNED64", CV_KIND_UNSIGNED, 64, 8},
};

const cv_type *cv_type_of(uint16_t code)
{
    return code < CV_COUNT(types) && types[code].name != NULL ? &types[code] : &types[0];
}

static uint64_t sign_bit(const cv_type *type)
{
    const bool has_sign = type->kind == CV_KIND_SIGNED || type->kind == CV_KIND_REAL;
    return has_sign ? UINT64_C(1) << (type->bits - 1) : 0;
}

int64_t cv_integer_of(const cv_type *type, uint64_t pattern)
{
    return (int64_t)(((pattern & cv_mask(8U * type->size)) ^ sign_bit(type)) - sign_bit(type));
}

double cv_real_of(const cv_type *type, uint64_t pattern)
{
    float narrow = 0;
    double wide = 0;
    memcpy(&narrow, &(uint32_t){(uint32_t)pattern}, sizeof narrow);
    memcpy(&wide, &pattern, sizeof wide);
    return type->bits == 32 ? narrow : wide;
}

/* With the sign bit flipped, two's complement sorts as unsigned. Negative reals sort backwards. */
uint64_t cv_rank_of(const cv_type *type, uint64_t pattern)
{
    const bool backwards = type->kind == CV_KIND_REAL && (pattern & sign_bit(type)) != 0;
    return backwards ? ~pattern & cv_mask(type->bits) : pattern ^ sign_bit(type);
}
