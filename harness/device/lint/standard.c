/* The types and access of the objects of CiA 301. What version 4.0 or 4.2 allows is allowed. */
#include "harness/device/lint/lint.h"
#include "harness/device/lint/rules.h"

typedef enum wanted_access {
    READ_ONLY, /* ro or const */
    READ_WRITE,
    READABLE, /* either of them */
    ANY_ACCESS
} wanted_access;

typedef struct standard {
    uint16_t first_index;
    uint16_t last_index;
    uint8_t first_sub;
    uint8_t last_sub;
    uint16_t type;
    wanted_access access;
} standard;

/* An object whose only row is for sub-index 0 is a plain variable. */
static const standard standards[] = {
    {0x1000, 0x1000, 0, 0, CV_UNSIGNED32, READ_ONLY},     /* device type */
    {0x1001, 0x1001, 0, 0, CV_UNSIGNED8, READ_ONLY},      /* error register */
    {0x1002, 0x1002, 0, 0, CV_UNSIGNED32, READ_ONLY},     /* manufacturer status */
    {0x1003, 0x1003, 0, 0, CV_UNSIGNED8, READ_WRITE},     /* number of errors */
    {0x1003, 0x1003, 1, 254, CV_UNSIGNED32, READ_ONLY},   /* error history */
    {0x1005, 0x1005, 0, 0, CV_UNSIGNED32, READABLE},      /* COB-ID of SYNC */
    {0x1006, 0x1007, 0, 0, CV_UNSIGNED32, READ_WRITE},    /* cycle period, window */
    {0x1008, 0x100A, 0, 0, CV_VISIBLE_STRING, READ_ONLY}, /* name, versions */
    {0x100C, 0x100C, 0, 0, CV_UNSIGNED16, READABLE},      /* guard time */
    {0x100D, 0x100D, 0, 0, CV_UNSIGNED8, READABLE},       /* life time factor */
    {0x1010, 0x1011, 0, 0, CV_UNSIGNED8, READ_ONLY},      /* store, restore */
    {0x1010, 0x1010, 1, 127, CV_UNSIGNED32, READABLE},    /* ro where the node stores by itself */
    {0x1011, 0x1011, 1, 127, CV_UNSIGNED32, READ_WRITE},
    {0x1012, 0x1012, 0, 0, CV_UNSIGNED32, READ_WRITE}, /* COB-ID of TIME */
    {0x1013, 0x1013, 0, 0, CV_UNSIGNED32, ANY_ACCESS}, /* time stamp */
    {0x1014, 0x1014, 0, 0, CV_UNSIGNED32, READABLE},   /* COB-ID of EMCY */
    {0x1015, 0x1015, 0, 0, CV_UNSIGNED16, READ_WRITE}, /* inhibit time of EMCY */
    {0x1016, 0x1016, 0, 0, CV_UNSIGNED8, READ_ONLY},   /* heartbeat consumer */
    {0x1016, 0x1016, 1, 127, CV_UNSIGNED32, READ_WRITE},
    {0x1017, 0x1017, 0, 0, CV_UNSIGNED16, READABLE}, /* heartbeat producer */
    {0x1018, 0x1018, 0, 0, CV_UNSIGNED8, READ_ONLY}, /* identity */
    {0x1018, 0x1018, 1, 4, CV_UNSIGNED32, READ_ONLY},
    {0x1019, 0x1019, 0, 0, CV_UNSIGNED8, READABLE},  /* SYNC counter overflow */
    {0x1020, 0x1020, 0, 0, CV_UNSIGNED8, READ_ONLY}, /* verify configuration */
    {0x1020, 0x1020, 1, 2, CV_UNSIGNED32, READ_WRITE},
    {0x1027, 0x1029, 0, 0, CV_UNSIGNED8, READ_ONLY},
    {0x1027, 0x1027, 1, 254, CV_UNSIGNED16, READ_ONLY}, /* module list */
    {0x1028, 0x1028, 1, 127, CV_UNSIGNED32, READABLE},  /* EMCY consumer */
    {0x1029, 0x1029, 1, 254, CV_UNSIGNED8, READABLE},   /* error behaviour */
    {0x1200, 0x12FF, 0, 0, CV_UNSIGNED8, READ_ONLY},    /* SDO servers and clients */
    {0x1200, 0x1200, 1, 2, CV_UNSIGNED32, READ_ONLY},
    {0x1201, 0x12FF, 1, 2, CV_UNSIGNED32, READABLE},
    {0x1201, 0x12FF, 3, 3, CV_UNSIGNED8, READABLE},
    {0x1400, 0x15FF, 0, 0, CV_UNSIGNED8, READ_ONLY}, /* RPDO communication */
    {0x1400, 0x15FF, 1, 1, CV_UNSIGNED32, READABLE},
    {0x1400, 0x15FF, 2, 2, CV_UNSIGNED8, READABLE},
    {0x1400, 0x15FF, 3, 3, CV_UNSIGNED16, READABLE},
    {0x1400, 0x15FF, 5, 5, CV_UNSIGNED16, READABLE},
    {0x1600, 0x17FF, 0, 0, CV_UNSIGNED8, READABLE}, /* RPDO mapping */
    {0x1600, 0x17FF, 1, 64, CV_UNSIGNED32, READABLE},
    {0x1800, 0x19FF, 0, 0, CV_UNSIGNED8, READ_ONLY}, /* TPDO communication */
    {0x1800, 0x19FF, 1, 1, CV_UNSIGNED32, READABLE},
    {0x1800, 0x19FF, 2, 2, CV_UNSIGNED8, READABLE},
    {0x1800, 0x19FF, 3, 3, CV_UNSIGNED16, READABLE},
    {0x1800, 0x19FF, 5, 5, CV_UNSIGNED16, READABLE},
    {0x1800, 0x19FF, 6, 6, CV_UNSIGNED8, READABLE},
    {0x1A00, 0x1BFF, 0, 0, CV_UNSIGNED8, READABLE}, /* TPDO mapping */
    {0x1A00, 0x1BFF, 1, 64, CV_UNSIGNED32, READABLE},
    {0x1FA0, 0x1FFF, 0, 0, CV_UNSIGNED8, READ_ONLY},
    {0x1FA0, 0x1FCF, 1, 254, CV_UNSIGNED32, READABLE}, /* object scanner list */
    {0x1FD0, 0x1FFF, 1, 254, CV_UNSIGNED64, READABLE}, /* object dispatching list */
};

static const standard *standard_at(cv_address address)
{
    const uint16_t index = cv_index_of(address);
    const uint8_t sub = cv_sub_of(address);
    for (size_t i = 0; i < CV_COUNT(standards); i++) {
        const standard *row = &standards[i];
        if (index >= row->first_index && index <= row->last_index && sub >= row->first_sub &&
            sub <= row->last_sub) {
            return row;
        }
    }
    return NULL;
}

uint16_t cv_standard_type(cv_address address)
{
    const standard *row = standard_at(address);
    return row != NULL ? row->type : 0;
}

/* A type of the right size still puts the right bytes on the bus. */
static void judge_type(const cv_linter *linter, const cv_entry *entry, const standard *wanted)
{
    const cv_type *is = cv_type_of(entry->type);
    const cv_type *should = cv_type_of(wanted->type);
    if (entry->type != wanted->type && is->kind != CV_KIND_UNKNOWN) {
        cv_lint_flag(linter, entry, cv_wrong_if(is->size != should->size), "standard-type",
                     "is %s, but CiA 301 makes it %s", is->name, should->name);
    }
}

static void judge_access(const cv_linter *linter, const cv_entry *entry, const standard *wanted)
{
    static const char *const names[] = {
        [READ_ONLY] = "ro or const", [READ_WRITE] = "rw", [READABLE] = "readable"};
    const bool fits =
        cv_entry_readable(entry) &&
        (wanted->access == READABLE || cv_entry_writable(entry) == (wanted->access == READ_WRITE));
    const bool is_mandatory = entry->address == CV_DEVICE_TYPE ||
                              entry->address == CV_ERROR_REGISTER || entry->address == CV_VENDOR_ID;
    if (!fits && wanted->access != ANY_ACCESS && entry->access != CV_ACCESS_UNKNOWN) {
        cv_lint_flag(linter, entry, cv_wrong_if(is_mandatory), "standard-access",
                     "is %s, but CiA 301 makes it %s", cv_access_name(entry->access),
                     names[wanted->access]);
    }
}

void cv_lint_standard(const cv_linter *linter)
{
    const cv_dictionary *dictionary = linter->dictionary;
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        const cv_entry *entry = &dictionary->entries[i];
        const uint16_t index = cv_index_of(entry->address);
        const standard *wanted = standard_at(entry->address);
        if (wanted != NULL) {
            judge_type(linter, entry, wanted);
            judge_access(linter, entry, wanted);
        } else if (cv_sub_of(entry->address) == 1 && standard_at(CV_AT(index, 0)) != NULL) {
            cv_lint_flag(linter, entry, CV_WRONG, "standard-type",
                         "exists, but CiA 301 makes %04Xh a plain variable", index);
        }
    }
}
