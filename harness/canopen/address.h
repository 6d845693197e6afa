/* Where an entry stands in an object dictionary: index and sub-index in one number. */
#ifndef HARNESS_CANOPEN_ADDRESS_H
#define HARNESS_CANOPEN_ADDRESS_H

#include "harness/base/error.h"

typedef uint32_t cv_address;

typedef struct cv_address_range {
    cv_address first;
    cv_address last;
} cv_address_range;

#define CV_AT(index, sub) ((cv_address)(index) << 8 | (cv_address)(sub))

/* For printf: "reading " CV_ADDRESS_FORMAT, CV_ADDRESS_PARTS(address) gives "reading 1018h:01". */
#define CV_ADDRESS_FORMAT "%04Xh:%02X"
#define CV_ADDRESS_PARTS(address) (unsigned)cv_index_of(address), (unsigned)cv_sub_of(address)

static inline uint16_t cv_index_of(cv_address address)
{
    return (uint16_t)(address >> 8);
}

static inline uint8_t cv_sub_of(cv_address address)
{
    return (uint8_t)address;
}

/* 1018:01, 0x1018sub1 or 1018h.1, always hexadecimal. An index alone is its sub-index 0. */
bool cv_parse_address(const char *text, cv_address *address, cv_error *error);

/* One of those, or two with a dash between them. Here an index alone is the whole object. */
bool cv_parse_address_range(const char *text, cv_address_range *range, cv_error *error);

#endif
