/* What a device description says, whatever its format. It owns all its strings, which are UTF-8. */
#ifndef HARNESS_DEVICE_DICTIONARY_H
#define HARNESS_DEVICE_DICTIONARY_H

#include <stddef.h>

#include "harness/canopen/address.h"
#include "harness/canopen/types.h"

typedef enum cv_access {
    CV_ACCESS_UNKNOWN,
    CV_ACCESS_CONST,
    CV_ACCESS_RO,
    CV_ACCESS_WO,
    CV_ACCESS_RW,
    CV_ACCESS_RWR, /* read and write; process input */
    CV_ACCESS_RWW  /* read and write; process output */
} cv_access;

typedef enum cv_object_kind {
    CV_OBJECT_DOMAIN = 2,
    CV_OBJECT_DEFTYPE = 5,
    CV_OBJECT_DEFSTRUCT = 6,
    CV_OBJECT_VAR = 7,
    CV_OBJECT_ARRAY = 8,
    CV_OBJECT_RECORD = 9
} cv_object_kind;

/* ObjFlags of CiA 306. */
enum {
    CV_REFUSE_WRITE_ON_DOWNLOAD = 0x01,
    CV_REFUSE_READ_ON_SCAN = 0x02
};

typedef struct cv_value {
    bool present;
    bool adds_node_id; /* written with $NODEID; `number` includes the dictionary's node-ID */
    uint32_t size;     /* of `bytes` */
    uint64_t number;   /* types of fixed size: the bits as sent, cut to the type's size */
    uint8_t *bytes;    /* strings and domains: the bytes as sent */
} cv_value;

typedef struct cv_entry {
    cv_address address;
    uint16_t type;
    bool mappable;
    bool implied; /* filled in for CompactPDO: the file gives neither its access nor its default */
    char *name;
    cv_access access;
    uint32_t flags; /* its own ObjFlags and those of its object */
    cv_value default_value;
    cv_value low;
    cv_value high;
    cv_value value; /* what a DCF configures */
    uint32_t line;
} cv_entry;

typedef struct cv_object {
    uint16_t index;
    cv_object_kind kind;
    char *name;
    uint32_t line;
} cv_object;

typedef struct cv_device_info {
    char *vendor_name; /* NULL where not given */
    char *product_name;
    cv_value vendor_number;
    cv_value product_number;
    cv_value revision_number;
    cv_value rpdo_count;
    cv_value tpdo_count;
    cv_value granularity; /* 0: the mapping is fixed */
    bool lss_supported;
    bool has_mpdo;
    bool is_modular;             /* modules may bring entries that are not described */
    bool has_network_variables;  /* dynamic ones, which an EDS must not describe */
    uint32_t last_changed;       /* the file's latest date, as 20071207; 0 where it gives none */
    uint32_t dummy_types;        /* bit n: the data type n may be mapped as a dummy */
    uint32_t bitrates[9];        /* the supported ones in bit/s, ascending, then zeros */
    uint8_t configured_node_id;  /* a DCF's; 0 where not given */
    uint32_t configured_bitrate; /* likewise, in bit/s */
} cv_device_info;

/* A flaw in the description, in spite of which the rest was read. */
typedef struct cv_finding {
    uint32_t line;
    bool is_error; /* otherwise a warning */
    const char *rule;
    char *message; /* one line, without control characters */
} cv_finding;

typedef struct cv_dictionary {
    uint8_t node_id; /* what $NODEID stands for */
    cv_device_info info;
    cv_object *objects; /* ascending */
    size_t object_count;
    cv_entry *entries; /* ascending; a plain variable is sub-index 0 */
    size_t entry_count;
    cv_finding *findings; /* by line */
    size_t finding_count;
} cv_dictionary;

/* NULL if the description has no such entry or object. */
const cv_entry *cv_dictionary_find(const cv_dictionary *dictionary, cv_address address);
const cv_object *cv_dictionary_object(const cv_dictionary *dictionary, uint16_t index);

void cv_dictionary_free(cv_dictionary *dictionary);

/* Both are false for NULL. */
bool cv_entry_readable(const cv_entry *entry);
bool cv_entry_writable(const cv_entry *entry);

/* "rw", as an EDS spells it. */
const char *cv_access_name(cv_access access);

#endif
