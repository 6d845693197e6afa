/*
 * The image in a node's non-volatile memory. Numbers are little-endian.
 *
 *     image:  "CVNV", version (2), records, CRC-32 of all that (4)
 *     record: tag (1), index (2), sub-index (1), size (2), that many bytes
 *
 * A reader skips records that it does not know, so new ones need no new version.
 */
#ifndef COUPLER_STACK_STORE_H
#define COUPLER_STACK_STORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    CPL_STORE_CAPACITY = 16384 /* the largest image; one lies on the call stack while it is used */
};

typedef enum cpl_store_status {
    CPL_STORE_BLANK,
    CPL_STORE_VALID,
    CPL_STORE_DAMAGED,
    CPL_STORE_NEWER,   /* of a later version */
    CPL_STORE_FOREIGN, /* of another model */
} cpl_store_status;

typedef enum cpl_record_tag {
    CPL_RECORD_MODEL = 1,      /* the device name */
    CPL_RECORD_VALUE = 2,      /* a dictionary entry, as on the wire */
    CPL_RECORD_BLOB = 3,       /* the model's own; stored and restored along with its index */
    CPL_RECORD_NODE_ID = 4,    /* under which the COB-IDs were stored */
    CPL_RECORD_LSS = 5,        /* the node-ID, and the position of the bit rate in its table */
    CPL_RECORD_LASTING = 0x80, /* the model's own; neither stored nor restored by command */
} cpl_record_tag;

typedef struct cpl_record {
    cpl_record_tag tag;
    uint16_t index;
    uint8_t sub;
    size_t size;
    const uint8_t *bytes;
} cpl_record;

typedef struct cpl_store_image {
    size_t size; /* without the CRC; beyond the capacity once a record did not fit */
    uint8_t bytes[CPL_STORE_CAPACITY];
} cpl_store_image;

/* With a NULL `device_name`, no image is foreign. */
cpl_store_status cpl_store_examine(const void *bytes, size_t size, const char *device_name);

/* Makes an image without records. */
void cpl_store_begin(cpl_store_image *image);
void cpl_store_append(cpl_store_image *image, const cpl_record *record);

/* Drops the record that cpl_store_next() has just given, and steps back. */
void cpl_store_drop(cpl_store_image *image, size_t *position, const cpl_record *record);

/* Adds the CRC. Returns the size to store, or 0 if the records did not fit. */
size_t cpl_store_seal(cpl_store_image *image);

/* Takes over `size` bytes that were loaded into the image. Unless valid, it has no records. */
cpl_store_status cpl_store_open(cpl_store_image *image, size_t size, const char *device_name);

/* Steps through the records, from a `position` of 0. False after the last. */
bool cpl_store_next(const cpl_store_image *image, size_t *position, cpl_record *record);

/* Fills in the size and the bytes of the record with that tag, index and sub-index, if any. */
bool cpl_store_find(const cpl_store_image *image, cpl_record *record);

#endif
