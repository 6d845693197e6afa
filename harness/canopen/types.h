/* The data types of CiA 301, by their index in the dictionary, and what their bits stand for. */
#ifndef HARNESS_CANOPEN_TYPES_H
#define HARNESS_CANOPEN_TYPES_H

#include <stdint.h>

enum {
    CV_BOOLEAN = 0x01,
    CV_INTEGER8 = 0x02,
    CV_INTEGER16 = 0x03,
    CV_INTEGER32 = 0x04,
    CV_UNSIGNED8 = 0x05,
    CV_UNSIGNED16 = 0x06,
    CV_UNSIGNED32 = 0x07,
    CV_REAL32 = 0x08,
    CV_VISIBLE_STRING = 0x09,
    CV_OCTET_STRING = 0x0A,
    CV_UNICODE_STRING = 0x0B,
    CV_DOMAIN = 0x0F,
    CV_UNSIGNED64 = 0x1B
};

typedef enum cv_type_kind {
    CV_KIND_UNKNOWN, /* a vendor's type, or none given */
    CV_KIND_BOOLEAN,
    CV_KIND_UNSIGNED,
    CV_KIND_SIGNED,
    CV_KIND_REAL,
    CV_KIND_TIME,
    CV_KIND_TEXT,
    CV_KIND_BYTES
} cv_type_kind;

typedef struct cv_type {
    const char *name; /* "UNSIGNED16" */
    cv_type_kind kind;
    uint8_t bits; /* in a PDO; 0 where the length varies or is unknown */
    uint8_t size; /* bytes in an SDO; likewise */
} cv_type;

/* Never NULL: a code that CiA 301 does not define gives CV_KIND_UNKNOWN. */
const cv_type *cv_type_of(uint16_t code);

/* A value of an integer or a real type, from its bits as a PDO or an SDO carries them. */
int64_t cv_integer_of(const cv_type *type, uint64_t pattern);
double cv_real_of(const cv_type *type, uint64_t pattern);

/* A number that sorts as the value does, whatever the type. */
uint64_t cv_rank_of(const cv_type *type, uint64_t pattern);

#endif
