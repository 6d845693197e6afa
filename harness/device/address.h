/* Where an entry stands in an object dictionary: index and sub-index in one number. */
#ifndef HARNESS_DEVICE_ADDRESS_H
#define HARNESS_DEVICE_ADDRESS_H

#include <stdint.h>

typedef uint32_t cv_address;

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

#endif
