/* The rules for the identifiers that a master may set. */
#include "coupler/stack/services.h"

#define EXTENDED_BITS 0x3FFFF800U

static const struct {
    uint16_t first;
    uint16_t last;
} restricted[] = {
    {0x000, 0x07F}, {0x101, 0x180}, {0x581, 0x5FF}, {0x601, 0x67F}, {0x6E0, 0x6FF}, {0x701, 0x7FF},
};

bool cpl_is_usable_cob_id(uint32_t cob_id)
{
    const uint32_t identifier = cob_id & CPL_COB_ID_IDENTIFIER;
    for (size_t i = 0; i < CPL_COUNT(restricted); i++) {
        if (identifier >= restricted[i].first && identifier <= restricted[i].last) {
            return false;
        }
    }
    return (cob_id & EXTENDED_BITS) == 0;
}

bool cpl_may_replace_cob_id(uint32_t present, uint32_t wanted)
{
    if (!cpl_is_valid(wanted)) {
        return (wanted & EXTENDED_BITS) == 0;
    }
    const bool moves = ((present ^ wanted) & CPL_COB_ID_IDENTIFIER) != 0;
    return cpl_is_usable_cob_id(wanted) && !(moves && cpl_is_valid(present));
}
