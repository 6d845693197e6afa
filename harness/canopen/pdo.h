/*
 * The PDO codec: what a COB-ID and a mapping entry mean, and where a value stands in a PDO's bytes.
 *
 * Look an entry up in a mapping with cv_mapping_find(), then move its bits with cv_field_get() or
 * cv_field_put(). types.h turns those bits into signed and real numbers. Nothing here allocates or
 * keeps a pointer, and any COB-ID or mapping that a node may report is safe to pass.
 */
#ifndef HARNESS_CANOPEN_PDO_H
#define HARNESS_CANOPEN_PDO_H

#include <stddef.h>

#include "harness/canopen/address.h"
#include "harness/canopen/canopen.h"

/* Also for EMCY and SDO. In the COB-IDs of SYNC and TIME, bit 31 means something else. */
static inline bool cv_cob_id_is_valid(uint64_t cob_id)
{
    return (cob_id & CV_COB_ID_INVALID) == 0;
}

/* The CAN-ID, with CV_COB_ID_EXTENDED if it has 29 bits: equal where two COB-IDs collide. */
static inline uint32_t cv_cob_id_key(uint32_t cob_id)
{
    return cob_id &
           ((cob_id & CV_COB_ID_EXTENDED) != 0 ? CV_COB_ID_EXTENDED | CV_ID_MASK_29 : CV_ID_MASK);
}

/* A mapping entry, as the dictionary holds it: index, sub-index and length in bits. */
static inline uint32_t cv_mapping_entry(cv_address address, unsigned bits)
{
    return address << 8 | bits;
}

static inline cv_address cv_mapped_address(uint32_t entry)
{
    return entry >> 8;
}

static inline unsigned cv_mapped_bits(uint32_t entry)
{
    return entry & 0xFFU;
}

/* A value's place in a PDO, in bits from the lowest of the first byte. No bits: it has none. */
typedef struct cv_pdo_field {
    unsigned offset;
    unsigned bits;
} cv_pdo_field;

/* The length of all entries. A faulty mapping has more than a frame holds. */
unsigned cv_mapping_bits(const uint32_t *mapping, size_t count);

/* The place of the first entry that maps `address`, if it ends within `size` bytes. */
cv_pdo_field cv_mapping_find(const uint32_t *mapping, size_t count, cv_address address,
                             size_t size);

/* Bits beyond `size` bytes, or beyond a field's 64th, read as 0 and are not written. */
uint64_t cv_field_get(cv_pdo_field field, const uint8_t *bytes, size_t size);
void cv_field_put(cv_pdo_field field, uint8_t *bytes, size_t size, uint64_t value);

#endif
