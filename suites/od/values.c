/* What the node's entries hold, against what the description says that they hold. */
#include <inttypes.h>
#include <string.h>

#include "harness/base/encoding.h"
#include "suites/od/support/od.h"

enum {
    HARDWARE_VERSION = 0x100900,
    SOFTWARE_VERSION = 0x100A00,
    INDEX_MANAGER = 0x1F00,
    MOST_BYTES_SHOWN = 24
};

/* States, commands, clocks, and what differs from one device or station to the next. */
static bool is_live_communication(cv_address address)
{
    static const uint16_t live[] = {0x1001, 0x1002, 0x1003, 0x1010, 0x1011, 0x1013, 0x1020,
                                    0x1021, 0x1022, 0x1023, 0x1024, 0x1025, 0x1026, 0x1027};
    for (size_t i = 0; i < CV_COUNT(live); i++) {
        if (cv_index_of(address) == live[i]) {
            return true;
        }
    }
    return address == CV_SERIAL_NUMBER || cv_od_is_legacy(address) ||
           (cv_index_of(address) >= INDEX_MANAGER && address != CV_NMT_STARTUP);
}

/* Beyond the communication objects, whatever is read-only or mappable may be a measurement. */
static bool is_comparable(const cv_test *t, const cv_entry *entry)
{
    const uint16_t index = cv_index_of(entry->address);
    if (!cv_od_has_value(t, entry) || !(entry->default_value.present || entry->value.present)) {
        return false;
    }
    if (index < CV_INDEX_VENDOR) {
        return !is_live_communication(entry->address);
    }
    if (cv_sub_of(entry->address) == 0 && cv_od_follows_station(t, index)) {
        return false;
    }
    return entry->access == CV_ACCESS_CONST ||
           (cv_entry_writable(entry) && entry->access != CV_ACCESS_RWR && entry->flags == 0 &&
            (!entry->mappable || entry->access == CV_ACCESS_RWW ||
             cv_od_is_of_io_profile(t, index)));
}

/* Nodes pad a string to the size of its buffer, and a description cannot end text in blanks. */
static size_t unpadded(const cv_entry *entry, const uint8_t *bytes, size_t size)
{
    const bool is_text = cv_type_of(entry->type)->kind == CV_KIND_TEXT;
    while (size > 0 && (bytes[size - 1] == 0 || (is_text && bytes[size - 1] == ' '))) {
        size--;
    }
    return size;
}

static bool holds(const cv_entry *entry, cv_reply reply, const cv_value *value)
{
    if (!value->present || cv_type_of(entry->type)->size > 0) {
        return value->present && reply.value == value->number;
    }
    const size_t size = unpadded(entry, value->bytes, value->size);
    const size_t given = reply.expedited && !reply.sized ? cv_min(size, reply.size) : reply.size;
    return unpadded(entry, reply.bytes, given) == size &&
           (size == 0 || memcmp(reply.bytes, value->bytes, size) == 0);
}

/* A description's text is UTF-8 once it is read, while the node may hold the file's Windows-1252.
 */
static cv_reply decoded(cv_test *t, const cv_entry *entry, cv_reply reply)
{
    char *text =
        entry->type == CV_VISIBLE_STRING
            ? cv_decode_text((const char *)reply.bytes, unpadded(entry, reply.bytes, reply.size))
            : NULL;
    if (text != NULL) {
        reply.bytes = cv_keep(t, text);
        reply.size = strlen(text);
    }
    return reply;
}

static const char *shown(cv_test *t, const cv_entry *entry, const cv_value *value)
{
    if (cv_type_of(entry->type)->size > 0) {
        return cv_number_text(t, entry->address, value->number);
    }
    const char *text = "";
    for (size_t i = 0; i < cv_min(value->size, MOST_BYTES_SHOWN); i++) {
        const uint8_t byte = value->bytes[i];
        const bool is_plain = entry->type == CV_VISIBLE_STRING && byte >= ' ' && byte <= '~';
        text = is_plain ? cv_say(t, "%s%c", text, byte) : cv_say(t, "%s\\x%02X", text, byte);
    }
    return cv_say(t, "\"%s\"%s", text, value->size > MOST_BYTES_SHOWN ? "..." : "");
}

static bool is_another_station(cv_test *t)
{
    const cv_entries structures = cv_od_structures(t);
    for (size_t i = 0; i < structures.count; i++) {
        const uint16_t index = cv_index_of(structures.items[i]->address);
        if (cv_od_follows_station(t, index)) {
            const int highest = cv_od_highest_sub(t, index);
            if (highest < 0 || !cv_has(t, CV_AT(index, highest)) ||
                cv_has(t, CV_AT(index, highest + 1))) {
                return true;
            }
        }
    }
    return false;
}

/* The mappings, which PDOs are valid, and the kinds of I/O in the upper half of 1000h. */
static bool follows_modules(const cv_entry *entry, uint64_t difference)
{
    const uint16_t index = cv_index_of(entry->address);
    return cv_is_mapping_index(index) ||
           (cv_is_pdo_index(index) && difference == CV_COB_ID_INVALID) ||
           (entry->address == CV_DEVICE_TYPE && (uint16_t)difference == 0);
}

typedef struct {
    bool stores;
    bool is_another_station;
    cv_fault_list wrong;
    cv_fault_list stored;
    cv_fault_list versions;
    cv_fault_list modular;
    cv_fault_list unconfigured;
} comparison;

/* An application may keep its parameters by itself, without 1010h. */
static cv_fault_list *list_for(comparison *c, const cv_entry *entry, uint64_t difference)
{
    const cv_address address = entry->address;
    if (c->is_another_station && follows_modules(entry, difference)) {
        return &c->modular;
    }
    if (address == HARDWARE_VERSION || address == SOFTWARE_VERSION || address == CV_REVISION) {
        return &c->versions;
    }
    const bool may_be_stored = c->stores || cv_index_of(address) >= CV_INDEX_VENDOR;
    return cv_entry_writable(entry) && may_be_stored ? &c->stored : &c->wrong;
}

/* False if the node gives nothing to compare, which other checks report. */
static bool compare(cv_test *t, comparison *c, const cv_entry *entry)
{
    const cv_reply reply = cv_od_read(t, entry->address);
    const size_t size = cv_type_of(entry->type)->size;
    if (reply.status != CV_SDO_DONE || (size > 0 && reply.size != size)) {
        return false;
    }
    const cv_value *expected = entry->value.present ? &entry->value : &entry->default_value;
    if (!holds(entry, reply, expected) && !holds(entry, decoded(t, entry, reply), expected)) {
        const cv_value observed = {
            .number = reply.value, .bytes = (uint8_t *)reply.bytes, .size = (uint32_t)reply.size};
        const bool awaits_master =
            entry->value.present && cv_entry_writable(entry) &&
            (!entry->default_value.present || holds(entry, reply, &entry->default_value));
        cv_list_fault_at(t,
                         awaits_master ? &c->unconfigured
                                       : list_for(c, entry, reply.value ^ expected->number),
                         entry->address,
                         cv_say(t, "is %s, described as %s", shown(t, entry, &observed),
                                shown(t, entry, expected)));
    }
    return true;
}

static void defaults_match(cv_test *t)
{
    cv_need_description(t);
    const cv_entries entries = cv_select(t, is_comparable, 0);
    if (entries.count == 0) {
        cv_skip(t, "the description gives no default that can be compared");
    }
    cv_reset_node(t);
    comparison c = {.stores = cv_od_node_shows(t, CV_AT(CV_INDEX_STORE, 0)),
                    .is_another_station = is_another_station(t)};
    size_t compared = 0;
    for (size_t i = 0; i < entries.count; i++) {
        compared += compare(t, &c, entries.items[i]);
    }
    if (compared == 0) {
        cv_blocked(t, "od.described-entries-readable", "the node gives none of the entries");
    }
    cv_note_on(t, &c.modular, "the description is of another station, so these may differ");
    cv_note_on(t, &c.unconfigured, "the node does not hold what the DCF would configure");
    cv_warn_on(t, &c.versions, "the description is of another version of the device");
    cv_warn_on(t, &c.stored,
               "parameters differ from their defaults; unless the node has stored them, the "
               "description may be what is wrong");
    cv_fail_on(t, &c.wrong, "entries differ from their defaults" CV_OD_OR_DESCRIPTION);
}

static void identity_matches(cv_test *t)
{
    cv_need_description(t);
    const cv_device_info *info = &cv_dictionary_of(t)->info;
    const struct {
        cv_address address;
        const char *key;
        const cv_value *value;
    } parts[] = {{CV_VENDOR_ID, "VendorNumber", &info->vendor_number},
                 {CV_PRODUCT_CODE, "ProductNumber", &info->product_number},
                 {CV_REVISION, "RevisionNumber", &info->revision_number}};
    cv_fault_list wrong = {0};
    cv_fault_list doubtful = {0};
    size_t compared = 0;
    for (size_t i = 0; i < CV_COUNT(parts); i++) {
        if (!parts[i].value->present || !cv_od_node_shows(t, parts[i].address)) {
            continue;
        }
        const cv_reply reply = cv_od_read(t, parts[i].address);
        if (reply.status != CV_SDO_DONE) {
            continue;
        }
        compared++;
        /* A file whose own 1018h agrees with the node is the right file, with a flaw. */
        const cv_entry *entry = cv_entry_at(t, parts[i].address);
        const bool is_right_file = parts[i].address == CV_REVISION || parts[i].value->number == 0 ||
                                   (entry != NULL && holds(entry, reply, &entry->default_value));
        if (reply.value != parts[i].value->number) {
            cv_list_fault_at(t, is_right_file ? &doubtful : &wrong, parts[i].address,
                             cv_say(t, "is %08" PRIX64 "h, and %s is %08" PRIX64 "h", reply.value,
                                    parts[i].key, parts[i].value->number));
        }
    }
    if (compared == 0) {
        cv_skip(t, "[DeviceInfo] gives no number that the node's 1018h has");
    }
    cv_warn_on(t, &doubtful, "[DeviceInfo] differs from the node" CV_OD_OR_DESCRIPTION);
    cv_fail_on(t, &wrong, "[DeviceInfo] names another device" CV_OD_OR_DESCRIPTION);
}

static const cv_check checks[] = {
    {"od.defaults-match", defaults_match,
     "After a reset, constants and parameters hold their described values", CV_OD_DESCRIPTION,
     "OD 02,OD 08"},
    {"od.identity-matches", identity_matches,
     "1018h gives the vendor, product and revision of [DeviceInfo]",
     "CiA 306 1.1, 4.4, general device information", NULL},
};

CV_CHECKS(od_values, checks);
