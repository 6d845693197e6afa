/* Defaults that CiA 301 reserves. */
#include <inttypes.h>

#include "harness/canopen/pdo.h"
#include "harness/device/lint/rules.h"

#define UPPER_ID_BITS (CV_ID_MASK_29 & ~(uint32_t)CV_ID_MASK)

enum {
    MULTIPLE_DEVICES = 0xFFFF,
    SECOND_DEVICE_TYPE = 0x67FF,
    DEVICE_STEP = 0x800,
    PROFILE_END = 0xA000
};

typedef struct reservation {
    uint16_t first_index;
    uint16_t last_index;
    uint8_t first_sub;
    uint8_t last_sub;
    uint32_t mask; /* the bits of the value that `low` and `high` are about */
    uint32_t low;
    uint32_t high;
    const char *what;
} reservation;

#define BITS(mask) (mask), 1, (mask)
#define VALUES(low, high) UINT32_MAX, (low), (high)

static const reservation reservations[] = {
    {0x1001, 0x1001, 0, 0, BITS(0x40), "bit 6 of the error register"},
    {0x1014, 0x1014, 0, 0, BITS(0x40000000), "bit 30 of an EMCY's COB-ID"},
    {0x1016, 0x1016, 1, 127, BITS(0xFF000000), "bits 24 to 31 of a consumer's time"},
    {0x1019, 0x1019, 0, 0, VALUES(1, 1), "that overflow value"},
    {0x1019, 0x1019, 0, 0, VALUES(241, 255), "that overflow value"},
    {0x1028, 0x1028, 1, 127, BITS(0x40000000), "bit 30 of an EMCY's COB-ID"},
    {0x1029, 0x1029, 1, 254, VALUES(0x03, 0x7F), "that error behaviour"},
    {0x1400, 0x15FF, 2, 2, VALUES(0xF1, 0xFD), "that transmission type of an RPDO"},
    {0x1800, 0x19FF, 2, 2, VALUES(0xF1, 0xFB), "that transmission type"},
    {0x1800, 0x19FF, 6, 6, VALUES(241, 255), "that SYNC start value"},
};

static bool is_cob_id(cv_address address)
{
    const uint16_t index = cv_index_of(address);
    const uint8_t sub = cv_sub_of(address);
    if (index >= CV_INDEX_SDO_SERVER && index < CV_INDEX_SDO_END) {
        return sub == 1 || sub == 2;
    }
    return index == CV_INDEX_EMCY_CONSUMER ? sub != 0 : cv_is_broadcast_cob_id(address);
}

static bool is_device_type(cv_address address)
{
    const uint16_t index = cv_index_of(address);
    return address == CV_DEVICE_TYPE ||
           (cv_sub_of(address) == 0 && index >= SECOND_DEVICE_TYPE && index < PROFILE_END &&
            (index - SECOND_DEVICE_TYPE) % DEVICE_STEP == 0);
}

static void flag(const cv_linter *linter, const cv_entry *entry, cv_severity severity,
                 const char *what)
{
    cv_lint_flag(linter, entry, severity, "reserved-value",
                 "is %" PRIX64 "h, but CiA 301 reserves %s", entry->default_value.number, what);
}

static void judge(const cv_linter *linter, const cv_entry *entry)
{
    const uint16_t index = cv_index_of(entry->address);
    const uint8_t sub = cv_sub_of(entry->address);
    const uint32_t value = (uint32_t)entry->default_value.number;
    for (size_t i = 0; i < CV_COUNT(reservations); i++) {
        const reservation *row = &reservations[i];
        if (index >= row->first_index && index <= row->last_index && sub >= row->first_sub &&
            sub <= row->last_sub && (value & row->mask) >= row->low &&
            (value & row->mask) <= row->high) {
            flag(linter, entry, cv_wrong_since_4_2(linter), row->what);
        }
    }
    if (is_cob_id(entry->address) && (value & CV_COB_ID_EXTENDED) == 0 &&
        (value & UPPER_ID_BITS) != 0) {
        flag(linter, entry, cv_cob_id_is_valid(value) ? cv_wrong_since_4_2(linter) : CV_DOUBTFUL,
             "bits 11 to 28 of a COB-ID for a frame with 29 bits");
    }
    const uint32_t information = value >> 16;
    if (is_device_type(entry->address) && (uint16_t)value == 0 && information != 0 &&
        information != MULTIPLE_DEVICES) {
        flag(linter, entry, cv_wrong_since_4_2(linter),
             "the upper half of a device type for devices with a profile");
    }
    /* It is the legal way to say that there is none, and editors put 0 for "no default". */
    if (entry->address == CV_VENDOR_ID && value == 0) {
        flag(linter, entry, CV_DOUBTFUL, "that for an invalid vendor-ID");
    }
}

void cv_lint_reserved(const cv_linter *linter)
{
    for (size_t i = 0; i < linter->dictionary->entry_count; i++) {
        const cv_address address = linter->dictionary->entries[i].address;
        const bool is_standard = cv_index_of(address) < CV_INDEX_VENDOR || is_device_type(address);
        const cv_entry *entry = is_standard ? cv_lint_given(linter, address) : NULL;
        const bool is_count =
            cv_sub_of(address) == 0 && cv_dictionary_find(linter->dictionary, address + 1) != NULL;
        if (entry != NULL && !is_count) {
            judge(linter, entry);
        }
    }
}
